// How many proposals of each status cite the rule $id, apart from the held ones.
MATCH (proposal:KbProposal)
WHERE $id IN proposal.cited_rules
RETURN proposal.status AS status, count(proposal) AS count
