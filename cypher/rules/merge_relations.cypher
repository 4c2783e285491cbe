// One node for each predicate that a rule mentions. $relations holds [uri, name] pairs.
UNWIND $relations AS pair
MERGE (relation:KbRelation {uri: pair[0]})
SET relation.name = pair[1]
