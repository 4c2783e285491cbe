// The owner's relationships at the nodes with these internal ids, as [node, type, whether outgoing, other end].
UNWIND $ids AS node_id
MATCH (node) WHERE id(node) = node_id
CALL (node) {
  MATCH (node)-[link]->(other) RETURN link, true AS is_outgoing, other
  UNION ALL
  MATCH (node)<-[link]-(other) RETURN link, false AS is_outgoing, other
}
WITH * WHERE NOT (coalesce(link.kb_amended = true, false) OR type(link) STARTS WITH 'KB_')
RETURN collect([node_id, type(link), is_outgoing, id(other)]) AS links
