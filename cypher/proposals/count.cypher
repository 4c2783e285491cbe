// How many proposals have each status.
MATCH (proposal:KbProposal)
RETURN proposal.status AS status, count(*) AS count
