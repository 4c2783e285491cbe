"""Records which state of the graph a run's results are about, so that sync need not repeat the run."""

from collections.abc import Iterable
from functools import partial

from kbgraph.graph.digest import Digest
from kbgraph.store.runs.run_results import RunResults
from kbgraph.store.sync.coverage import store_coverage


def record_coverage(results: RunResults, names: Iterable[str], digest: Digest) -> None:
    """`names` are results, such as "horn" or "propose"."""
    for name in names:
        # Only proposing is repeated around the entities that changed, which takes the whole digest.
        data = digest.to_bytes(whole=name == "propose")
        results.writes.append(partial(store_coverage, step=name, digest=data))
