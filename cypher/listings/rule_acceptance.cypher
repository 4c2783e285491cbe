// How many proposals of each status cite the rule $id.
MATCH (proposal:KbProposal)-[:KB_BECAUSE]->(:KbRule {id: $id})
RETURN proposal.status AS status, count(DISTINCT proposal) AS count
