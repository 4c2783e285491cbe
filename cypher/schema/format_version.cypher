// The version of the stored format. No row means that kbgraph has not used this database yet.
MATCH (meta:KbMeta)
RETURN meta.format_version AS format_version
