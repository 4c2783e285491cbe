// The proposals whose node is in the graph. Accepting a gap whose value is unknown writes nothing.
UNWIND $proposals AS gap
MATCH (:<<subject_label>> {<<subject_key>>: gap.subject_value})
RETURN DISTINCT gap.id AS id
