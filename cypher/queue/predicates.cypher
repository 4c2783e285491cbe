// Each predicate that a proposal has, with the details of one such proposal, which hold its label.
MATCH (proposal:KbProposal)
WITH proposal.predicate AS predicate, collect(proposal)[0] AS example
RETURN predicate, example.details AS details
