// Gives proposals the state that a backup has, and joins them to those of their rules that are stored.
UNWIND $proposals AS row
MERGE (proposal:KbProposal {id: row.properties.id})
SET proposal += row.properties
WITH proposal, row
UNWIND row.rules AS cited
MATCH (rule:KbRule {id: cited[0], method: cited[1]})
MERGE (proposal)-[:KB_BECAUSE]->(rule)
