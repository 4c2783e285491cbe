// The property that identifies the nodes of each label, as JSON. Null unless this is a property graph.
OPTIONAL MATCH (meta:KbMeta)
RETURN meta.keys AS keys
