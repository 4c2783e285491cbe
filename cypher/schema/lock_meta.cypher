// Holds the write lock of KbMeta until the transaction ends, and changes nothing.
MATCH (meta:KbMeta)
SET meta.revision = meta.revision
