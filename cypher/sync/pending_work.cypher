// What there is for the sync service to do. It asks twice a second, so this reads only a few small nodes.
// A request with an unknown status counts as waiting, so that it gets its refusal.
OPTIONAL MATCH (meta:KbMeta)
OPTIONAL MATCH (pool:KbPool)
RETURN meta IS NOT NULL AS is_set_up, meta.decision_batches AS decision_batches, pool.version AS pool_version,
       EXISTS { MATCH (run:KbRun) WHERE NOT run.status IN ['running', 'done', 'failed', 'cancelled'] } AS has_queued_runs,
       EXISTS { (:KbRun {status: 'running'}) } AS has_running_runs,
       EXISTS { MATCH (request:KbRequest) WHERE NOT coalesce(request.status, '') IN ['done', 'failed'] } AS has_requests
LIMIT 1
