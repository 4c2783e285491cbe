// Stores the three $numbers as Java's Integer, in the manner of import/configure.cypher.
MATCH (config:_GraphConfig) WHERE id(config) = $id
WITH config, localtime({hour: $numbers[0], minute: $numbers[1], second: $numbers[2]}) AS numbers
SET config._handleVocabUris = numbers.hour,
    config._handleMultival = numbers.minute,
    config._handleRDFTypes = numbers.second
