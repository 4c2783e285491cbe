"""Gives the blank nodes of a changed source the names that they had before.

A reader names them after the whole file's content, so any edit renames them all. They are recognised by their
statements instead. A wrong match costs only stability: the renaming is one to one, so the graph is the same.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.formats.batches import map_strings_where
from kbgraph.graph.statements import STATEMENTS
from kbgraph.graph.vocabulary import BLANK_PREFIX

_DEPTH = 4  # how far along other blank nodes two are compared
_ROUNDS = 5
_MAX_SHARING = 20  # a statement that more nodes have identifies none of them


class _Edge(NamedTuple):
    kind: Hashable  # the direction and predicate, and the other end unless it is blank
    blank: str | None


_Nodes = dict[str, list[_Edge]]


def with_stable_blank_nodes(now: pa.Table, before: pa.Table) -> pa.Table:
    old = _blank_nodes(before)
    new = _blank_nodes(now) if old else {}
    if not new:
        return now
    match = {name: name for name in new.keys() & old.keys()}
    for _ in range(_ROUNDS):
        count = len(match)
        _match_equal(new, old, match)
        _match_similar(new, old, match)
        if len(match) == count:
            break
    for position, is_blank in zip((0, 2), _are_blank(now), strict=True):
        renamed = map_strings_where(now.column(position), is_blank, lambda name: match.get(name, name))
        now = now.set_column(position, STATEMENTS.field(position), renamed)
    return now


def _are_blank(table: pa.Table) -> tuple[pa.ChunkedArray, pa.ChunkedArray]:
    """Subjects and objects."""
    is_blank = pc.and_(pc.starts_with(table["object"], BLANK_PREFIX), pc.is_null(table["datatype"]))
    return pc.starts_with(table["subject"], BLANK_PREFIX), is_blank


def _blank_nodes(table: pa.Table) -> _Nodes:
    some = table.filter(pc.or_(*_are_blank(table)))
    nodes: _Nodes = defaultdict(list)
    rows = dict.fromkeys(zip(*(some[name].to_pylist() for name in STATEMENTS.names), strict=True))
    for subject, predicate, target, datatype, language in rows:
        start = subject if subject.startswith(BLANK_PREFIX) else None
        end = target if datatype is None and target.startswith(BLANK_PREFIX) else None
        if start:
            nodes[start].append(_Edge((">", predicate, None if end else (target, datatype, language)), end))
        if end:
            nodes[end].append(_Edge(("<", predicate, None if start else subject), start))
    return dict(nodes)


def _match_equal(new: _Nodes, old: _Nodes, match: dict[str, str]) -> None:
    """Nodes with the same surroundings. Twins are paired in the order of the file."""
    waiting = defaultdict(list)
    for name, colour in reversed(_colours(old, {name: name for name in match.values()}).items()):
        waiting[colour].append(name)
    for name, colour in _colours(new, match).items():
        if waiting[colour]:
            match[name] = waiting[colour].pop()


def _colours(nodes: _Nodes, known: Mapping[str, str]) -> dict[str, int]:
    """For each node that is not known, a hash of all that lies within a few steps of it."""
    colours: dict[str | None, int] = {None: 0, **{name: hash(known.get(name)) for name in nodes}}
    unknown = [name for name in nodes if name not in known]
    for _ in range(_DEPTH):
        colours |= {
            name: hash(tuple(sorted(hash((kind, colours[blank])) for kind, blank in nodes[name])))
            for name in unknown
        }
    return {name: colours[name] for name in unknown}


def _match_similar(new: _Nodes, old: _Nodes, match: dict[str, str]) -> None:
    """Nodes that share at least half of the statements of the smaller one, the closest first."""
    taken = set(match.values())
    features_of = {
        name: {(kind, blank if blank in taken else None) for kind, blank in edges}
        for name, edges in old.items()
        if name not in taken
    }
    holders = defaultdict(list)
    for name, features in features_of.items():
        for feature in features:
            holders[feature].append(name)
    pairs = []
    for name in (name for name in new if name not in match):
        features = {(kind, match.get(blank or "")) for kind, blank in new[name]}
        telling = (holders[each] for each in features if len(holders[each]) <= _MAX_SHARING)
        for other in {other for names in telling for other in names}:
            theirs = features_of[other]
            if 2 * (common := len(features & theirs)) >= min(len(features), len(theirs)):
                pairs.append((-common / len(features | theirs), name, other))
    for _, name, other in sorted(pairs):
        if name not in match and other not in taken:
            match[name] = other
            taken.add(other)
