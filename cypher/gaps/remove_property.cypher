// Takes back what gaps/add_property.cypher wrote. A value that the owner has changed since stays, without its flag.
UNWIND $proposals AS gap
MATCH (node:<<subject_label>> {<<subject_key>>: gap.subject_value})
WHERE gap.id IN node.kb_amended_proposals
FOREACH (once IN CASE WHEN node.<<property_key>> = gap.property_value THEN [1] ELSE [] END |
  REMOVE node.<<property_key>>, node.<<exact_key>>)
WITH node, node.kb_amended_proposals AS ids, node.kb_amended_keys AS keys, gap
WITH node, ids, keys, [position IN range(0, size(ids) - 1) WHERE ids[position] <> gap.id] AS kept
SET node.kb_amended_proposals = CASE WHEN kept <> [] THEN [position IN kept | ids[position]] END,
    node.kb_amended_keys = CASE WHEN kept <> [] THEN [position IN kept | keys[position]] END
