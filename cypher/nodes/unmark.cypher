// Takes the marks of these $names off, except those that an accepted proposal has. Those in $ids no longer count.
WITH COLLECT {
  MATCH (proposal:KbProposal {status: 'accepted'})
  WHERE NOT proposal.id IN $ids
  UNWIND [proposal.subject_value, proposal.object_value, proposal.given_object_value] AS name
  WITH name WHERE name IN $names
  RETURN DISTINCT name
} AS in_use
MATCH (node:<<label>>)
WHERE node.kb_name IN $names AND NOT node.kb_name IN in_use
REMOVE node.kb_name
