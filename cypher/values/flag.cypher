// Flags the nodes whose value a reviewer agrees is wrong, and returns the proposals whose node still has that value.
// The slots, and the fields of each of $proposals, are the properties of those names on a KbProposal.
// A null `property_value` stands for one that Cypher cannot compare with its text, such as a point.
UNWIND $proposals AS finding
MATCH (node:<<subject_label>> {<<subject_key>>: finding.subject_value})
WHERE any(value IN [] + node.<<property_key>>
          WHERE finding.property_value IS NULL OR value = finding.property_value
             OR toStringOrNull(value) = finding.object)
FOREACH (once IN CASE WHEN finding.id IN node.kb_suspect_proposals THEN [] ELSE [1] END |
  SET node.kb_suspect_proposals = coalesce(node.kb_suspect_proposals, []) + finding.id,
      node.kb_suspect_keys = coalesce(node.kb_suspect_keys, []) + finding.property_key)
RETURN DISTINCT finding.id AS id
