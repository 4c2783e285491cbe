// The oldest $top decision requests that have no outcome yet.
MATCH (request:KbRequest)
WHERE coalesce(request.status, 'queued') = 'queued'
WITH request
ORDER BY request.requested_at, id(request)
LIMIT $top
RETURN elementId(request) AS element, properties(request) AS request
