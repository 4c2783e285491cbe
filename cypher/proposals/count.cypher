// How many proposals have each status, the held ones included.
CALL {
  MATCH (proposal:KbProposal)
  RETURN proposal.status AS status, count(*) AS count
  UNION ALL
  MATCH (held:KbHeld)
  RETURN 'pending' AS status, size(held.ids) AS count
}
RETURN status, sum(count) AS count
