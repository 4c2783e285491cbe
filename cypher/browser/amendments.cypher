// Accepted amendments
// The relationships that reviewers have added. Click one to see who accepted it, and when.
MATCH (subject)-[amendment {kb_amended: true}]->(object)
RETURN subject, amendment, object
ORDER BY amendment.kb_accepted_at DESC
LIMIT 100
