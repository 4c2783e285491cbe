// The groups of held proposals in which some cite the rule $rule.
MATCH (held:KbHeld)
WHERE $rule IN held.cited_rules
RETURN held.ids AS ids, held.data AS data
