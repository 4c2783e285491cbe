"""The statements that merge the nodes of accepted sameAs links, and keep every relationship and value."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from kbgraph.graph.node_names import Address
from kbgraph.proposals.merge_order import Merge, merge_order
from kbgraph.review.fixes.changed_values import literals_of, stored_as
from kbgraph.review.fixes.script_parts import NO_PROPOSAL, RECREATE, Fix, Script, is_free, readdress, shown
from kbgraph.review.fixes.script_text import NoLiteralError, filled, identifier, literal
from kbgraph.store.graph.property_values import EXACT_PREFIX, UnknownValueError
from kbgraph.store.results.fix_targets import Accepted, StoredNode
from kbgraph.store.results.stored_proposals import decided_triples

_MERGE = """
<<one_each>>
CALL (fix, member, survivor) {
  WITH * WHERE <<conditions>>
  // The sameAs link has done its work.
  CALL (member, survivor) {
    MATCH (member)-[link:<<same_as>>]-(survivor) WHERE all(key IN keys(link) WHERE key STARTS WITH "kb_")
    DELETE link
  }
  // What kbgraph has added stays flagged, and can still be undone, unless the other node has it too.
  <<readdress>>
  WITH *, COLLECT {
    UNWIND [[survivor, member], [member, survivor]] AS pair
    WITH pair[0] AS own, keys(pair[1]) + [label IN labels(pair[1]) | ":" + label] AS other
    UNWIND range(0, size(coalesce(own.kb_amended_keys, [])) - 1) AS at
    WITH own, at WHERE NOT own.kb_amended_keys[at] IN other
    RETURN [own.kb_amended_proposals[at], own.kb_amended_keys[at]]
  } AS added
  SET survivor.kb_amended_proposals = CASE WHEN added <> [] THEN [each IN added | each[0]] END,
      survivor.kb_amended_keys = CASE WHEN added <> [] THEN [each IN added | each[1]] END
  // Relationships move to the survivor. One between the two becomes a loop.
  WITH *
  CALL (member, survivor) {
    MATCH (member)-[link]-()
    WITH DISTINCT link, type(link) AS kind,
      CASE startNode(link) WHEN member THEN survivor ELSE startNode(link) END AS source,
      CASE endNode(link) WHEN member THEN survivor ELSE endNode(link) END AS target
    <<recreate>>
  }
  // The member goes before its labels and values move, as a constraint may make them unique.
  WITH *, labels(member) AS member_labels, properties(member) AS had
  DELETE member
  FOREACH (label IN member_labels | SET survivor:$(label))
  WITH *
  <<values>>
  RETURN true AS merged
}
"""
_IS_LINKED = (
    f"(EXISTS {{ (member)-[link]-(survivor) WHERE link.kb_proposal IN fix.ids }}\n  OR {NO_PROPOSAL})"
)
_ONE_EACH = """
WITH fix, collect([member, survivor]) AS pairs WHERE size(pairs) = 1
WITH fix, pairs[0][0] AS member, pairs[0][1] AS survivor
""".strip()
# A list holds values of one type and no lists, so the rest go in merged_KEY_2, merged_KEY_3 and so on.
_PROPERTY_VALUES = """
CALL (survivor, had) {
  UNWIND [key IN keys(had) WHERE NOT key IN [
    "kb_name", "kb_file", "kb_suspect_proposals", "kb_suspect_keys", "kb_amended_proposals", "kb_amended_keys"
  ]] AS key
  CALL (survivor, had, key) {
    WITH had[key] AS value, survivor[key] AS own
    WITH *, value IS :: STRING | INTEGER | FLOAT | BOOLEAN | DATE AS is_item,
      key STARTS WITH "merged_" AND value IS :: LIST<ANY> AS was_merged,
      own IS NULL OR own = value OR own IS :: LIST<STRING> AND value IS :: LIST<STRING> AS fits
    WITH *, CASE WHEN is_item AND NOT fits THEN [value] ELSE value END AS new,
      CASE WHEN was_merged THEN key ELSE "merged_" + key END AS stem,
      is_item OR was_merged AND NOT value IS :: LIST<FLOAT> AS can_append
    WITH new, CASE WHEN fits THEN key ELSE [
      place IN [stem] + [n IN range(2, size(keys(survivor)) + 1) | stem + "_" + n]
      WHERE survivor[place] IS NULL OR survivor[place] = new
        OR can_append AND valueType(survivor[place]) = valueType(new)
    ][0] END AS place
    WITH new, place, survivor[place] AS there
    SET survivor[place] = CASE
      WHEN there IS NULL THEN new WHEN there = new THEN there
      ELSE there + [item IN new WHERE NOT item IN there]
    END
  }
}
"""
# Cypher cannot spell literals, so `united` was worked out from the `differing` values at the time of export.
_LITERALS_FIT = """
all(key IN keys(member) WHERE key IN ["uri", "merged_uri"] OR key STARTS WITH "kb_" OR survivor[key] IS NULL
    OR all(part IN [key, "kb_exact__" + key] WHERE
      [coalesce(member[part], []), coalesce(survivor[part], [])] = coalesce(fix.differing[part],
      [coalesce(member[part], []), coalesce(member[part], [])])))
  AND all(part IN keys(fix.differing) WHERE
    fix.differing[part] = [coalesce(member[part], []), coalesce(survivor[part], [])])
""".strip()
_LITERAL_VALUES = """
WITH *, coalesce(survivor.merged_uri, [])
  + coalesce(had.kb_uri, had.uri) + coalesce(had.merged_uri, []) AS uris
FOREACH (key IN [key IN keys(had) WHERE NOT key STARTS WITH "kb_" AND survivor[key] IS NULL] |
  SET survivor[key] = had[key], survivor["kb_exact__" + key] = had["kb_exact__" + key])
SET survivor += fix.united, survivor.merged_uri = uris
""".strip()
_ACROSS_SOURCES = """
// These links join entities of different sources. Merging ends their separation, and the member's name is
// then only a value of the survivor. To keep the sources apart and linked, delete this statement.
""".strip()


class _Group(NamedTuple):
    """What the merges of one statement share. They are run in this order."""

    height: int
    is_across_sources: bool
    member: tuple[str, str]
    survivor: tuple[str, str]
    same_as: str


class NodeMerges:
    """Plans the merges of those accepted links that the graph still has."""

    def __init__(self, script: Script) -> None:
        self._script = script
        accepted = script.targets.accepted("sameAs")
        # Where links disagree on the survivor, that of a cluster stays.
        accepted.sort(key=lambda each: each.proposal.constraint is None)
        ends = [(each.end("subject"), each.end("object")) for each in accepted]
        self._nodes = script.targets.nodes(end for pair in ends for end in pair)
        self._links = [
            each
            for each, (member, into) in zip(accepted, ends, strict=True)
            if member != into and member in self._nodes and into in self._nodes
        ]
        stored = script.targets.relationships(each.link for each in self._links)
        linked = {proposal for row in stored.values() for proposal in row["amendments"]}
        for each in self._links:
            if each.proposal.id not in linked:
                script.leave_out(
                    each.proposal, "its link has been deleted. To merge, undo and accept it again"
                )
        self._links = [each for each in self._links if each.proposal.id in linked]
        steps = merge_order([(each.end("subject"), each.end("object")) for each in self._links])
        self._steps = self._without_disputed(steps) if steps else []
        script.survivors.update(step.into for step in self._steps)

    def statements(self, changes: Mapping[Address, Mapping[str, Any]]) -> Iterator[str]:
        """`changes` are the properties that earlier statements set."""
        resources = {end for step in self._steps if _are_resources(step) for end in step[:2]}
        properties = {
            address: node.properties | dict(changes.get(address, {}))
            for address, node in self._script.targets.nodes(resources, None).items()
        }
        groups = defaultdict(list)
        for step in self._steps:
            link = self._links[step.link]
            is_across = link.stored.get("origin") == "link" and link.proposal.constraint is None
            groups[
                _Group(-step.depth, is_across, step.member[:2], step.into[:2], link.stored["type"])
            ].append(step)
        for group, steps in sorted(groups.items()):
            fixes = [fix for step in steps if (fix := self._fix(step, properties))]
            title = "Merge entities across sources" if group.is_across_sources else "Merge duplicates"
            if group.survivor[0] not in ("", "Resource"):
                title += f" of {group.survivor[0]} nodes"
            for text in self._script.statements(title, fixes, self._body(group, steps)):
                yield f"{_ACROSS_SOURCES}\n{text}" if group.is_across_sources else text

    def _without_disputed(self, steps: Sequence[Merge[Address]]) -> list[Merge[Address]]:
        """A chain of links must not merge two that a reviewer has said are different."""
        survivors = {end: step.survivor for step in steps for end in step[:2]}
        address_of = self._script.targets.layout.address_of
        disputed = {}
        for (first, _, second), agreed in decided_triples(self._script.targets.connection, "sameAs").items():
            survivor = survivors.get(address_of(first))
            if not agreed and survivor and survivor == survivors.get(address_of(second)):
                disputed[survivor] = f"its chain joins {first} and {second}, whose link was rejected"
        for step in steps:
            if step.survivor in disputed:
                self._script.leave_out(self._links[step.link].proposal, disputed[step.survivor])
        return [step for step in steps if step.survivor not in disputed]

    def _fix(self, step: Merge[Address], properties: Mapping[Address, dict[str, Any]]) -> Fix | None:
        link = self._links[step.link]
        values = {}
        if _are_resources(step):
            try:
                values = self._unite(properties[step.member], properties[step.into])
            except (NoLiteralError, UnknownValueError):
                self._script.leave_out(link.proposal, "Cypher cannot write a value in which the two differ")
                return None
        return Fix(
            [link.proposal.id], {"member": step.member, "survivor": step.into}, values, _note(link, step)
        )

    def _unite(self, member: Mapping[str, Any], survivor: dict[str, Any]) -> dict[str, Any]:
        """For RDF, where a property takes several values. `survivor` becomes what the merge leaves."""
        token_map = self._script.targets.layout.token_map
        differing: dict[str, list[Any]] = {}
        united: dict[str, Any] = {}
        moved: dict[str, Any] = {}
        for key in sorted(member):
            if key in ("uri", "merged_uri") or key.startswith("kb_") or member[key] is None:
                continue
            parts = (key, EXACT_PREFIX + key)
            if survivor.get(key) is None:
                moved |= {part: member.get(part) for part in parts}
            elif any(literal(member.get(part)) != literal(survivor.get(part)) for part in parts):
                for part in parts:
                    differing[part] = [
                        [] if node.get(part) is None else node[part] for node in (member, survivor)
                    ]
                literals = literals_of(member, key, token_map) | literals_of(survivor, key, token_map)
                united |= stored_as(key, literals, token_map)
        survivor |= moved | united
        return {"differing": differing, "united": united}

    def _body(self, group: _Group, steps: Sequence[Merge[Address]]) -> str:
        member, survivor, *_ = steps[0]
        is_rdf = _are_resources(steps[0])
        conditions = ["member <> survivor", _IS_LINKED, *([_LITERALS_FIT] if is_rdf else [])]
        nodes = [self._nodes[end] for step in steps for end in step[:2]]
        for label, keys in self._script.targets.unique_keys:
            if _may_collide(label, keys, nodes):
                values = {
                    key: f"coalesce(survivor.{identifier(key)}, member.{identifier(key)})" for key in keys
                }
                has_label = f"{literal(label)} IN labels(member) + labels(survivor)"
                conditions.append(f"(NOT {has_label} OR {is_free(label, values, 'member', 'survivor')})")
        is_unique = is_rdf or (self._script.is_indexed(member) and self._script.is_indexed(survivor))
        return filled(
            _MERGE,
            one_each="" if is_unique else _ONE_EACH,
            conditions="\nAND ".join(conditions).replace("\n", "\n    "),
            same_as=identifier(group.same_as),
            readdress=readdress("member", member, survivor, "fix.survivor"),
            recreate=RECREATE,
            values=_LITERAL_VALUES if is_rdf else _PROPERTY_VALUES.strip(),
        )


def _are_resources(step: Merge[Address]) -> bool:
    return step.member[:2] == step.into[:2] == ("Resource", "uri")


def _may_collide(label: str, keys: Sequence[str], nodes: Sequence[StoredNode]) -> bool:
    """Whether a survivor could come to equal a third node. One key that is unique on both nodes cannot."""
    count = sum(label in node.labels for node in nodes)
    return count > 0 and (count < len(nodes) or len(keys) > 1)


def _note(link: Accepted, step: Merge[Address]) -> str:
    names = [shown(link.proposal, name) for name in (link.proposal.subject, link.proposal.object)]
    return " into ".join(names if link.end("subject") == step.member else names[::-1])
