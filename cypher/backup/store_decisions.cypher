// Adds decisions as they were made.
UNWIND $decisions AS row
MATCH (proposal:KbProposal {id: row.proposal})
CREATE (decision:KbDecision)-[:KB_ABOUT]->(proposal)
SET decision = row
