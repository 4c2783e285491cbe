// Evidence for a proposal
// Put the start of its id between the quotes, or leave them empty for the best pending fact.
WITH '' AS wanted
MATCH (proposal:KbProposal)
WHERE proposal.id STARTS WITH wanted AND (wanted <> '' OR proposal.status = 'pending' AND proposal.kind = 'fact')
WITH proposal ORDER BY proposal.score DESC, proposal.rank LIMIT 1
CALL (proposal) {
  MATCH (subject:Resource {uri: proposal.subject_value})
  MATCH (object:Resource {uri: proposal.object_value})
  RETURN subject, object
  UNION
  UNWIND [1] AS once
  WITH once WHERE (proposal.subject_key <> 'uri' OR proposal.object_key <> 'uri')
    AND NOT '' IN [proposal.subject_label, proposal.object_label]
  MATCH (subject:$(proposal.subject_label)) WHERE subject[proposal.subject_key] = proposal.subject_value
  MATCH (object:$(proposal.object_label)) WHERE object[proposal.object_key] = proposal.object_value
  RETURN subject, object
}
RETURN proposal, subject, object, [path = (proposal)-[:KB_BECAUSE]->() | path] AS rules, COLLECT {
  MATCH path = (subject) (()--(step) WHERE proposal.details CONTAINS '"' + step.uri + '"' OR any(
    label IN labels(step) WHERE label <> 'Resource' AND any(
      key IN keys(step) WHERE proposal.details CONTAINS '"' + label + ':' + toStringOrNull(step[key]) + '"'
    )
  )){1,3} (object)
  RETURN path LIMIT 10
} AS evidence
