// The id and the cause of each pending proposal that has one, the held ones included.
CALL {
  MATCH (proposal:KbProposal {status: 'pending'})
  WHERE proposal.score IS NOT NULL AND proposal.constraint IS NOT NULL
  RETURN proposal.id AS id, proposal.constraint AS cause
  UNION ALL
  MATCH (held:KbHeld)
  WITH held.ids AS ids, held.causes AS causes
  UNWIND [position IN range(0, size(ids) - 1) WHERE causes[position] <> ''] AS position
  RETURN ids[position] AS id, causes[position] AS cause
}
RETURN collect([id, cause]) AS causes
