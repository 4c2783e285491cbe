// $files holds [internal id, file name]. An entity keeps the first file that described it.
UNWIND $files AS entry
MATCH (node) WHERE id(node) = entry[0] AND node.kb_file IS NULL
SET node.kb_file = entry[1]
