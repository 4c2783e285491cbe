// How many of the user's own relationships unflag_all.cypher would change.
MATCH ()-[link]->()
WHERE NOT coalesce(link.kb_amended = true, false)
  AND any(key IN keys(link) WHERE key IN ['kb_suspect', 'kb_suspect_by', 'kb_suspect_at', 'kb_needs_review'])
RETURN count(link) AS flagged_relationships
