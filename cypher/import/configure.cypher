// Describes the layout to neosemantics, unless it has its own settings here: shortened names,
// arrays for several values, and types as both labels and nodes.
WITH 1 AS once
WHERE NOT EXISTS { MATCH (:_GraphConfig) }
CREATE (:_GraphConfig {
  _handleVocabUris: 0, _handleMultival: 1, _handleRDFTypes: 2,
  _keepLangTag: false, _keepCustomDataTypes: false, _applyNeo4jNaming: false
})
