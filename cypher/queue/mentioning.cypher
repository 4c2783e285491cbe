// The proposals whose `details`, which hold the labels of their ends, have this $text.
MATCH (proposal:KbProposal)
WHERE proposal.status <> 'obsolete' AND proposal.details CONTAINS $text
RETURN proposal.subject AS subject, proposal.object AS object, proposal.details AS details
