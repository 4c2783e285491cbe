// Restates each alias as a mapping of n10s. A plain name has no namespace, so all are mapped whole.
MATCH (alias:KbAlias)
MERGE (namespace:_MapNs {_ns: '', _prefix: 'name'})
CREATE (:_MapDef {_key: alias.token, _local: alias.name})-[:_IN]->(namespace)
DELETE alias
