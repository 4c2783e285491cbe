"""sameAs links on more entities.

`kbgraph link` on the generated sources of `tests/linking/synthetic.py`, with a fifth of the links known.
Their words follow Zipf's law, so the commonest are in a large share of all entities. Generated data shows how
the time grows, and says little about accuracy on real data.
"""

from importlib import import_module

from benchmarks.harness import Setup, kbgraph, table

_SIZES = (4_000, 40_000)


def run(setup: Setup) -> str:
    synthetic = import_module("tests.linking.synthetic")
    rows = []
    kbgraph("link", synthetic.people(100).write(setup.scratch / "small.nt"))  # compiles the kernels
    for kind in ("products", "publications", "people"):
        seconds = []
        cells = []
        for size in _SIZES:
            world = getattr(synthetic, kind)(size, seed=100)
            known = world.truth[::5]
            linked = kbgraph("link", world.write(setup.scratch / "all.nt", known), "--format", "json")
            found = [(record["subject"], record["object"]) for record in linked.records]
            seconds.append(linked.seconds)
            cells += [f"{synthetic.f1(found, set(world.truth) - set(known)):.3f}", f"{linked.seconds:.1f}"]
        rows.append([kind, *cells, f"{seconds[1] / seconds[0]:.1f}"])
    header = [f"{what}, {size:,} things" for size in _SIZES for what in ("F1", "seconds")]
    return table(["kind", *header, "times as long"], rows)
