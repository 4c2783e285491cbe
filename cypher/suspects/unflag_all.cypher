// Takes our flags off up to $limit relationships. They are named one by one, as a graph may have a kb_id of its own.
// kb_needs_review stays behind on an amendment whose kb_amended the user has removed.
MATCH ()-[link]->()
WHERE any(key IN keys(link) WHERE key IN ['kb_suspect', 'kb_suspect_by', 'kb_suspect_at', 'kb_needs_review'])
WITH link LIMIT $limit
REMOVE link.kb_suspect, link.kb_suspect_by, link.kb_suspect_at, link.kb_needs_review
RETURN count(*) AS done
