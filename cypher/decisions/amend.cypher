// Writes accepted facts of one relationship type as flagged relationships, and returns those it wrote.
// It leaves out a fact that the graph has gained meanwhile, or whose subject or object is gone.
UNWIND $facts AS fact
MATCH (subject:Resource {uri: fact.subject})
MATCH (object:Resource {uri: fact.object})
WHERE NOT EXISTS { (subject)-[:<<type>>]->(object) }
CREATE (subject)-[:<<type>> {
  kb_amended: true, kb_proposal: fact.id, kb_score: fact.score, kb_accepted_by: $by, kb_accepted_at: datetime()
}]->(object)
RETURN fact.id AS id
