// The numbers behind the metrics, each as a kind, a status and a count.
MATCH (run:KbRun)
RETURN 'runs' AS kind, toStringOrNull(run.status) AS status, count(*) AS count
UNION ALL
MATCH (request:KbRequest)
RETURN 'requests' AS kind, coalesce(toStringOrNull(request.status), 'queued') AS status, count(*) AS count
UNION ALL
MATCH (proposal:KbProposal)
RETURN 'proposals' AS kind, proposal.status AS status, count(*) AS count
UNION ALL
MATCH (rule:KbRule)
RETURN 'rules' AS kind, null AS status, count(*) AS count
