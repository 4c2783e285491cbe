"""The statements that rename the relationship types and labels of accepted synonyms."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from kbgraph.graph.vocabulary import RDF_TYPE
from kbgraph.proposals.merge_order import merge_order
from kbgraph.proposals.proposal import Proposal
from kbgraph.review.fixes.script_parts import (
    RECREATE,
    ROWS_AT_ONCE,
    STILL_ACCEPTED,
    Fix,
    Script,
    is_free,
    result,
)
from kbgraph.review.fixes.script_text import comment, filled, identifier, literal

# A statement is one transaction, so a larger rename takes several.
_CHANGES_AT_ONCE = 50_000

_RENAME_TYPES = f"""
WITH {{
<<rows>>
}} AS renames
WITH renames, COLLECT {{
  UNWIND keys(renames) AS old WITH old, renames[old] AS fix
  WHERE {STILL_ACCEPTED}
  RETURN old
}} AS accepted
MATCH (subject)-[link:<<types>>]->(object) WHERE type(link) IN accepted
WITH subject, link, object, renames[type(link)] AS fix<<limit>>
WITH link, fix.new AS kind,
  CASE WHEN fix.reverse THEN object ELSE subject END AS source,
  CASE WHEN fix.reverse THEN subject ELSE object END AS target
{RECREATE}
"""
_RENAME_LABEL = f"""
WITH fix WHERE {STILL_ACCEPTED}
MATCH (node:<<old>>)
<<is_free>>
WITH node<<limit>>
SET node:<<new>>
REMOVE node:<<old>>
// What kbgraph has added to the node can still be undone.
WITH node
CALL (node) {{
  UNWIND coalesce(node.kb_amended_proposals, []) + coalesce(node.kb_suspect_proposals, [])
    + [(node)-[link]-() | coalesce(link.kb_proposal, link.kb_suspect)] AS id
  MATCH (decided:KbProposal {{id: id}})
  UNWIND ["subject_", "object_", "given_object_"] AS side
  WITH decided, side
  WHERE decided[side + "label"] = <<old_text>> AND node[decided[side + "key"]] = decided[side + "value"]
  SET decided[side + "label"] = <<new_text>>
}}
"""
_CHANGE_CLASS = f"""
MATCH (source)-[link:<<types>>]->(old_class)
WHERE {STILL_ACCEPTED}
WITH source, link, type(link) AS kind, new_class AS target<<limit>>
{RECREATE}
"""


class _Rename(NamedTuple):
    """One step. In a chain, `new` is renamed again by a step of smaller depth."""

    old: str
    new: str
    depth: int
    proposal: Proposal


class SynonymRenames:
    """Plans the renames of those accepted synonyms whose old type or label is still in use."""

    def __init__(self, script: Script) -> None:
        self._script = script
        self._targets = script.targets
        synonyms = [each.proposal for each in script.targets.accepted("synonym")]
        of_labels = [each for each in synonyms if each.repair and each.repair.target == "label"]
        self._labels = _in_order(of_labels)
        self._types = [
            rename._replace(old=self._type_of(rename.old), new=self._type_of(rename.new))
            for rename in _in_order([each for each in synonyms if each not in of_labels])
        ]
        script.new_types.update(rename.new for rename in self._types)
        script.new_labels.update(self._label_of(rename.new) for rename in self._labels)

    def type_statements(self) -> Iterator[str]:
        counts = Counter[str]()
        by_depth = defaultdict(list)
        for rename in self._types:
            counts[rename.old] += self._targets.count_type(rename.old)
            counts[rename.new] += counts[rename.old]
            if counts[rename.old] and rename.old != rename.new:
                by_depth[rename.depth].append(rename)
        title = "Rename relationship types"
        for renames in by_depth.values():
            for start in range(0, len(renames), ROWS_AT_ONCE):
                some = sorted(renames[start : start + ROWS_AT_ONCE], key=lambda each: (each.new, each.old))
                self._script.fixed.update(each.proposal.id for each in some)
                rows = "\n".join(_row(each, is_last=each is some[-1]) for each in some)
                types = "|".join(identifier(each.old) for each in some)
                for limit in _limits(sum(counts[each.old] for each in some)):
                    body = filled(_RENAME_TYPES, rows=rows, types=types, limit=limit)
                    yield "\n".join([comment(f"{title} ({len(some):,})"), body, result(title)])

    def label_statements(self) -> Iterator[str]:
        layout = self._targets.layout
        types = [*filter(None, map(layout.relationship_type, {RDF_TYPE, *layout.type_predicates}))]
        classes = {name: layout.address_of(name) for rename in self._labels for name in rename[:2]}
        stored = self._targets.nodes(classes.values()) if types else {}
        counts = Counter[str]()
        for rename in self._labels:
            old = self._label_of(rename.old)
            new = self._label_of(rename.new)
            counts[old] += self._targets.count_label(old)
            counts[new] += counts[old]
            fix = Fix([rename.proposal.id], {}, {}, reason=rename.proposal.reason)
            nodes = {"old_class": classes[rename.old], "new_class": classes[rename.new]}
            has_nodes = all(node in stored for node in nodes.values())
            if has_nodes:
                counts[old] = max(counts[old], self._targets.count_instances(nodes["old_class"], types))
            for limit in _limits(counts[old]):
                if has_nodes:
                    body = filled(_CHANGE_CLASS, types="|".join(map(identifier, sorted(types))), limit=limit)
                    yield from self._script.statements(
                        f"Move the instances of {old} to {new}", [fix._replace(nodes=nodes)], body
                    )
                yield from self._script.statements(
                    f"Rename the label {old} to {new}", [fix], self._label_body(old, new, limit)
                )

    def _label_body(self, old: str, new: str, limit: str) -> str:
        """A node keeps its label if a constraint of the new one would refuse it, or a twin under the old."""
        conditions = [
            is_free(each, {key: f"node.{identifier(key)}" for key in keys}, "node")
            for label, keys in self._targets.unique_keys
            if label == new
            for each in (new, old)
        ]
        return filled(
            _RENAME_LABEL,
            old=identifier(old),
            new=identifier(new),
            old_text=literal(old),
            new_text=literal(new),
            is_free="WHERE " + "\n  AND ".join(conditions) if conditions else "",
            limit=limit,
        )

    def _type_of(self, predicate: str) -> str:
        layout = self._targets.layout
        return layout.relationship_type(predicate) or layout.token_map.new_type(predicate) or predicate

    def _label_of(self, name: str) -> str:
        return self._targets.label_of(name) or self._targets.layout.token_map.new_type(name) or name


def _in_order(synonyms: Sequence[Proposal]) -> list[_Rename]:
    steps = merge_order([(each.subject, each.object) for each in synonyms])
    return [_Rename(step.member, step.into, step.depth, synonyms[step.link]) for step in steps]


def _row(rename: _Rename, *, is_last: bool) -> str:
    proposal = rename.proposal
    reverse = {"reverse": True} if proposal.repair and proposal.repair.action == "reverse" else {}
    fix = literal({"new": rename.new, **reverse, "ids": [proposal.id]})
    row = f"  {identifier(rename.old)}: {fix}{'' if is_last else ','}"
    return f"{row}  {comment(proposal.reason)}" if proposal.reason else row


def _limits(count: int) -> list[str]:
    """One for each statement that so many changes need. The last takes whatever is left."""
    return [f" LIMIT {_CHANGES_AT_ONCE}"] * ((count - 1) // _CHANGES_AT_ONCE) + [""] * (count > 0)
