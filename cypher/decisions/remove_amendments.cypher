// Deletes the flagged relationships of proposals whose acceptance is undone, and no other.
UNWIND $facts AS fact
MATCH (subject:Resource {uri: fact.subject})
MATCH (object:Resource {uri: fact.object})
MATCH (subject)-[amendment {kb_amended: true, kb_proposal: fact.id}]->(object)
DELETE amendment
