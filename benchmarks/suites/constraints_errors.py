"""Errors that were in the published data.

Constraints are learned and checked with no settings. The errors of the graphs are those that a reading of the
data turned up (model-labelled); the suite finds them again with plain Python. Hospital's 509 wrong values
come with that data set (Chu, Ilyas, Papotti). The thresholds were chosen with these data sets in view, so
these are not figures for unseen data.
"""

import gzip
from collections.abc import Iterable, Iterator
from pathlib import Path

import pyoxigraph

from benchmarks.constraint_runs import checked
from benchmarks.harness import Setup, table
from benchmarks.planted_errors import EditableGraph
from kbgraph.proposals.proposal import Proposal

Cell = tuple[str, str]  # a node and one of its predicates

_ROYAL = "http://example.org/royal92/schema#"


def run(setup: Setup) -> str:
    rows = []
    for name in ("movies", "northwind", "air-routes", "pole"):
        file = setup.data / "property-graphs" / f"{name}.jsonl.gz"
        findings = checked(file).findings
        flagged = _cells(findings)
        for error, cells in _known_errors(name, EditableGraph(file)):
            rows.append([name, error, len(cells), len(cells & flagged), len(findings)])
    file = setup.graph("royal92/royal92.ttl.gz")
    findings = checked(file).findings
    flagged = _cells(findings)
    for error, places in _impossible_years(file):
        found = sum(any((node, _ROYAL + "birthYear") in flagged for node in nodes) for nodes in places)
        rows.append(["royal92", error, len(places), found, len(findings)])
    errors = table(["graph", "what", "in the data", "reported", "all findings of the graph"], rows)
    return f"{errors}\n\n{_hospital(setup.data / 'errors' / 'hospital')}"


def _cells(findings: Iterable[Proposal]) -> set[Cell]:
    return {(node, each.predicate) for each in findings for node in (each.subject, each.object)}


def _known_errors(name: str, graph: EditableGraph) -> Iterator[tuple[str, set[Cell]]]:
    names = graph.identified().names
    nodes = list(zip(names, graph.labels, graph.properties, strict=True))
    if name == "movies":
        wanted = {"Person": "born", "Movie": "tagline"}
        lacking = {(node, wanted[labels[0]]) for node, labels, own in nodes if wanted[labels[0]] not in own}
        yield "no `born` or `tagline`", lacking
    elif name == "northwind":
        shifted = {node for node, _, own in nodes if any(map(str.isdigit, own.get("shipCountry", "")))}
        yield "a postcode as `shipCountry`", {(node, "shipCountry") for node in shifted}
        yield 'the text "NULL"', {(node, key) for node, _, own in nodes for key in own if own[key] == "NULL"}
    elif name == "air-routes":
        wrong = {node for node, _, own in nodes if own["code"] in ("GCK", "DRV", "WTB")}
        yield "on the wrong continent", {(node, "continent") for node in wrong}
        right = {node for node, _, own in nodes if own.get("country") in ("RU", "TR", "EG")}
        yield "no error: the continent in Russia, Turkey and Egypt", {(node, "continent") for node in right}
    else:
        links = [each for each in graph.relationships if each[1] == "POSTCODE_IN_AREA"]
        values = graph.properties
        misplaced = [
            each for each in links if values[each[0]]["code"].split()[0] != values[each[2]]["areaCode"]
        ]
        yield "a postcode in the wrong area", {(names[start], kind) for start, kind, _ in misplaced}


def _impossible_years(file: Path) -> Iterator[tuple[str, list[tuple[str, ...]]]]:
    parsed = pyoxigraph.parse(gzip.decompress(file.read_bytes()), pyoxigraph.RdfFormat.TURTLE)
    triples = [tuple(getattr(term, "value", "") for term in each.triple) for each in parsed]
    born, died = (
        {node: int(year) for node, name, year in triples if name == _ROYAL + key}
        for key in ("birthYear", "deathYear")
    )
    yield "born after their death", [(node,) for node in born.keys() & died if born[node] > died[node]]
    pairs = [(a, b) for a, name, b in triples if name == _ROYAL + "child" and a in born and b in born]
    yield "born before a parent", [(parent, child) for parent, child in pairs if born[parent] > born[child]]


def _hospital(folder: Path) -> str:
    with gzip.open(folder / "wrong.tsv.gz", "rt", encoding="utf-8") as lines:
        right = {(node, key): value for node, key, value in (line.rstrip("\n").split("\t") for line in lines)}
    found = {
        (each.subject, each.predicate): each.suggestion for each in checked(folder / "records.nt.gz").findings
    }
    hits = len(found.keys() & right)
    suggested = [right.get(cell) == value for cell, value in found.items() if value is not None]
    shares = (hits / len(found), hits / len(right), 2 * hits / (len(found) + len(right)))
    row = ["hospital", len(found), *(f"{share:.3f}" for share in shares), len(suggested), sum(suggested)]
    return table(["table", "findings", "precision", "recall", "F1", "suggestions", "right"], [row])
