"""Import, beside rdflib-neo4j.

Each tool loads the same plain N-Triples file into an empty embedded Neo4j with the same settings, just
started. Times are of the whole process, in seconds, from one run. rdflib-neo4j runs with batching, its
uniqueness constraint, and names shortened by prefixes that it is given; it stores types only as labels, where
kbgraph also makes a relationship. wordnet30 has IRIs for names here.
"""

import gzip
import json
import os
import re
import sys
from importlib.metadata import version
from pathlib import Path
from urllib.parse import quote

from benchmarks.harness import Setup, kbgraph, measure, table
from kbgraph.graph.vocabulary import RDF_TYPE, RDFS

_WORDNET = "http://example.org/wordnet/"


def run(setup: Setup) -> str:
    rows = []
    files = {
        "dbpedia15k": setup.unpacked("dbpedia15k/all.nt.gz"),
        "wordnet30": _wordnet(setup, whole=False),
        "wordnet30 with types and labels": _wordnet(setup, whole=True),
    }
    for name, path in files.items():
        with setup.home() as home:
            _start_neo4j(home)
            ours = kbgraph("import", path, "--format", "json", environment=home)
        with setup.home() as home:
            login = _start_neo4j(home)
            peer = measure([sys.executable, "-m", __name__, path, _namespaces(path)], {"PEER_LOGIN": login})
        times = [f"{each.seconds:.1f}" for each in (ours, peer)]
        ratio = f"{peer.seconds / ours.seconds:.1f}x"
        rows.append([name, ours.records[0]["statements_read"], *times, ratio])
    return table(["graph", "triples", "kbgraph", f"rdflib-neo4j {version('rdflib-neo4j')}", "speed-up"], rows)


def _start_neo4j(home: dict[str, str]) -> str:
    """Neo4j alone, with no worker beside it. Returns the login."""
    program = (
        "import json; from kbgraph.local.stack import Stack; from kbgraph.settings import Settings; "
        "it = Stack(Settings.from_environment()).neo4j(); "
        "print(json.dumps({'uri': it.uri, 'database': 'neo4j', 'user': it.user, 'pwd': it.password}))"
    )
    return measure([sys.executable, "-c", program], home).output


def _wordnet(setup: Setup, *, whole: bool) -> Path:
    def rows(name: str) -> list[list[str]]:
        with gzip.open(setup.graph(f"wordnet30/{name}.tsv.gz"), "rt", encoding="utf-8") as lines:
            return [line.rstrip("\n").split("\t") for line in lines]

    def iri(name: str) -> str:
        return f"<{_WORDNET}{quote(name, safe='')}>"

    path = setup.scratch / f"wordnet30-{whole}.nt"
    with path.open("w", encoding="utf-8") as output:
        output.writelines(f"{iri(s)} {iri(p)} {iri(o)} .\n" for s, p, o in rows("facts"))
        if not whole:
            return path
        output.writelines(f"{iri(s)} <{RDF_TYPE}> {iri(kind)} .\n" for s, kind in rows("types"))
        output.writelines(
            f"{iri(s)} <{RDFS}label> {json.dumps(label, ensure_ascii=False)} .\n"
            for s, label in rows("labels")
        )
    return path


def _namespaces(path: Path) -> str:
    """Of the predicates and classes. The peer stops at one that has no prefix."""
    names = set()
    with path.open(encoding="utf-8") as lines:
        for line in lines:
            _, predicate, target = line.split(" ", 2)
            names.update([predicate, target[:-3]] if predicate == f"<{RDF_TYPE}>" else [predicate])
    return json.dumps(sorted({re.sub(r"[^/#]*$", "", name[1:-1]) for name in names}))


def _load_with_peer(path: str, namespaces: list[str], login: dict[str, str]) -> None:
    from neo4j import GraphDatabase
    from rdflib import Graph
    from rdflib_neo4j import HANDLE_VOCAB_URI_STRATEGY, Neo4jStore, Neo4jStoreConfig  # type: ignore[import-untyped]

    with GraphDatabase.driver(login["uri"], auth=(login["user"], login["pwd"])) as driver:
        driver.execute_query("CREATE CONSTRAINT IF NOT EXISTS FOR (r:Resource) REQUIRE r.uri IS UNIQUE")
    config = Neo4jStoreConfig(
        auth_data=login,
        custom_prefixes={f"ns{number}": namespace for number, namespace in enumerate(namespaces)},
        handle_vocab_uri_strategy=HANDLE_VOCAB_URI_STRATEGY.SHORTEN,
        batching=True,
    )
    graph = Graph(store=Neo4jStore(config=config))
    graph.parse(path, format="nt")
    graph.close(True)


if __name__ == "__main__":
    _load_with_peer(sys.argv[1], json.loads(sys.argv[2]), json.loads(os.environ["PEER_LOGIN"]))
