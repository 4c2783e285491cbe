// Gives proposals the state that a backup has.
UNWIND $proposals AS row
MERGE (proposal:KbProposal {id: row.id})
SET proposal += row
