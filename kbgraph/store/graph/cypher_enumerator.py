"""The Cypher engine of mining, which enumerates paths and cycles inside the database."""

from collections.abc import Sequence

import numpy as np

from kbgraph import progress
from kbgraph.counting.rule_counter import balanced_ranges
from kbgraph.cypher import statement
from kbgraph.graph.snapshot import Snapshot
from kbgraph.mining.context import SupportedBodies
from kbgraph.store.connection import Connection
from kbgraph.store.graph.layout import Layout
from kbgraph.store.graph.read_graph import entity_ids


class CypherEnumerator:
    """Finds candidate rule bodies with Cypher.

    It reports in the snapshot's ids, and walks only the relations that are facts there.
    """

    def __init__(self, connection: Connection, snapshot: Snapshot, *, include_accepted: bool) -> None:
        self._connection = connection
        self._snapshot = snapshot
        self._include_accepted = include_accepted
        layout = Layout.load(connection)
        types = list(filter(layout.graph_filter.includes_type, layout.token_map.relationship_types))
        relations = snapshot.graph.relations.ids_of(map(layout.predicate_of, types)).tolist()
        self._step_of = {
            name: 2 * relation for name, relation in zip(types, relations, strict=True) if relation >= 0
        }
        self._left_out = _left_out(connection, layout, list(self._step_of)) if self._step_of else []

    def paths(self, heads: Sequence[int], length: int, *, distinct: bool) -> SupportedBodies:
        return self._enumerate(f"candidates/paths_{length}", heads, length, distinct)

    def parallel_pairs(self, heads: Sequence[int], *, distinct: bool) -> SupportedBodies:
        return self._enumerate("candidates/parallel_pairs", heads, 2, distinct)

    def _enumerate(self, name: str, heads: Sequence[int], length: int, distinct: bool) -> SupportedBodies:
        costs = self._snapshot.walking_costs[list(heads)].astype(np.float64)
        parameters = {
            "step_of": self._step_of,
            "left_out": self._left_out,
            "distinct": distinct,
            "include_accepted": self._include_accepted,
        }
        found = []
        with progress.task("Enumerating in Cypher", float(costs.sum())) as advance:
            # Each query text is planned anew, so small heads share one.
            for part in balanced_ranges(costs, 1):
                wanted = set(heads[part])
                if types := [token for token, step in self._step_of.items() if step >> 1 in wanted]:
                    rows = self._connection.read(statement(name, heads=types), **parameters)
                    found += [(row["head"] >> 1, *row["steps"], row["pairs"], row["tuples"]) for row in rows]
                advance(float(costs[part].sum()))
        table = np.array(sorted(found), dtype=np.int64).reshape(-1, length + 3)
        return SupportedBodies(
            table[:, 0].astype(np.int32), table[:, 1:-2].astype(np.int32), table[:, -2], table[:, -1]
        )


def _left_out(connection: Connection, layout: Layout, types: list[str]) -> list[int]:
    """The nodes that a walk could reach, and that are no entities."""
    has_uris_only = not (layout.graph_filter.has_keys or layout.graph_filter.filters_nodes)
    ids = connection.read(statement("candidates/joined_nodes", types=types), all=not has_uris_only)[0]["ids"]
    return sorted(ids if has_uris_only else set(ids) - entity_ids(connection, layout))
