// Follows runs/finish in the transaction that stores what a run found before its step $stage failed.
// $settings are those of the steps that ended well, which the sync service then keeps up to date.
MATCH (run:KbRun {id: $id})
SET run.status = 'failed', run.error = $error, run.stage = $stage, run.settings = $settings, run.owner = null
