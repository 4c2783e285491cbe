// Latest decisions
// Each decision with its proposal, and the rules behind that.
MATCH (decision:KbDecision)-[about:KB_ABOUT]->(proposal:KbProposal)
WITH decision, about, proposal ORDER BY decision.batch DESC LIMIT 20
RETURN decision, about, proposal, [path = (proposal)-[:KB_BECAUSE]->() | path] AS rules
