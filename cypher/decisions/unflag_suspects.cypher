// Takes the flags of flag_suspects.cypher off again.
UNWIND $facts AS fact
MATCH (subject:Resource {uri: fact.subject})
MATCH (object:Resource {uri: fact.object})
MATCH (subject)-[suspect {kb_suspect: fact.id}]->(object)
REMOVE suspect.kb_suspect, suspect.kb_suspect_by, suspect.kb_suspect_at
