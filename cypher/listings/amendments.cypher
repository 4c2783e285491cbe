// The accepted proposals of $kinds and the gaps that were filled, oldest first, each with the decision that stands.
MATCH (proposal:KbProposal {status: 'accepted'})
WHERE proposal.score IS NOT NULL
  AND (proposal.kind IN $kinds OR coalesce(proposal.given_change, proposal.change) STARTS WITH 'add ')
OPTIONAL MATCH (decision:KbDecision {batch: proposal.decision_batch})-[:KB_ABOUT]->(proposal)
RETURN properties(proposal) AS proposal, decision.note AS note
ORDER BY proposal.decision_batch, proposal.id
