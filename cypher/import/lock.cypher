// Waits for any other import. The lock ends with the transaction, also when its client dies.
MERGE (lock:KbLock {id: 'import'})
SET lock.id = lock.id
