// The service that acts on this database, if there is one.
MATCH (lease:KbLock {id: 'service'})
WHERE lease.expires_at > datetime()
RETURN lease.holder AS holder
