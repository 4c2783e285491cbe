// The network of relations
// Which relations predict which, through the three best rules for each.
MATCH (head:KbRelation)
CALL {
  WITH head
  MATCH (rule:KbRule)-[predicts:KB_HEAD]->(head)
  RETURN rule, predicts ORDER BY rule.confidence DESC, rule.support DESC LIMIT 3
}
MATCH (rule)-[needs:KB_BODY]->(body:KbRelation)
RETURN body, needs, rule, predicts, head
LIMIT 250
