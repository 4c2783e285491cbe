// Removes the relation nodes that no rule mentions any more.
MATCH (relation:KbRelation)
WHERE NOT EXISTS { (relation)<--() }
DELETE relation
