// How many properties and labels accepting gaps has added.
MATCH (node)
WHERE node.kb_amended_proposals IS NOT NULL
RETURN sum(size(node.kb_amended_proposals)) AS added_values
