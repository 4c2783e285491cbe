// Stores pending proposals that get no node of their own, some hundreds on each KbHeld node.
// `data` is the properties of their nodes as gzipped JSON. Only those that `ids` still lists count.
UNWIND $groups AS group
CREATE (held:KbHeld)
SET held = group
