// Lets another service take over at once.
MATCH (lease:KbLock {id: 'service'})
// Locks the node before its holder is read.
SET lease.id = lease.id
WITH lease
WHERE lease.holder = $holder
SET lease.holder = null, lease.expires_at = null
