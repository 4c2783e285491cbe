// Without these, the label that goes with each of their relationships would read as one more triple.
MATCH (config:_GraphConfig)
SET config._typePredicates = $names
