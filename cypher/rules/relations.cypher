// The predicates that stored rules mention.
MATCH (relation:KbRelation)
RETURN relation.uri AS uri, relation.name AS name
