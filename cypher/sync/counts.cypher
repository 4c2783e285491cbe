// The numbers behind the metrics, each as a kind, a status and a count.
MATCH (run:KbRun)
RETURN 'runs' AS kind, toStringOrNull(run.status) AS status, count(*) AS count
UNION ALL
MATCH (request:KbRequest)
RETURN 'requests' AS kind, coalesce(toStringOrNull(request.status), 'queued') AS status, count(*) AS count
UNION ALL
CALL {
  MATCH (proposal:KbProposal)
  RETURN proposal.status AS status, count(*) AS count
  UNION ALL
  MATCH (held:KbHeld)
  RETURN 'pending' AS status, size(held.ids) AS count
}
RETURN 'proposals' AS kind, status, sum(count) AS count
UNION ALL
MATCH (rule:KbRule)
RETURN 'rules' AS kind, null AS status, count(*) AS count
