// Takes or renews the right to act on this database, for $seconds by the database's own clock.
// A service of a higher $priority than the holder's (stored as `rank`) leaves a bid, and the holder gives way when it is idle.
// With $renew_only, a lease that is not $holder's is left alone.
MATCH (:KbMeta)
WITH 1 AS is_set_up
LIMIT 1
MERGE (lease:KbLock {id: 'service'})
// Locks the node before it is read.
SET lease.id = lease.id
WITH lease, datetime() + duration({seconds: $seconds}) AS until,
     CASE WHEN lease.bid_until > datetime() THEN lease.bid ELSE -1 END AS bid,
     coalesce(lease.expires_at < datetime(), true) AS is_free
WITH lease, until, bid, coalesce(lease.holder = $holder, false) OR NOT $renew_only AND is_free AND $priority >= bid AS held
FOREACH (_ IN CASE WHEN held THEN [1] ELSE [] END |
  SET lease.holder = $holder, lease.rank = $priority, lease.expires_at = until)
FOREACH (_ IN CASE WHEN held AND bid <= $priority THEN [1] ELSE [] END |
  SET lease.bid = null, lease.bid_until = null)
FOREACH (_ IN CASE WHEN NOT held AND NOT $renew_only AND $priority > lease.rank AND $priority >= bid THEN [1] ELSE [] END |
  SET lease.bid = $priority, lease.bid_until = until)
RETURN held, lease.holder AS holder, bid > $priority AS is_preempted
