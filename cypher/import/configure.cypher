// Describes the layout to neosemantics, unless it has its own settings here: shortened names,
// arrays for several values, and types as both labels and nodes.
// n10s casts the numbers to Java's Integer. A number in Cypher is stored as a Long, but a part of a time is not.
WITH localtime({hour: 0, minute: 1, second: 2}) AS numbers
WHERE NOT EXISTS { MATCH (:_GraphConfig) }
CREATE (:_GraphConfig {
  _handleVocabUris: numbers.hour, _handleMultival: numbers.minute, _handleRDFTypes: numbers.second,
  _keepLangTag: false, _keepCustomDataTypes: false, _applyNeo4jNaming: false
})
