"""Duplicates inside one graph.

`kbgraph link FILE --duplicates`, with no labels and no options, on each set of `duplicates/`. Precision,
recall and F1 are over all pairs inside the clusters; for reverb-base, over the subjects that its truth
lists. Splink runs without labels too, but gets the records as a Parquet table, comparisons and blocks
chosen for each set (`benchmarks/splink_peer.py`), the true share of duplicates, and the best of three
thresholds. Times are those of the whole process. The last set is historical ten times over, each copy with
its letters and digits exchanged, so that the copies describe other people. The matcher was developed with
these four sets in view.
"""

import gzip
import os
import random
import re
import string
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.harness import Measurement, Setup, kbgraph, measure, table

_SETS = ("febrl3", "cora", "historical", "reverb-base")
_COPIES = 10
_PEER = Path(__file__).parent.parent / "splink_peer.py"
_STATEMENT = re.compile(r'<([^>]*)> <([^>]*)> "(.*)" \.')

Clusters = Mapping[str, str]  # by entity


def run(setup: Setup) -> str:
    rows = []
    times = {}
    for name in _SETS:
        folder = setup.data / "duplicates" / name
        (file,) = (each for each in folder.glob("*.gz") if each.name != "clusters.tsv.gz")
        truth = _truth(folder)
        times[name], figures = _ours(file, truth, only_listed=name == "reverb-base")
        peer = ["", "", ""]
        if file.name.startswith("records"):
            f1, seconds = _splink(setup, name, file, truth)
            peer = [f"{f1:.3f}", f"{seconds:.1f}", f"{times[name] / seconds:.2f}"]
        rows.append([name, *figures, *peer])
    seconds, figures = _ours(*_copies(setup), only_listed=False)
    rows.append([f"historical × {_COPIES}", *figures, "", "", ""])
    header = ["set", "precision", "recall", "F1", "seconds", "MB", "Splink's F1", "its seconds", "time ratio"]
    growth = f"{_COPIES} times the records take {seconds / times['historical']:.1f} times as long."
    return f"{table(header, rows)}\n\n{growth}"


def quality(found: Clusters, truth: Clusters) -> tuple[float, float, float]:
    """Pairwise precision, recall and F1. An entity that is not listed is alone."""

    def pairs(clusters: Iterable[object]) -> int:
        return sum(size * (size - 1) // 2 for size in Counter(clusters).values())

    right = pairs((cluster, truth[entity]) for entity, cluster in found.items() if entity in truth)
    believed = pairs(found.values())
    true = pairs(truth.values())
    return right / max(believed, 1), right / true, 2 * right / (believed + true)


def _truth(folder: Path) -> Clusters:
    with gzip.open(folder / "clusters.tsv.gz", "rt", encoding="utf-8") as lines:
        return dict(line.rstrip("\n").split("\t") for line in lines)


def _ours(file: Path, truth: Clusters, *, only_listed: bool) -> tuple[float, list[str]]:
    result = kbgraph("link", file, "--duplicates", "--format", "json")
    found = {end: each["object"] for each in result.records for end in (each["subject"], each["object"])}
    if only_listed:
        found = {entity: cluster for entity, cluster in found.items() if entity in truth}
    figures = [f"{figure:.3f}" for figure in quality(found, truth)]
    return result.seconds, [*figures, f"{result.seconds:.1f}", f"{result.megabytes:,.0f}"]


def _statements(file: Path) -> list[tuple[str, str, str]]:
    with gzip.open(file, "rt", encoding="utf-8") as lines:
        return [(found[1], found[2], found[3]) for found in map(_STATEMENT.match, lines) if found]


def _splink(setup: Setup, name: str, file: Path, truth: Clusters) -> tuple[float, float]:
    """Its F1 and seconds. SPLINK_PYTHON may name an interpreter that has Splink."""
    records: dict[str, dict[str, str]] = defaultdict(dict)
    for entity, predicate, value in _statements(file):
        records[entity] |= {"unique_id": entity, predicate.rpartition("/")[2]: value}
    columns = sorted({key for record in records.values() for key in record})
    path = setup.scratch / f"{name}.parquet"
    pq.write_table(pa.table({key: [each.get(key) for each in records.values()] for key in columns}), path)
    share = sum(size * (size - 1) for size in Counter(truth.values()).values()) / len(records) ** 2
    result: Measurement = measure([os.environ.get("SPLINK_PYTHON", sys.executable), _PEER, name, path, share])
    by_threshold: dict[str, dict[str, str]] = defaultdict(dict)
    for threshold, entity, cluster in (line.split("\t") for line in result.output.splitlines()):
        by_threshold[threshold][entity] = cluster
    return max(quality(found, truth)[2] for found in by_threshold.values()), result.seconds


def _copies(setup: Setup) -> tuple[Path, Clusters]:
    """Sex, occupation and the dates of birth stay, so those are shared by ten times as many records."""
    folder = setup.data / "duplicates" / "historical"
    statements = _statements(folder / "records.nt.gz")
    path = setup.scratch / "copies.nt"
    with path.open("w", encoding="utf-8") as output:
        for copy in range(_COPIES):
            chance = random.Random(copy)
            alphabets = (string.ascii_lowercase, string.digits)
            exchanged = "".join("".join(chance.sample(each, len(each))) for each in alphabets)
            cipher = str.maketrans("".join(alphabets), exchanged)
            for entity, predicate, value in statements:
                is_kept = not copy or "\\" in value or predicate.endswith(("gender", "occupation", "dob"))
                output.write(
                    f'<{entity}-{copy}> <{predicate}> "{value if is_kept else value.translate(cipher)}" .\n'
                )
    truth = _truth(folder).items()
    return path, {
        f"{entity}-{copy}": f"{cluster}-{copy}" for entity, cluster in truth for copy in range(_COPIES)
    }
