// Says that the journal has left out a change. The mark is a new node each time, so that sync cannot take
// it for one that it has read before that change, and drain it.
MATCH (:KbMeta)
WITH COLLECT { MATCH (mark:KbChange {overflow: true}) RETURN mark } AS earlier
LIMIT 1
CREATE (:KbChange {at: datetime(), types: [], nodes: true, overflow: true})
FOREACH (mark IN earlier | DELETE mark)
