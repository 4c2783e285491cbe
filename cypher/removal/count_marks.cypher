// What kbgraph has attached to the user's own nodes and relationships.
RETURN COUNT { MATCH ()-[link]->() WHERE link.kb_amended = true } AS amendments,
       COUNT {
         MATCH ()-[link]->()
         WHERE NOT coalesce(link.kb_amended = true, false) AND any(key IN keys(link) WHERE key IN $relationship_marks)
       } AS flagged_relationships,
       COUNT { MATCH (node:Resource) WHERE any(key IN keys(node) WHERE key IN $node_marks) } AS marked_nodes
