// Writes what the decisions so far have made of pending proposals' scores, for those who read them in Cypher.
UNWIND range(0, size($ids) - 1) AS position
MATCH (proposal:KbProposal {id: $ids[position]})
WHERE proposal.status = 'pending' AND proposal.score <> $scores[position]
SET proposal.score = $scores[position]
