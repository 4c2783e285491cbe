// Writes rules. One that is already there keeps its node, and so the proposals that cite it.
UNWIND $rules AS row
MERGE (rule:KbRule {id: row.properties.id, method: row.properties.method})
WITH rule, row, rule.text IS NULL AS is_new
SET rule = row.properties
WITH rule, row WHERE is_new
CALL {
  WITH rule, row
  UNWIND row.head AS uri
  MATCH (relation:KbRelation {uri: uri})
  CREATE (rule)-[:KB_HEAD]->(relation)
}
CALL {
  WITH rule, row
  UNWIND row.body AS uri
  MATCH (relation:KbRelation {uri: uri})
  CREATE (rule)-[:KB_BODY]->(relation)
}
