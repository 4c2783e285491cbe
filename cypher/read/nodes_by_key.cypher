// The internal ids of $entities, each given as [name, value of its key].
UNWIND $entities AS entity
MATCH (node:<<label>> {<<key>>: entity[1]})
RETURN entity[0] AS name, id(node) AS id
