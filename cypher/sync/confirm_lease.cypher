// Ends each of the service's transactions. No row comes back if $holder has lost the lease. Otherwise the
// lock keeps anyone from taking it before the commit.
MATCH (lease:KbLock {id: 'service'})
SET lease.id = lease.id
WITH lease
WHERE lease.holder = $holder
RETURN true AS held
