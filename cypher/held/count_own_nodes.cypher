// How many nodes kbgraph has, apart from rules, obsolete proposals and the history of decisions.
CALL {
  MATCH (node:KbConstraint|KbConstraintCheck|KbHeld|KbRun|KbRelation|KbCoverage|KbModel|KbPattern|KbWeight)
  RETURN count(node) AS count
  UNION ALL
  MATCH (proposal:KbProposal)
  WHERE proposal.status <> 'obsolete' AND NOT EXISTS { (proposal)<-[:KB_ABOUT]-() }
  RETURN count(proposal) AS count
}
RETURN sum(count) AS count
