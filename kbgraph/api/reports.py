"""The public functions that report on a graph in files or Python objects, and learn its constraints."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING

from kbgraph.api.file_functions import context_of
from kbgraph.errors import InputError
from kbgraph.graph.read_options import ReadOptions, as_names

if TYPE_CHECKING:
    from kbgraph.analysis.build_report import ReportRequest
    from kbgraph.analysis.list_constraints import LearnedConstraints
    from kbgraph.constraints.constraint import Constraint
    from kbgraph.formats.triple_sources import Source
    from kbgraph.reporting.graph_report import Report

    ConstraintSource = str | os.PathLike[str] | Iterable[Constraint]


def report(
    triples: Source | Iterable[Source],
    *,
    constraints: ConstraintSource | None = None,
    kinds: Collection[str] = (),
    cause: str | None = None,
    type_predicates: Collection[str] = (),
    threads: int | None = None,
) -> Report:
    """What is wrong, missing and duplicated in a graph, grouped by cause, worst first.

    With `constraints`, a file of them or those of `learn_constraints`, the graph is held against these.
    """
    from kbgraph.analysis.build_report import build_report

    request = report_request(constraints, kinds, cause)
    reading = ReadOptions(as_names(type_predicates))
    return build_report(context_of(triples, request.reading(reading), threads), request)


def learn_constraints(
    triples: Source | Iterable[Source],
    *,
    exact: bool = False,
    type_predicates: Collection[str] = (),
    threads: int | None = None,
) -> LearnedConstraints:
    """What holds in a graph, with its cases and exceptions. With `exact`, only what has no exception.

    The result is a list, with the methods `to_json`, `to_shacl` and `to_cypher`.
    """
    from kbgraph.analysis.list_constraints import list_constraints

    return list_constraints(context_of(triples, ReadOptions(as_names(type_predicates)), threads), exact=exact)


def report_request(
    constraints: ConstraintSource | None, kinds: Collection[str], cause: str | None
) -> ReportRequest:
    from kbgraph.analysis.build_report import ReportRequest
    from kbgraph.constraints.constraint import Constraint
    from kbgraph.formats.constraints.json_constraints import read_constraint_file

    if isinstance(constraints, str | os.PathLike):
        constraints = read_constraint_file(constraints)
    saved = None if constraints is None else list(constraints)
    if saved is not None and not (saved and all(isinstance(each, Constraint) for each in saved)):
        raise InputError("`constraints` must be the path of a file, or one or more from `learn_constraints`.")
    return ReportRequest(saved, as_names(kinds), cause)
