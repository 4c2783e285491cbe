// As create_entities, and quicker, for entities that have neither a literal nor a class.
CYPHER replan=skip
UNWIND range(0, size($keys) - 1) AS position
CREATE (node:Resource {uri: $keys[position], kb_file: $files[position]})
RETURN collect(id(node)) AS ids
