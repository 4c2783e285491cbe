"""Errors planted in property graphs.

Each graph gets 10 errors of each of seven kinds (3 on movies), with each of three seeds: reversed and
mislabelled relationships, second values, missing relationships and properties, numbers 100 times the
largest, and text for a number. They are spread evenly over types and properties, so small labels get as
many as large ones. An error is planted only where the data can show it: a reversal between two different
labels, a second or missing relationship where 97% of a label have exactly one, a missing property where 95%
have it. kggen-apple, with one label and one property, has no such place. An error is found if a finding
names its nodes and its type or property. The last two columns are about the other findings: the share of
those from before the planting that are still there, and how many new ones concern no node that was edited.
"""

from collections import Counter
from collections.abc import Iterable

from benchmarks.constraint_runs import checked
from benchmarks.harness import Setup, table
from benchmarks.planted_errors import EditableGraph, Planted, plant_errors
from kbgraph.proposals.proposal import Proposal

_GRAPHS = {"movies": 3, "northwind": 10, "air-routes": 10, "pole": 10, "graphrag-carol": 10}
_SEEDS = (1, 2, 3)


def run(setup: Setup) -> str:
    rows = []
    for name, count in _GRAPHS.items():
        file = setup.data / "property-graphs" / f"{name}.jsonl.gz"
        before = _places(checked(file).findings, EditableGraph(file))
        totals: Counter[str] = Counter()
        missed: Counter[str] = Counter()
        for seed in _SEEDS:
            graph = EditableGraph(file)
            planted = plant_errors(graph, count, seed)
            after = _places(checked(graph.write(setup.scratch / "planted.jsonl")).findings, graph)
            edited = {node for each in planted for node in each.nodes}
            others = {place for place in before if edited.isdisjoint(place[0])}
            missed.update(each.kind for each in planted if not is_found(each, after))
            totals.update(
                planted=len(planted),
                others=len(others),
                kept=len(others & after),
                new=sum(edited.isdisjoint(nodes) for nodes, _ in after - before),
            )
        found = 1 - missed.total() / totals["planted"]
        kept = f"{totals['kept'] / totals['others']:.1%}" if totals["others"] else "none before"
        kinds = ", ".join(f"{number} {kind}" for kind, number in missed.items())
        rows.append([name, totals["planted"], f"{found:.1%}", kinds, kept, totals["new"]])
    return table(["graph", "planted", "found", "missed", "others unchanged", "others new"], rows)


Place = tuple[tuple[int, ...], str]


def is_found(error: Planted, places: set[Place]) -> bool:
    return any(predicate == error.predicate and set(error.nodes) <= set(nodes) for nodes, predicate in places)


def _places(findings: Iterable[Proposal], graph: EditableGraph) -> set[Place]:
    """Each finding's nodes and predicate. Positions outlast an edit that renames a node without a key."""
    position = {name: node for node, name in enumerate(graph.identified().names)}
    return {
        (
            (position[each.subject], *([position[each.object]] if each.kind == "suspect" else [])),
            each.predicate,
        )
        for each in findings
    }
