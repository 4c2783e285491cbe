// Flags the user's relationships that a reviewer agrees are wrong, and returns the proposals that still have one.
// Nothing is deleted.
UNWIND $facts AS fact
MATCH (subject:Resource {uri: fact.subject})
MATCH (object:Resource {uri: fact.object})
MATCH (subject)-[suspect:<<type>>]->(object)
SET suspect.kb_suspect = fact.id, suspect.kb_suspect_by = $by, suspect.kb_suspect_at = datetime()
RETURN DISTINCT fact.id AS id
