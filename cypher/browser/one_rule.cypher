// One rule
// A rule with its relations and its best proposals. Put the start of its id between the quotes.
WITH '' AS wanted
MATCH (rule:KbRule) WHERE rule.id STARTS WITH wanted
WITH rule ORDER BY rule.confidence DESC, rule.support DESC LIMIT 1
RETURN rule, [path = (rule)-->(:KbRelation) | path] AS relations, COLLECT {
  MATCH path = (proposal:KbProposal)-[:KB_BECAUSE]->(rule)
  RETURN path ORDER BY proposal.score DESC LIMIT 10
} AS proposals
