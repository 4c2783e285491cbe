// The decisions that stand, and the pool, whose data is left out if the caller has its $version already.
// `dropped` are proposals of the pool that have become obsolete since it was built.
OPTIONAL MATCH (pool:KbPool)
RETURN pool.version AS version, pool.predicates AS predicates, coalesce(pool.dropped, []) AS dropped,
       CASE WHEN $version IS NULL OR pool.version <> $version THEN pool.data END AS data,
       COLLECT {
         MATCH (proposal:KbProposal)
         WHERE proposal.status IN ['accepted', 'rejected'] AND proposal.score IS NOT NULL
         RETURN [proposal.id, proposal.status = 'accepted', CASE WHEN proposal.in_bulk THEN proposal.decision_batch END]
       } AS verdicts
