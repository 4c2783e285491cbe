// What had too few cases to check, and the constraints that have no node of their own, both as JSON.
OPTIONAL MATCH (summary:KbConstraintCheck)
RETURN summary.unchecked AS unchecked, summary.more_constraints AS more_constraints
