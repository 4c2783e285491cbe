"""Which engine enumerates a run's candidates."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

from kbgraph.errors import InputError
from kbgraph.graph.snapshot import Snapshot
from kbgraph.mining.context import Enumerator
from kbgraph.mining.methods import ENGINES
from kbgraph.store.connection import Connection
from kbgraph.store.graph.cypher_enumerator import CypherEnumerator

_log = logging.getLogger("kbgraph")

_SECONDS_PER_FACT = 30e-6
_SECONDS_PER_EDGE_WALKED = 3e-6
_MAX_SECONDS_IN_CYPHER = 4.0


def check_engine(engine: str, *, merged: bool) -> None:
    if merged and engine == "cypher":
        raise InputError("--merge-same-as needs the kernel engine: nodes are never merged in the database.")
    if engine not in ENGINES:
        raise InputError(f"There is no engine {engine!r}. Choose one of {', '.join(ENGINES)}.")


@dataclass(frozen=True)
class EngineChoice:
    """Gives mining a Cypher enumerator where that is asked for or quick, and else None for the kernels."""

    engine: str
    connection: Connection
    snapshot: Snapshot
    include_accepted: bool

    def __call__(self, heads: Sequence[int], longest_path: int) -> Enumerator | None:
        if self.engine == "kernel" or not heads:
            return None
        costs = self.snapshot.long_walking_costs if longest_path > 2 else self.snapshot.walking_costs
        seconds = _SECONDS_PER_FACT * longest_path * self.snapshot.relation_sizes[list(heads)].sum()
        seconds += _SECONDS_PER_EDGE_WALKED * costs[list(heads)].sum() * (longest_path > 1)
        estimate = f"about {seconds:,.0f} s" if seconds >= 1 else "under a second"
        if self.engine == "auto" and seconds > _MAX_SECONDS_IN_CYPHER:
            _log.info("Engine: kernel (Cypher would take %s).", estimate)
            return None
        _log.info("Engine: cypher (%s).", estimate)
        return CypherEnumerator(self.connection, self.snapshot, include_accepted=self.include_accepted)
