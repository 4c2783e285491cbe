"""The W3C's RDF test suites.

All tests of RDF 1.1's five syntaxes, from `syntax/w3c-rdf11.tar.gz`. Each valid file is imported into an
empty Neo4j with `--base` and exported. The export must be isomorphic to the test's result, or for a syntax
test to Oxigraph's strict reading of the file, and `--strict` must read the same triples. Graph names are not
stored, so the graphs of a dataset are merged before they are compared. A valid file with no triples is
imported with `--allow-empty`. Each invalid file must be refused by `--strict`. No test is excluded.
"""

import io
import logging
import os
import tarfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from unittest.mock import patch

import click
from pyoxigraph import CanonicalizationAlgorithm, Dataset, Quad, RdfFormat, parse

import kbgraph
from benchmarks.harness import Setup, table
from kbgraph.formats.file_options import File
from kbgraph.formats.triple_sources import read_statements

_SUITES = {
    "rdf-n-triples": RdfFormat.N_TRIPLES,
    "rdf-n-quads": RdfFormat.N_QUADS,
    "rdf-turtle": RdfFormat.TURTLE,
    "rdf-trig": RdfFormat.TRIG,
    "rdf-xml": RdfFormat.RDF_XML,
}
_HERE = "manifest:/"


@dataclass(frozen=True)
class Case:
    """One file of a W3C suite, with the verdict or the triples that are expected of it."""

    file: File
    is_valid: bool
    result: Path | None


def run(setup: Setup) -> str:
    with tarfile.open(setup.data / "syntax" / "w3c-rdf11.tar.gz") as archive:
        archive.extractall(setup.scratch, filter="data")
    rows = []
    failures = []
    with (
        setup.home() as home,
        patch.dict(os.environ, home),
        patch.object(logging.getLogger("kbgraph"), "disabled", True),
        kbgraph.connect() as database,
    ):
        for suite, syntax in _SUITES.items():
            counts = Counter[str]()
            for case in _cases(setup.scratch / "rdf11" / suite):
                expected = _expected(case, syntax) if case.is_valid else None
                fault = (
                    _refusal_fault(case) if expected is None else _round_trip_fault(database, case, expected)
                )
                kind = "valid" if case.is_valid else "invalid"
                counts.update([kind, f"{kind} right" * (not fault), "empty" * (expected == set())])
                if fault:
                    failures.append(f"{suite}/{Path(case.file).name}: {fault}")
            right = [f"{counts[f'{kind} right']} of {counts[kind]}" for kind in ("valid", "invalid")]
            rows.append([syntax.name, right[0], counts["empty"], right[1]])
    figures = table(["syntax", "valid, with the right graph", "of those, empty", "invalid, refused"], rows)
    if failures:
        raise click.ClickException("\n".join([figures, *failures]))
    return figures


def _cases(folder: Path) -> Iterator[Case]:
    described: dict[object, dict[str, str]] = defaultdict(dict)
    for quad in parse(path=folder / "manifest.ttl", base_iri=_HERE):
        value = getattr(quad.object, "value", "")
        described[quad.subject][quad.predicate.value.rpartition("#")[2]] = value.removeprefix(_HERE)
    base = next((each["assumedTestBase"] for each in described.values() if "assumedTestBase" in each), None)
    for test in described.values():
        if "action" in test:
            file = File(folder / test["action"], base=base and base + test["action"])
            yield Case(
                file, "Negative" not in test["type"], folder / test["result"] if "result" in test else None
            )


def _expected(case: Case, syntax: RdfFormat) -> set[Quad]:
    if case.result:
        return _canonical(parse(path=case.result))
    return _canonical(parse(path=Path(case.file), format=syntax, base_iri=case.file.base))


def _canonical(quads: Iterable[Quad]) -> set[Quad]:
    dataset = Dataset(Quad(quad.subject, quad.predicate, quad.object) for quad in quads)
    dataset.canonicalize(CanonicalizationAlgorithm.UNSTABLE)
    return set(dataset)


def _round_trip_fault(database: kbgraph.Database, case: Case, expected: set[Quad]) -> str | None:
    file = replace(case.file, allow_empty=not expected)
    exported = io.BytesIO()
    database._session.connection.write("MATCH (node:Resource) DETACH DELETE node")
    try:
        database.import_triples(file)
        if _rows(file) != _rows(replace(file, strict=True)):
            return "--strict reads other triples"
    except kbgraph.InputError as error:
        return str(error)
    database.export(exported)
    return (
        None if _canonical(parse(exported.getvalue(), RdfFormat.N_TRIPLES)) == expected else "another graph"
    )


def _refusal_fault(case: Case) -> str | None:
    try:
        _rows(replace(case.file, strict=True, allow_empty=True))
    except kbgraph.InputError:
        return None
    return "accepted"


def _rows(file: File) -> list[object]:
    return [row for batch in read_statements([file]) for row in batch.to_pylist()]
