"""Sums up what waits for review as a report, and keeps the graph's schema for the page that shows it."""

import threading
import time
from collections.abc import Iterator, Sequence

import numpy as np

from kbgraph.proposals.feedback_features import FeedbackFeature
from kbgraph.proposals.proposal import Proposal
from kbgraph.reporting.causes import BELIEVED, Cause, cause_id, with_cause, worst_first
from kbgraph.reporting.graph_report import Report
from kbgraph.reporting.graph_schema import GraphSchema, schema_of
from kbgraph.review.review_queue import ReviewQueue, flags_of
from kbgraph.store.connection import Connection
from kbgraph.store.results.listings import graph_version
from kbgraph.store.results.stored_constraints import stored_check
from kbgraph.store.sync.change_counters import read_change_counters

_EXAMPLES = 4
_QUICK_RELATIONSHIPS = 500_000
# Edits in Cypher may leave no mark, so a schema also expires: later, the longer it took to read.
_SECONDS_KEPT = 30
_KEPT_PER_SECOND_READ = 100


def pending_report(connection: Connection, queue: ReviewQueue) -> Report:
    """The believed proposals that are pending, by cause. It reads the stored results, and not the graph."""
    check = stored_check(connection)
    backed = [each for each in check.findings if cause_id(each) == each.constraint]
    causes = [*Report.of(backed, check.constraints).causes, *_other_causes(queue, backed)]
    return Report(worst_first(causes), check.constraints, unchecked=check.unchecked)


def _other_causes(review_queue: ReviewQueue, counted: Sequence[Proposal]) -> Iterator[Cause]:
    """Those that no constraint explains. They may be many, so only a few of each are fetched."""
    queue = review_queue.current()
    wanted = queue.is_pending & (queue.scores >= BELIEVED) & ~flags_of(queue, [each.id for each in counted])
    positions = np.flatnonzero(wanted)
    positions = positions[np.argsort(-queue.scores[positions], kind="stable")]
    relations = queue.proposals.features[positions, FeedbackFeature.RELATION]
    groups = [positions[relations == relation] for relation in np.unique(relations)]
    if not groups:
        return
    first_few = np.concatenate([group[:_EXAMPLES] for group in groups])
    fetched = {each.id: with_cause(each) for each in review_queue.fetch(queue, first_few)}
    for group in groups:
        if examples := [fetched[id] for id in queue.proposals.ids(group[:_EXAMPLES]) if id in fetched]:
            yield Cause(cause_id(examples[0]), len(group), float(queue.scores[group].mean()), examples)


class SchemaCache:
    """Reads the graph when first asked, and again once that has changed. Threads may share it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._schema: GraphSchema | None = None
        self._version: object = None
        self._expires = 0.0

    def current(self, connection: Connection, *, even_if_slow: bool = False) -> GraphSchema | None:
        """None if the graph would have to be read, and is too large to do that unasked."""
        from kbgraph.graph.labels import Labels
        from kbgraph.store.graph.read_graph import read_graph

        with self._lock:
            started = time.monotonic()
            counters = read_change_counters(connection)
            version = (graph_version(connection), counters.links, counters.entities)
            if version != self._version or self._expires < started:
                if max(counters.links, counters.entities) > _QUICK_RELATIONSHIPS and not even_if_slow:
                    return None
                graph = read_graph(connection)
                self._schema = schema_of(graph, Labels(graph))
                self._version = version
                now = time.monotonic()
                self._expires = now + max(_SECONDS_KEPT, _KEPT_PER_SECOND_READ * (now - started))
            return self._schema
