// The oldest $top decision requests that have no outcome yet.
MATCH (request:KbRequest)
WHERE NOT coalesce(request.status, '') IN ['done', 'failed']
WITH request
ORDER BY request.requested_at, id(request)
LIMIT $top
RETURN elementId(request) AS element, properties(request) AS request
