// The constraints that are named like ours.
SHOW CONSTRAINTS YIELD name, labelsOrTypes
WHERE name STARTS WITH 'kb_'
RETURN name, labelsOrTypes AS labels
