// What the database already has of the proposals with these ids.
UNWIND $ids AS id
MATCH (proposal:KbProposal {id: id})
RETURN properties(proposal) AS proposal,
       COLLECT { MATCH (decision:KbDecision)-[:KB_ABOUT]->(proposal) RETURN properties(decision) } AS decisions
