// For each cause whose id starts with $cause, the ids of its findings, and of those of them that are pending.
CALL {
  MATCH (stored:KbConstraint)
  WHERE stored.id STARTS WITH $cause
  RETURN stored.id AS cause, null AS id, false AS is_pending
  UNION ALL
  MATCH (proposal:KbProposal)
  WHERE proposal.constraint STARTS WITH $cause
  RETURN proposal.constraint AS cause, proposal.id AS id, proposal.status = 'pending' AS is_pending
  UNION ALL
  MATCH (held:KbHeld)
  WITH held.ids AS ids, held.causes AS causes
  UNWIND [position IN range(0, size(ids) - 1) WHERE causes[position] STARTS WITH $cause] AS position
  RETURN causes[position] AS cause, ids[position] AS id, true AS is_pending
}
RETURN cause, collect(id) AS ids, collect(CASE WHEN is_pending THEN id END) AS pending
