"""sameAs links.

`kbgraph link SOURCES… known.nt`, with its defaults, on each set of `links/`. A cluster is known if the CRC-32
of its smallest IRI is a multiple of 5. Precision, recall and F1 are over the pairs of the other clusters, and
for restaurants over that type alone. Time and memory are those of the whole process, with the kernels already
compiled. The added homonyms lack `featureCode`, which gives them away, so they are also run with that
attribute removed from all places.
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
    rows = []
    for title, name, files in variants(setup):
        known_file, _, hidden = split(setup, name)
        linked = kbgraph("link", *files, known_file, "--format", "json")
        figures = [f"{figure:.3f}" for figure in quality(linked, hidden, files)]
        rows.append([title, *figures, f"{linked.seconds:.1f}", f"{linked.megabytes:.0f}"])
    return table(["set", "precision", "recall", "F1", "seconds", "MB"], rows)


def variants(setup: Setup) -> list[tuple[str, str, list[Path]]]:
    """Each with its title, its set and its files."""
    crowded = [*sources(setup, "settlements"), setup.data / "links/settlements/homonyms.nt.gz"]
    plain = [setup.scratch / file.stem for file in crowded]
    for file, copy in zip(crowded, plain, strict=True):
        kept = (line for line in _lines(file) if "featureCode>" not in line)
        copy.write_text("".join(kept), encoding="utf-8")
    return [
        *((name, name, sources(setup, name)) for name in SETS),
        ("settlements with homonyms", "settlements", crowded),
        ("the same, without `featureCode`", "settlements", plain),
    ]


def sources(setup: Setup, name: str) -> list[Path]:
    files = sorted((setup.data / "links" / name).glob("*.nt.gz"))
    return [file for file in files if file.name not in ("links.nt.gz", "homonyms.nt.gz")]


def split(setup: Setup, name: str) -> tuple[Path, Pairs, Pairs]:
    """A file of the known links, those links, and the hidden ones."""
    ends = (re.findall(r"<([^>]*)>", line) for line in _lines(setup.data / "links" / name / "links.nt.gz"))
    pairs = {(min(one, other), max(one, other)) for one, _, other in ends}
    cluster: dict[str, set[str]] = defaultdict(set)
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


def _lines(file: Path) -> list[str]:
    with gzip.open(file, "rt", encoding="utf-8") as lines:
        return list(lines)
