// For a kind of proposal whose acceptance writes nothing to the graph: each of $proposals can be accepted.
UNWIND $proposals AS proposal
RETURN proposal.id AS id
