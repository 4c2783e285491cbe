// Records what became of a decision request: $status done or failed, and the id of the new decision, if any.
MATCH (request:KbRequest)
WHERE elementId(request) = $element
SET request.status = $status, request.error = $error, request.decision = $decision, request.finished_at = datetime()
