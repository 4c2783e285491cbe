// Afterwards `needs_review` is on exactly those proposals of $kind that are accepted and among $ids.
// Returns the ones that changed, without their long details.
MATCH (proposal:KbProposal)
WHERE proposal.kind = $kind
WITH proposal, proposal.status = 'accepted' AND proposal.id IN $ids AS wanted
WHERE wanted <> coalesce(proposal.needs_review, false)
SET proposal.needs_review = CASE WHEN wanted THEN true END
RETURN proposal {.*, details: null} AS proposal
