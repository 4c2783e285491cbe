"""sameAs links.

`kbgraph link SOURCES… known.nt`, with its defaults, on each set of `links/`. A cluster is known if the CRC-32
of its smallest IRI is a multiple of 5. Precision, recall and F1 are over the pairs of the other clusters, and
for restaurants over that type alone. "No links" gives no known links, and counts all pairs. Index recall is
the share of known links that the index offers as candidates. Time and memory are those of the whole process,
with compiled kernels cached. The added homonyms lack `featureCode`, which gives them away, so they are also
run with that attribute removed from all places.
"""

import gzip
import json
import re
import zlib
from collections import defaultdict
from pathlib import Path

from benchmarks.harness import Measurement, Setup, kbgraph, table
from kbgraph.graph.vocabulary import OWL_SAME_AS

Pairs = set[tuple[str, str]]

SETS = ("settlements", "admin-divisions", "us-counties", "cities", "countries", "oaei2010-restaurants")


def run(setup: Setup) -> str:
    kbgraph("link", *sources(setup, "oaei2010-restaurants"))  # compiles the kernels
    rows = [_row(setup, name, name, sources(setup, name)) for name in SETS]
    crowded = [*sources(setup, "settlements"), setup.data / "links/settlements/homonyms.nt.gz"]
    rows.append(_row(setup, "settlements with homonyms", "settlements", crowded))
    plain = [setup.scratch / file.stem for file in crowded]
    for file, copy in zip(crowded, plain, strict=True):
        copy.write_text(
            "".join(line for line in _lines(file) if "featureCode>" not in line), encoding="utf-8"
        )
    rows.append(_row(setup, "the same, without `featureCode`", "settlements", plain))
    return table(["set", "precision", "recall", "F1", "seconds", "MB", "F1, no links"], rows)


def sources(setup: Setup, name: str) -> list[Path]:
    files = sorted((setup.data / "links" / name).glob("*.nt.gz"))
    return [file for file in files if file.name not in ("links.nt.gz", "homonyms.nt.gz")]


def split(setup: Setup, name: str) -> tuple[Path, Pairs, Pairs]:
    """A file of the known links, those links, and the hidden ones."""
    ends = (re.findall(r"<([^>]*)>", line) for line in _lines(setup.data / "links" / name / "links.nt.gz"))
    pairs = {(min(one, other), max(one, other)) for one, _, other in ends}
    cluster = defaultdict(set)
    for pair in pairs:
        for entity in pair:
            cluster[entity].update(pair)
    known = {pair for pair in pairs if zlib.crc32(min(cluster[pair[0]]).encode()) % 5 == 0}
    file = setup.scratch / f"{name}-known.nt"
    file.write_text(
        "".join(f"<{one}> <{OWL_SAME_AS}> <{other}> .\n" for one, other in known), encoding="utf-8"
    )
    return file, known, pairs - known


def quality(measurement: Measurement, truth: Pairs, files: list[Path]) -> tuple[float, float, float]:
    found = {
        (record["subject"], record["object"]) for record in map(json.loads, measurement.output.splitlines())
    }
    if "restaurant" in files[0].name:
        judged = {
            line[1 : line.index(">")] for file in files for line in _lines(file) if "#Restaurant>" in line
        }
        found = {pair for pair in found if not judged.isdisjoint(pair)}
    right = len(found & truth)
    return right / max(len(found), 1), right / len(truth), 2 * right / (len(found) + len(truth))


def _row(setup: Setup, title: str, name: str, files: list[Path]) -> list[str]:
    known_file, known, hidden = split(setup, name)
    taught = kbgraph("link", *files, known_file, "--format", "json")
    untaught = kbgraph("link", *files, "--format", "json")
    figures = [f"{figure:.3f}" for figure in quality(taught, hidden, files)]
    cost = [f"{taught.seconds:.1f}", f"{taught.megabytes:.0f}"]
    return [title, *figures, *cost, f"{quality(untaught, known | hidden, files)[2]:.3f}"]


def _lines(file: Path) -> list[str]:
    with gzip.open(file, "rt", encoding="utf-8") as lines:
        return list(lines)
