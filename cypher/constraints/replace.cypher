// Replaces the constraints. A rejected one stays, so that undoing its rejection brings it back.
CALL {
  MATCH (old:KbConstraint)
  WHERE coalesce(old.status, '') <> 'rejected' OR old.id IN [row IN $constraints | row.id]
  DETACH DELETE old
}
CALL {
  UNWIND $constraints AS row
  CREATE (stored:KbConstraint)
  SET stored = row
}
MERGE (summary:KbConstraintCheck)
SET summary.unchecked = $unchecked, summary.more_constraints = $more_constraints
