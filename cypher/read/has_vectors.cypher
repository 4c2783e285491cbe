// Whether a node has a list of more than $numbers floats, as an embedding is.
RETURN EXISTS {
  MATCH (node)
  WHERE any(key IN keys(node) WHERE
    CASE WHEN node[key] IS :: LIST<FLOAT> THEN size(node[key]) > $numbers ELSE false END)
} AS found
