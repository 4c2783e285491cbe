"""The statements that remove, replace and move the values of accepted `value` findings."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from kbgraph.graph.node_names import Address
from kbgraph.proposals.proposal import Proposal
from kbgraph.review.fixes.changed_values import (
    UnfitSuggestionError,
    doubts,
    literals_of,
    mended_literals,
    mended_value,
    stored_as,
)
from kbgraph.review.fixes.script_parts import (
    NO_PROPOSAL,
    STILL_ACCEPTED,
    Fix,
    Script,
    is_free,
    readdress,
)
from kbgraph.review.fixes.script_text import NoLiteralError, filled, identifier, literal
from kbgraph.review.fixes.value_moves import moved
from kbgraph.store.graph.property_values import EXACT_PREFIX, UnknownValueError
from kbgraph.store.results.fix_targets import StoredNode

_FLAGS = "kb_suspect_proposals"
_UNFLAG = """
WITH node, fix, node.kb_suspect_proposals AS ids, node.kb_suspect_keys AS keys
WITH node, ids, keys, [at IN range(0, size(coalesce(ids, [])) - 1) WHERE NOT ids[at] IN fix.ids] AS kept
SET node.kb_suspect_proposals = CASE WHEN kept <> [] THEN [at IN kept | ids[at]] END,
    node.kb_suspect_keys = CASE WHEN kept <> [] THEN [at IN kept | keys[at]] END
""".strip()
_CHANGE = f"""
WITH node, fix WHERE <<conditions>>
<<readdress>>
<<change>>
{_UNFLAG}
"""
_MOVE = f"""
WITH node, fix WHERE all(key IN keys(fix.old) WHERE
    node[key] = fix.old[key] OR node[key] IS NULL AND fix.old[key] IS NULL)
  AND <<accepted>>
SET node += fix.new
{_UNFLAG}
"""
_IS_FLAGGED = "fix.ids[0] IN node.kb_suspect_proposals"


class _Group(NamedTuple):
    """What the fixes of one statement share."""

    label: str
    node_key: str
    key: str
    cause: str
    removes: bool
    has_exact: bool
    is_nan: bool
    needs_flag: bool
    unique: tuple[tuple[str, tuple[str, ...]], ...]  # the labels and keys in which a new value must be free


class ValueFixes:
    """Compares each accepted finding with what its node has now."""

    def __init__(self, script: Script) -> None:
        self._script = script
        self._token_map = script.targets.layout.token_map
        self._groups: dict[_Group, list[Fix]] = defaultdict(list)
        self._mended: dict[Address, list[str]] = defaultdict(list)
        self._misplaced: dict[Address, dict[str, list[Proposal]]] = defaultdict(dict)
        self._moves: dict[tuple[str, str, bool], list[Fix]] = defaultdict(list)
        self._taken: set[tuple[str, str, str]] = set()
        self.changes: dict[Address, dict[str, Any]] = defaultdict(dict)  # the properties that it will set
        by_key: dict[str, dict[Address, list[Proposal]]] = defaultdict(lambda: defaultdict(list))
        for each in script.targets.accepted("value"):
            by_key[each.stored["property_key"]][each.end("subject")].append(each.proposal)
        for key, findings in by_key.items():
            nodes = script.targets.nodes(findings, [key, EXACT_PREFIX + key, _FLAGS])
            for address in sorted(nodes, key=str):
                try:
                    self._add(address, nodes[address], key, findings[address])
                except UnfitSuggestionError as error:
                    script.leave_out(findings[address][0], str(error))
                except (NoLiteralError, UnknownValueError):
                    script.leave_out(findings[address][0], "Cypher cannot write a value of this type")
        nodes = script.targets.nodes(self._misplaced, None)
        for address in sorted(nodes, key=str):
            first = next(iter(self._misplaced[address].values()))[0]
            try:
                self._add_move(address, nodes[address])
            except UnfitSuggestionError as error:
                script.leave_out(first, str(error))
            except NoLiteralError:
                script.leave_out(first, "Cypher cannot write a value of this type")

    def statements(self) -> Iterator[str]:
        """Those that leave each node its key."""
        yield from self._statements([group for group in self._groups if group.key != group.node_key])
        unflagged = defaultdict(list)
        for address, ids in self._mended.items():
            unflagged[address[:2]].append(Fix(ids, {"node": address}, {}))
        for fixes in unflagged.values():
            body = f"WITH node, fix WHERE {_IS_FLAGGED}\n{_UNFLAG}"
            yield from self._script.statements(
                "Take the flags off values that have been changed", fixes, body
            )

    def move_statements(self) -> Iterator[str]:
        """These expect what `statements` leave."""
        for (label, _, needs_flag), fixes in sorted(self._moves.items()):
            title = "Move misplaced values" + ("" if label in ("", "Resource") else f" on {label} nodes")
            yield from self._script.statements(title, fixes, filled(_MOVE, accepted=_is_accepted(needs_flag)))

    def key_statements(self) -> Iterator[str]:
        """After these, other statements would not find the nodes."""
        return self._statements([group for group in self._groups if group.key == group.node_key])

    def _add(self, address: Address, node: StoredNode, key: str, accepted: Sequence[Proposal]) -> None:
        literals = literals_of(node.properties, key, self._token_map)
        findings = [each for each in accepted if any(doubts(each, value) for value in literals)]
        flags = node.properties.get(_FLAGS, ())
        if stale := [each.id for each in accepted if each not in findings and each.id in flags]:
            self._mended[address] += stale
        if not findings:
            return
        if any(each.repair and each.repair.action == "move" for each in findings):
            self._misplaced[address][key] = findings
            return
        exact_key = EXACT_PREFIX + key
        old = node.properties[key]
        if self._token_map.has_resources and "Resource" in node.labels:
            new = stored_as(key, mended_literals(literals, findings), self._token_map)
            if isinstance(old, list) and len(old) == 1 and not isinstance(new[key], list | None):
                new[key] = [new[key]]  # n10s can be set to keep even one value in a list
        else:
            new = {key: mended_value(old, findings, self._token_map)}
        values = {"old": old} if new[key] is None else {"old": old, "new": new[key]}
        if exact_key in node.properties or new.get(exact_key):
            values |= {"old_exact": node.properties.get(exact_key), "new_exact": new.get(exact_key)}
        literal(values)
        unique = () if new[key] is None else self._unique_in(address, node, key)
        taken = {(label, key, literal(new[key])) for label, keys in unique if len(keys) == 1}
        if taken & self._taken:
            raise UnfitSuggestionError("another node gets this value, which must be unique")
        self._taken |= taken | {(label, key, literal(old)) for label, _, _ in taken}
        group = _Group(
            *address[:2],
            key,
            findings[0].constraint or "",
            removes=new[key] is None,
            has_exact="old_exact" in values,
            is_nan=old != old,
            needs_flag=self._script.needs_flag(address),
            unique=unique,
        )
        first = findings[0]
        name = first.labels.get(first.subject, "")
        ids = [each.id for each in findings]
        self._groups[group].append(Fix(ids, {"node": address}, values, name, first.reason))
        self.changes[address] |= new

    def _add_move(self, address: Address, node: StoredNode) -> None:
        properties = node.properties | self.changes.get(address, {})
        by_key = self._misplaced[address]
        new = moved(properties, {key: self._destination(some[0], node) for key, some in by_key.items()})
        if any(self._unique_in(address, node, key) for key in new):
            raise UnfitSuggestionError("moving it would change a value that must be unique")
        values = {"old": {key: properties.get(key) for key in new}, "new": new}
        literal(values)
        findings = [each for some in by_key.values() for each in some]
        name = findings[0].labels.get(findings[0].subject, "")
        fix = Fix([each.id for each in findings], {"node": address}, values, name)
        self._moves[address.label, address.key, self._script.needs_flag(address)].append(fix)
        self.changes[address] |= new

    def _destination(self, finding: Proposal, node: StoredNode) -> str | None:
        """The key that the value belongs under. None if that is not known, or if several could be meant."""
        name = finding.repair.destination if finding.repair else None
        keys = self._script.targets.property_keys.get(name, []) if name else []
        keys = [key for key in keys if key in node.properties] or keys
        return keys[0] if len(keys) == 1 else None

    def _unique_in(
        self, address: Address, node: StoredNode, key: str
    ) -> tuple[tuple[str, tuple[str, ...]], ...]:
        unique = [(address.label, [address.key]), *self._script.targets.unique_keys]
        found = {(label, tuple(keys)) for label, keys in unique if key in keys and label in node.labels}
        return tuple(sorted(found))

    def _statements(self, groups: Sequence[_Group]) -> Iterator[str]:
        for group in sorted(groups):
            fixes = self._groups[group]
            shared = _shared_values(fixes)
            rows = [
                fix._replace(values={name: value for name, value in fix.values.items() if name not in shared})
                for fix in fixes
            ]
            title = f"{'Remove' if group.removes else 'Replace'} wrong values of {group.key}"
            if group.label not in ("", "Resource"):
                title += f" on {group.label} nodes"
            yield from self._script.statements(title, rows, _body(group, shared))


def _shared_values(fixes: Sequence[Fix]) -> dict[str, str]:
    """What all rows of a longer table have in common is written once, in the statement."""
    written = {name: {literal(fix.values[name]) for fix in fixes} for name in fixes[0].values}
    return {name: texts.pop() for name, texts in written.items() if len(texts) == 1 and len(fixes) > 1}


def _is_accepted(needs_flag: bool) -> str:
    return f"({_IS_FLAGGED} OR {NO_PROPOSAL})" if needs_flag else STILL_ACCEPTED


def _body(group: _Group, shared: Mapping[str, str]) -> str:
    old, new, old_exact, new_exact = (
        shared.get(name, f"fix.{name}") for name in ("old", "new", "old_exact", "new_exact")
    )
    stored = f"node.{identifier(group.key)}"
    conditions = [f"{stored} <> {stored}" if group.is_nan else f"{stored} = {old}"]
    change = f"REMOVE {stored}" if group.removes else f"SET {stored} = {new}"
    if group.has_exact:
        exact = f"node.{identifier(EXACT_PREFIX + group.key)}"
        conditions.append(f"coalesce({exact}, []) = coalesce({old_exact}, [])")
        change += f", {exact}" if group.removes else f", {exact} = {new_exact}"
    conditions.append(_is_accepted(group.needs_flag))
    for label, keys in group.unique:
        values = {key: new if key == group.key else f"node.{identifier(key)}" for key in keys}
        conditions.append(is_free(label, values, "node"))
    address = Address(group.label, group.node_key, "")
    is_renamed = group.key == group.node_key and not group.removes
    return filled(
        _CHANGE,
        conditions="\n  AND ".join(conditions),
        readdress=readdress("node", address, address, new) if is_renamed else "",
        change=change,
    )
