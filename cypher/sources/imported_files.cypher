// The names of the files that were the first to describe some entity.
MATCH (node:Resource)
WHERE node.kb_file IS NOT NULL
RETURN DISTINCT node.kb_file AS file
