"""The statements by which a script finds nodes that have no key, after `kbgraph remove` took their marks."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from kbgraph.graph.node_names import description_of
from kbgraph.review.fixes.script_parts import Fix, Script, result
from kbgraph.review.fixes.script_text import comment, filled, labelled

_IS_REMOVED = 'NOT EXISTS { (:KbProposal {status: "accepted"}) }'
_MARK = f"""
WITH collect(fix) AS fixes WHERE {_IS_REMOVED}
MATCH (<<node>>)
UNWIND [fix IN fixes WHERE all(key IN keys(fix.values)
  WHERE node[key] = fix.values[key] OR toStringOrNull(node[key]) = fix.values[key])] AS fix
WITH fix, node WHERE size([key IN keys(node) WHERE NOT key STARTS WITH "kb_"]) = fix.count
WITH fix, collect(node) AS nodes WHERE size(nodes) = 1 AND nodes[0].kb_name IS NULL
FOREACH (node IN nodes | SET node.kb_name = fix.name)
"""
_UNMARK = f"""
WITH true AS once WHERE {_IS_REMOVED}
MATCH (node) WHERE node.kb_name IS NOT NULL
REMOVE node.kb_name
""".strip()


def mark_statements(script: Script, names: Collection[str]) -> Iterator[str]:
    """A node that only its relationships tell from another is not marked, and so is not changed."""
    groups = defaultdict(list)
    for name in sorted(names):
        description = description_of(name)
        if description and description.degree is None and not description.links and description.among == 1:
            properties = description.properties
            values = {key: value for key, value in properties.items() if not isinstance(value, dict | None)}
            groups[description.label].append(
                Fix([], {}, {"name": name, "values": values, "count": len(properties)})
            )
    for label, fixes in groups.items():
        body = filled(_MARK, node=labelled("node", label))
        yield from script.statements(f"Mark {label or 'unlabelled'} nodes with their names", fixes, body)


def unmark_statement() -> str:
    title = "Take the marks off again"
    return "\n".join([comment(title), _UNMARK, result(title)])
