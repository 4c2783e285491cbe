// Finds nodes that have no key of their own, by what their names say (kbgraph/graph/node_descriptions.py).
// Each of $nodes has the name, its stem, and the fields of its Description, with all labels in `labels`.
// A node that is marked with the name is the one. Otherwise nothing is returned unless the graph leaves no doubt.
// Each `pair` is a stored value and its description; 20, 60 and 100 are the DESCRIPTION_LIMITS.
// One scan serves them all: nodes and names meet by their `anchor`, which is what they have for the property $key.
CALL () {
  UNWIND $nodes AS wanted
  RETURN wanted.anchor AS anchor, wanted, null AS node
  UNION ALL
  MATCH (node:<<label>>)
  WITH node, node[$key] AS stored
  WITH node, CASE
    WHEN stored IS :: BOOLEAN | LIST<ANY> | POINT THEN ''
    WHEN stored IS :: INTEGER | FLOAT THEN stored
    ELSE coalesce(left(toStringOrNull(stored), 60), '')
  END AS anchor
  WHERE anchor IN $anchors
  RETURN anchor, null AS wanted, node ORDER BY id(node)
}
WITH anchor, collect(wanted) AS names, collect(node) AS nodes
WITH collect([names, nodes]) AS groups
WITH groups, COLLECT { MATCH (node:<<label>>) WHERE node.kb_name IS NOT NULL RETURN node } AS all_marked
UNWIND groups AS group
UNWIND group[0] AS wanted
WITH wanted, group, all_marked, [node IN all_marked WHERE node.kb_name = wanted.name] AS marked
WITH wanted, all_marked, marked, CASE WHEN size(marked) > 0 THEN [] ELSE [node IN group[1]
  WHERE all(key IN keys(wanted.properties) WHERE all(pair IN [[node[key], wanted.properties[key]]] WHERE CASE
      WHEN pair[1] IS NULL THEN CASE
        WHEN pair[0] IS :: LIST<ANY> THEN size(pair[0]) > 20 OR any(
          item IN pair[0] WHERE NOT item IS :: STRING | INTEGER | FLOAT | BOOLEAN OR size(toStringOrNull(item)) > 100)
        ELSE coalesce(toStringOrNull(pair[0]), 'NaN') IN ['NaN', 'Infinity', '-Infinity']
      END
      WHEN pair[1] IS :: MAP THEN CASE
        WHEN pair[0] IS :: POINT THEN [pair[0].x, pair[0].y] = pair[1].point
        ELSE pair[0] STARTS WITH pair[1].starts AND size(toStringOrNull(pair[0])) = pair[1].size
      END
      WHEN pair[0] IS :: STRING | INTEGER | FLOAT | BOOLEAN | LIST<ANY> THEN pair[0] = pair[1]
      ELSE toStringOrNull(pair[0]) = pair[1]
    END))
    AND size([key IN keys(node) WHERE NOT key STARTS WITH 'kb_']) = size(keys(wanted.properties))
    AND size(labels(node)) = size(wanted.labels) AND all(label IN labels(node) WHERE label IN wanted.labels)
] END AS alike
// An `end` is [type, whether it is outgoing, the neighbour's labels, its key, the key's value or else all values].
WITH wanted, all_marked, marked, [node IN alike
  WHERE all(end IN wanted.links WHERE EXISTS {
    MATCH (node)-[link]-(other)
    WHERE type(link) = end[0] AND NOT coalesce(link.kb_amended = true, false)
      AND node = CASE WHEN end[1] THEN startNode(link) ELSE endNode(link) END
      AND all(label IN end[2] WHERE label IN labels(other))
      AND CASE WHEN end[3] IS NOT NULL THEN other[end[3]] = end[4] ELSE
        size(labels(other)) = size(end[2])
        AND size([key IN keys(other) WHERE NOT key STARTS WITH 'kb_']) = size(keys(end[4]))
        AND all(key IN keys(end[4]) WHERE all(pair IN [[other[key], end[4][key]]] WHERE CASE
          WHEN pair[1] IS NULL THEN CASE
            WHEN pair[0] IS :: LIST<ANY> THEN size(pair[0]) > 20 OR any(
              item IN pair[0] WHERE NOT item IS :: STRING | INTEGER | FLOAT | BOOLEAN OR size(toStringOrNull(item)) > 100)
            ELSE coalesce(toStringOrNull(pair[0]), 'NaN') IN ['NaN', 'Infinity', '-Infinity']
          END
          WHEN pair[1] IS :: MAP THEN CASE
            WHEN pair[0] IS :: POINT THEN [pair[0].x, pair[0].y] = pair[1].point
            ELSE pair[0] STARTS WITH pair[1].starts AND size(toStringOrNull(pair[0])) = pair[1].size
          END
          WHEN pair[0] IS :: STRING | INTEGER | FLOAT | BOOLEAN | LIST<ANY> THEN pair[0] = pair[1]
          ELSE toStringOrNull(pair[0]) = pair[1]
        END))
      END
  })
] AS fitting
WITH wanted, all_marked, marked, [node IN fitting WHERE size(fitting) = wanted.among AND (wanted.degree IS NULL OR wanted.degree =
  COUNT { (node)-[link]->() WHERE NOT (coalesce(link.kb_amended = true, false) OR type(link) STARTS WITH 'KB_') }
  + COUNT { (node)<-[link]-() WHERE NOT (coalesce(link.kb_amended = true, false) OR type(link) STARTS WITH 'KB_') }
)] AS copies
// The copies that are marked keep their numbers, and the others take the free ones in order.
WITH wanted, all_marked, marked, [node IN copies | node.kb_name] AS taken,
     [node IN copies WHERE NOT coalesce(node.kb_name STARTS WITH wanted.stem + '#', false)] AS free
WITH wanted, all_marked, marked, free[size([
  number IN range(1, wanted.copy - 1) WHERE NOT coalesce(wanted.stem + '#' + toString(number) IN taken, false)
])] AS described
// A node that is marked with another name keeps that, unless it is a clone, which copied the mark.
WITH wanted, size(marked) = 1 AS is_marked, CASE
  WHEN size(marked) = 1 THEN marked[0]
  WHEN described.kb_name IS NULL OR size([node IN all_marked WHERE node.kb_name = described.kb_name]) > 1 THEN described
END AS node
WHERE node IS NOT NULL
RETURN wanted.name AS name, id(node) AS id, is_marked
