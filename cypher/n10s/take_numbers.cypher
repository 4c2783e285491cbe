// Removes the numbers of the configuration and returns them, since setting an equal value may write nothing.
MATCH (config:_GraphConfig)
WITH config, [config._handleVocabUris, config._handleMultival, config._handleRDFTypes] AS numbers
WHERE all(number IN numbers WHERE number IN range(0, 4))
REMOVE config._handleVocabUris, config._handleMultival, config._handleRDFTypes
RETURN id(config) AS id, numbers
