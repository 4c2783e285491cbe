// Evidence for a proposal
// Put the start of its id between the quotes, or leave them empty for the best pending fact.
WITH '' AS wanted
MATCH (proposal:KbProposal)
WHERE proposal.id STARTS WITH wanted AND (wanted <> '' OR proposal.status = 'pending' AND proposal.kind = 'fact')
WITH proposal ORDER BY proposal.score DESC LIMIT 1
MATCH (subject:Resource {uri: proposal.subject})
MATCH (object:Resource {uri: proposal.object})
RETURN proposal, subject, object, [path = (proposal)-[:KB_BECAUSE]->() | path] AS rules, COLLECT {
  MATCH path = (subject) (()--(step:Resource) WHERE proposal.details CONTAINS '"' + step.uri + '"'){1,3} (object)
  RETURN path LIMIT 10
} AS evidence
