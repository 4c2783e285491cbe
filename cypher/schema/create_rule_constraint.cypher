// A rule that two methods find has one id and two nodes, since each method keeps its own measures.
CREATE CONSTRAINT kb_rule_id_method IF NOT EXISTS
FOR (rule:KbRule) REQUIRE (rule.id, rule.method) IS UNIQUE
