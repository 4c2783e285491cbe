"""Reports on the database's graph, and lists its constraints. A login that may only read is enough."""

from kbgraph.analysis.build_report import Decided, ReportRequest, build_report
from kbgraph.analysis.list_constraints import LearnedConstraints, list_constraints
from kbgraph.analysis.load_database import read_snapshot
from kbgraph.graph.read_options import ReadOptions
from kbgraph.mining.context import Context
from kbgraph.proposals.kinds import KINDS
from kbgraph.reporting.graph_report import Report
from kbgraph.shards import Threads
from kbgraph.store.connection import Connection
from kbgraph.store.results.stored_constraints import rejected_ids
from kbgraph.store.results.stored_proposals import decided_triples


def report_database(connection: Connection, options: ReadOptions, request: ReportRequest) -> Report:
    context = Context(read_snapshot(connection, options, literals=True), Threads())
    decided = Decided(rejected_ids(connection), {kind: decided_triples(connection, kind) for kind in KINDS})
    return build_report(context, request, decided)


def constraints_of_database(
    connection: Connection, options: ReadOptions, *, exact: bool
) -> LearnedConstraints:
    context = Context(read_snapshot(connection, options, literals=True), Threads())
    return list_constraints(context, exact=exact, rejected=rejected_ids(connection))
