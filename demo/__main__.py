"""`python -m demo`: withholds facts from the graph of places, runs kbgraph, and counts how many come back."""

import json
import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import click
from pyoxigraph import NamedNode, RdfFormat, Triple, serialize

from demo import places
from kbgraph.graph.vocabulary import OWL_SAME_AS, RDF_TYPE

_WITHHELD_SHARE = 0.1
_KNOWN_LINKS = slice(None, None, 5)
_TOPS = (10, 100, 500)


@click.command()
@click.option("--folder", type=click.Path(path_type=Path, resolve_path=True), default=".build/demo")
def main(folder: Path) -> None:
    """Run the main job on a graph of places, in a home of its own under FOLDER."""
    home = folder / "home"
    os.environ.update(KBGRAPH_HOME=str(home), NEO4J_URI="", CELERY_BROKER_URL="")
    if home.exists():
        _kbgraph("down")
        shutil.rmtree(home)
    folder.mkdir(parents=True, exist_ok=True)
    files, withheld = _write_sources(folder)
    links = places.same_countries()
    files.append(folder / "known.nt")
    known = [
        Triple(NamedNode(one), NamedNode(OWL_SAME_AS), NamedNode(other)) for one, other in links[_KNOWN_LINKS]
    ]
    serialize(known, files[-1], RdfFormat.N_TRIPLES)
    del links[_KNOWN_LINKS]
    print(f"Built a graph of places and withheld {len(withheld):,} of its facts, a tenth,")
    print(f"and {len(links)} of the sameAs links between its two sources, four fifths.\n", flush=True)

    try:
        _kbgraph("run", *map(str, files))
        listed = _kbgraph(
            "review", "list", "--kind", "fact", "--top", str(max(_TOPS)), "--format", "json", capture=True
        )
        queue = [json.loads(line) for line in listed.splitlines()]
        print("\nThe best proposal, accepted:\n", flush=True)
        _kbgraph("review", "show", queue[0]["id"])
        _kbgraph("review", "accept", queue[0]["id"], "--by", "demo")
        print("\nLinks between the two sources, and the least sure of them:\n", flush=True)
        linked = [
            json.loads(line) for line in _kbgraph("link", "--format", "json", capture=True).splitlines()
        ]
        _kbgraph("review", "list", "--kind", "sameAs", "--top", "5")
        print(flush=True)
        _kbgraph("review", "show", linked[-1]["id"])
    finally:
        _kbgraph("down")

    print()
    for top in _TOPS:
        found = sum((each["subject"], each["predicate"], each["object"]) in withheld for each in queue[:top])
        print(f"{found} of the top {min(top, len(queue))} proposals are withheld facts.")
    right = len({(each["subject"], each["object"]) for each in linked} & set(links))
    print(f"{right} of the {len(linked)} proposed links are right, out of {len(links)} that were withheld.")
    print(f"\nTo explore it: KBGRAPH_HOME={home} {Path(sys.executable).with_name('kbgraph')} up")


def _write_sources(folder: Path) -> tuple[list[Path], set[tuple[str, ...]]]:
    rng = random.Random(0)
    files = []
    withheld = set()
    for name, triples in (("geonames", places.geonames()), ("iso", places.iso())):
        kept: list[Triple] = []
        for triple in dict.fromkeys(triples):
            is_fact = isinstance(triple.object, NamedNode) and triple.predicate.value != RDF_TYPE
            if is_fact and rng.random() < _WITHHELD_SHARE:
                withheld.add(
                    tuple(str(term)[1:-1] for term in (triple.subject, triple.predicate, triple.object))
                )
            else:
                kept.append(triple)
        files.append(folder / f"{name}.nt")
        serialize(kept, files[-1], RdfFormat.N_TRIPLES)
    return files, withheld


def _kbgraph(*arguments: str, capture: bool = False) -> str:
    command = [sys.executable, "-m", "kbgraph", *arguments]
    result = subprocess.run(
        command, stdout=subprocess.PIPE if capture else None, encoding="utf-8", check=False
    )
    if result.returncode:
        sys.exit(result.returncode)
    return result.stdout


main()
