// Numbers a batch of decisions. The write also locks KbMeta until the transaction ends, so that decisions
// and the results of runs are applied one after another, each seeing all that came before.
MATCH (meta:KbMeta)
SET meta.decision_batches = coalesce(meta.decision_batches, 0) + 1
RETURN meta.decision_batches AS batch
