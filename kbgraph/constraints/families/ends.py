"""The family `ends`: ACTED_IN goes from Person to Movie."""

from collections import Counter
from collections.abc import Iterator
from functools import cache

import numpy as np

from kbgraph.constraints import sorted_ids
from kbgraph.constraints.belief import MIN_BELIEF, MIN_CASES, MIN_SCORE, belief, is_believed
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.families.family import Family
from kbgraph.constraints.indexed_graph import IndexedGraph
from kbgraph.constraints.node_scope import named_slot
from kbgraph.constraints.relationship_scope import RelationshipScope
from kbgraph.constraints.sampling import spaced
from kbgraph.constraints.violation import Claim, Outcome, Term, Violation, listed
from kbgraph.graph.arrays import Flags, Ids, Longs

_MAX_LABELS = 4

_REGULAR_SHARE = 0.05
# A relationship with both ends swapped is so unlikely by chance that fewer cases are enough.
_MIN_BELIEF_IF_REVERSED = 0.6


def learn(scope: RelationshipScope) -> Iterator[Constraint]:
    graph = scope.graph
    main = [_commonest_label(graph, nodes) for nodes in (scope.subjects, scope.objects)]
    is_reversed = np.zeros(len(scope), dtype=np.bool_)
    if main[0] and main[1] and main[0] != main[1] and not _fits(graph, scope.subjects, [main[0]]).all():
        is_reversed = _fits(graph, scope.subjects, [main[1]]) & ~_fits(graph, scope.subjects, [main[0]])
        is_reversed &= _fits(graph, scope.objects, [main[0]]) & ~_fits(graph, scope.objects, [main[1]])
        is_reversed &= is_reversed.mean() <= 0.25
    sides = []
    for nodes in (scope.subjects, scope.objects):
        labels = _regular_labels(graph, nodes[~is_reversed])
        cases = int(np.count_nonzero(graph.label_set[nodes[~is_reversed]]))
        exceptions = int(_misfits(graph, nodes[~is_reversed], labels).sum())
        is_clean = exceptions == 0 and graph.is_property_graph and cases == np.count_nonzero(~is_reversed)
        believed = is_clean or is_believed(cases, exceptions, max_share=0.05)
        # An ontology has a long tail of classes that fit, such as a Comedian who stars in a film.
        if labels and graph.has_ontology:
            is_range = nodes is scope.objects and len(labels) == 1
            believed = believed and exceptions <= (0.03 if is_range else 0.001) * cases
        sides.append(labels if believed else None)
    if not any(sides):
        return
    broken = _misfits(graph, scope.subjects, sides[0]) | _misfits(graph, scope.objects, sides[1])
    score = belief(len(scope), int(broken.sum()))
    if score >= (MIN_BELIEF if (broken & ~is_reversed).any() else _MIN_BELIEF_IF_REVERSED):
        learned = {"subject_labels": sides[0], "object_labels": sides[1]}
        yield scope.constraint("ends", f"{scope.name} goes {_route(graph, *sides)}", score, learned=learned)


def check(scope: RelationshipScope, constraint: Constraint) -> Outcome:
    graph = scope.graph
    sides = (constraint.learned["subject_labels"], constraint.learned["object_labels"])
    ends = (scope.subjects, scope.objects)
    misfits = [_misfits(graph, nodes, labels) for nodes, labels in zip(ends, sides, strict=True)]
    rows = np.flatnonzero(misfits[0] | misfits[1])
    if not len(rows):
        return Outcome(len(scope), 0)
    counts = (
        f"{len(scope) - len(rows):,} of {len(scope):,} {scope.name} relationships go {_route(graph, *sides)}"
    )
    reversible = misfits[0][rows] & misfits[1][rows]
    reversible &= ~breaks(scope, constraint, scope.objects[rows], scope.subjects[rows])
    reversed_exists = scope.has(scope.objects[rows], scope.subjects[rows])
    uses = [Counter(nodes[wrong].tolist()) for nodes, wrong in zip(ends, misfits, strict=True)]
    other_senses = _other_senses(scope, rows) if graph.has_ontology else set()
    alike = [
        _used_alike(scope, nodes, wrong, labels) if graph.has_ontology else set()
        for nodes, wrong, labels in zip(ends, misfits, sides, strict=True)
    ]
    violations = []
    for row, reverse, exists in zip(rows.tolist(), reversible, reversed_exists, strict=True):
        if not reverse and not misfits[0][row] and graph.label_set[scope.subjects[row]] in other_senses:
            continue
        side = 0 if misfits[0][row] else 1
        node = int(ends[side][row])
        own_label = graph.shown(graph.labels[_narrowest_label(graph, node)])
        reason: list[Term] = [counts, ", but ", node, f" is labelled {own_label}"]
        score = constraint.score * (0.9 if graph.has_ontology and not reverse else 1)
        if reverse:
            claim = scope.wrong(row, "remove" if exists else "reverse")
            reason = [counts, ", and this one goes the other way"]
        elif misfits[0][row] != misfits[1][row] and _lacks_label(graph, node, sides[side], uses[side][node]):
            label = sides[side][0]
            claim = Claim("gap", node, graph.type_predicate, label, "label", "add", label)
            score = max(MIN_SCORE, 0.7 * score)
        elif misfits[0][row] != misfits[1][row] and node in alike[side]:
            continue
        elif not graph.has_ontology and (other := _usual_type(scope, row)):
            claim = scope.wrong(row, "retype", other)
        else:
            claim = scope.wrong(row)
        violations.append(Violation([claim], score, reason))
    return Outcome(len(scope), len(rows), violations)


def breaks(scope: RelationshipScope, constraint: Constraint, subjects: Ids, objects: Ids) -> Flags:
    learned = constraint.learned
    wrong_start = _misfits(scope.graph, subjects, learned["subject_labels"])
    return wrong_start | _misfits(scope.graph, objects, learned["object_labels"])


def _fits(graph: IndexedGraph, nodes: Ids, labels: list[str]) -> Flags:
    return graph.has_any_label(nodes, labels)


def _misfits(graph: IndexedGraph, nodes: Ids, labels: list[str] | None) -> Flags:
    """A node without labels fits anywhere."""
    if not labels:
        return np.zeros(len(nodes), dtype=np.bool_)
    misfits: Flags = (graph.label_set[nodes] != 0) & ~_fits(graph, nodes, labels)
    return misfits


def _commonest_label(graph: IndexedGraph, nodes: Ids) -> str | None:
    """Of equally common labels the narrowest, and never one that all labelled nodes have."""
    counts = graph.label_counts(nodes)
    telling = [label for label in counts if graph.label_sizes[label] < graph.labelled_count]
    if not telling:
        return None
    return graph.labels[
        max(telling, key=lambda each: (counts[each], -graph.label_sizes[each], graph.label_rank[each]))
    ]


def _regular_labels(graph: IndexedGraph, nodes: Ids) -> list[str] | None:
    """The labels that regularly stand at one end, or None if any may.

    A label with few of the relationships is still regular if its nodes have them about as often as those of
    the main label do: 7 of 985 start at an Object, but all 7 Object nodes have one.
    """
    left = nodes[graph.label_set[nodes] != 0]
    total = len(left)
    labels: list[str] = []
    main_rate = 0.0
    while len(left) and (label := _commonest_label(graph, left)):
        fits = _fits(graph, left, [label])
        holders = len(sorted_ids.distinct(left[fits]))
        rate = holders / graph.label_sizes[graph.label_ids[label]]
        is_frequent = fits.sum() >= max(4, _REGULAR_SHARE * total)
        is_usual = (holders >= 2 and rate > 0.5) or (holders >= 5 and rate >= main_rate / 2)
        if not labels or is_frequent or is_usual or not graph.related_classes(label).isdisjoint(labels):
            labels.append(label)
            main_rate = main_rate or rate
        if len(labels) > _MAX_LABELS:
            return None
        left = left[~fits]
    allowed = {graph.label_ids[label] for label in labels}
    excludes_some = any(allowed.isdisjoint(each) for each in graph.label_sets[1:])
    return labels if labels and excludes_some else None


def _other_senses(scope: RelationshipScope, rows: Longs) -> set[int]:
    """The label sets whose relationships mostly misfit: the `genre` of software is no MusicGenre."""
    sets = scope.graph.label_set[scope.subjects]
    totals = np.bincount(sets)
    misfits = np.bincount(sets[rows], minlength=len(totals))
    return set(np.flatnonzero(2 * misfits > totals).tolist()) - {0}


def _used_alike(scope: RelationshipScope, nodes: Ids, misfits: Flags, labels: list[str] | None) -> set[int]:
    """The misfits whose other relationships are mostly ones that only fitting nodes have.

    Latin is no modern language, but people speak it, and what is spoken is nearly always one.
    """
    graph = scope.graph
    if not labels:
        return set()
    own = {graph.slot_of(scope.predicate, target) for target in ("relationship", "incoming relationship")}

    @cache
    def is_telling(slot: int) -> bool:
        relation = RelationshipScope(graph, named_slot(graph, slot)[0])
        ends = relation.subjects if named_slot(graph, slot)[1] == "relationship" else relation.objects
        sample = ends[spaced(len(ends), 500)]
        return len(sample) >= MIN_CASES and bool(_fits(graph, sample, labels).mean() >= 0.8)

    found = set()
    for node in sorted_ids.distinct(nodes[misfits]).tolist():
        slots = graph.cell_slot[graph.first_cell[node] : graph.first_cell[node + 1]].tolist()
        others = {slot for slot in slots if slot >= len(graph.attributes)} - own
        if others and 2 * sum(map(is_telling, others)) >= len(others):
            found.add(node)
    return found


def _lacks_label(graph: IndexedGraph, node: int, labels: list[str], uses: int) -> bool:
    """Whether the node's label is more likely at fault than its relationship.

    It is if other nodes have both its label and the expected one, or if most of its relationships say so.
    """
    if len(labels) > 1 or labels[0] not in graph.label_ids:
        return False
    own = _narrowest_label(graph, node)
    if graph.has_ontology:
        # One region that is also a Country does not make Kentucky one.
        peers = graph.members(own)
        return uses >= 10 or bool(_fits(graph, peers[spaced(len(peers), 200)], labels).mean() >= 0.5)
    slots = graph.cell_slot[graph.first_cell[node] : graph.first_cell[node + 1]]
    degree = int(np.count_nonzero(slots >= len(graph.attributes)))
    wanted = {own, graph.label_ids[labels[0]]}
    return any(wanted <= each for each in graph.label_sets) or (uses >= 3 and uses > 0.75 * degree)


def _narrowest_label(graph: IndexedGraph, node: int) -> int:
    labels = graph.label_sets[int(graph.label_set[node])]
    return max(labels, key=lambda each: (graph.label_rank[each][0], -graph.label_sizes[each], -each))


def _usual_type(scope: RelationshipScope, row: int) -> str | None:
    """The type that nearly all other relationships between such nodes have, if these two lack it."""
    graph = scope.graph
    subject = scope.subjects[row : row + 1]
    target = scope.objects[row : row + 1]
    pairs, relations = graph.types_by_ends
    pair = int(graph.label_set[subject[0]]) << 32 | int(graph.label_set[target[0]])
    start, end = np.searchsorted(pairs, [pair, pair + 1])
    # The types are sorted, so one that most have is in the middle.
    between = relations[start:end]
    usual = between[len(between) // 2]
    count = np.searchsorted(between, usual, "right") - np.searchsorted(between, usual)
    if usual == scope.relation or belief(len(between), int(len(between) - count)) < MIN_BELIEF:
        return None
    name = graph.relations[usual]
    return None if RelationshipScope(graph, name).has(subject, target)[0] else name


def _route(graph: IndexedGraph, starts: list[str] | None, ends: list[str] | None) -> str:
    parts = (("from", starts), ("to", ends))
    return " ".join(
        f"{word} {listed([graph.shown(each) for each in labels])}" for word, labels in parts if labels
    )


ENDS = Family(
    "ends",
    learn,
    check,
    breaks,
    learned={"subject_labels": (list, type(None)), "object_labels": (list, type(None))},
)
