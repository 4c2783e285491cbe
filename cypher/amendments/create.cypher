// Writes accepted facts as flagged relationships, and returns those it wrote. The slots, and the id, score,
// subject_value and object_value of each of $proposals, are the properties of those names on a KbProposal.
// `properties` are those that the reviewer gave.
// It leaves out a fact that the graph has gained meanwhile, or one whose ends are not one node each any more.
UNWIND $proposals AS fact
MATCH (subject:<<subject_label>> {<<subject_key>>: fact.subject_value})
MATCH (object:<<object_label>> {<<object_key>>: fact.object_value})
WITH fact, collect([subject, object]) AS pairs
WHERE size(pairs) = 1
WITH fact, pairs[0][0] AS subject, pairs[0][1] AS object
WHERE NOT EXISTS { (subject)-[:<<type>>]->(object) }
CREATE (subject)-[link:<<type>> {
  kb_amended: true, kb_proposal: fact.id, kb_score: fact.score, kb_accepted_by: $by, kb_accepted_at: datetime()
}]->(object)
SET link += coalesce(fact.properties, {})
RETURN fact.id AS id
