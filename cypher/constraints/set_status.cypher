// A constraint is rejected for as long as a rejection of all its findings at once stands.
WITH COLLECT {
  MATCH (proposal:KbProposal {status: 'rejected'})
  WHERE proposal.score IS NOT NULL AND proposal.whole_cause
  RETURN DISTINCT proposal.constraint
} AS rejected
MATCH (stored:KbConstraint)
WITH stored, CASE WHEN stored.id IN rejected THEN 'rejected' ELSE 'believed' END AS status
WHERE stored.status <> status
SET stored.status = status
