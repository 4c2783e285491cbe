// The indexes that are named like ours, other than those that go with their constraint.
SHOW INDEXES YIELD name, labelsOrTypes, owningConstraint
WHERE name STARTS WITH 'kb_' AND owningConstraint IS NULL AND labelsOrTypes IS NOT NULL
RETURN name, labelsOrTypes AS labels
