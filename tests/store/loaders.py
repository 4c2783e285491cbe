"""One small graph, stored as each kind of loader would store it."""

from collections import defaultdict
from typing import NamedTuple

from kbgraph.cypher import quote
from kbgraph.graph.vocabulary import OWL_SAME_AS, RDF, RDF_TYPE, RDFS
from kbgraph.proposals.proposal import Proposal
from kbgraph.store.results.stored_proposals import add_pending
from kbgraph.store.results.stored_queue import rebuild_pool
from kbgraph.store.schema import ensure_schema
from tests.reference.graphs import families

EX = "http://example.org/"
FACTS, WITHHELD = families(20)
ENTITIES = sorted({name for subject, _, target in FACTS for name in (subject, target)})
SAME_AS = OWL_SAME_AS


def class_of(name):
    return "Town" if name.startswith("town") else "Person"


class Loaded(NamedTuple):
    """How kbgraph should name the things of `FACTS`."""

    entity: object
    predicate: object
    kind: object

    def triple(self, fact):
        return self.entity(fact[0]), self.predicate(fact[1]), self.entity(fact[2])


def create(connection, nodes, links):
    """`nodes` maps a handle to labels and properties, and `links` joins handles."""
    rows = [[handle, labels, properties] for handle, (labels, properties) in nodes.items()]
    query = "UNWIND $rows AS row CREATE (n) SET n = row[2], n:$(row[1]) RETURN row[0] AS handle, id(n) AS id"
    ids = {row["handle"]: row["id"] for row in connection.write(query, rows=rows)}
    by_type = defaultdict(list)
    for subject, kind, target in links:
        by_type[kind].append([ids[subject], ids[target]])
    for kind, pairs in by_type.items():
        ends = "UNWIND $pairs AS pair MATCH (a) WHERE id(a) = pair[0] MATCH (b) WHERE id(b) = pair[1]"
        connection.write(f"{ends} CREATE (a)-[:{quote(kind)}]->(b)", pairs=pairs)


def as_n10s(connection, vocabulary, types, *, neo4j_naming=False):
    """Follows n10s's handleIRI. `vocabulary` and `types` are its handleVocabUris and handleRDFTypes."""
    modes = ["SHORTEN", "SHORTEN_STRICT", "IGNORE", "MAP", "KEEP"]
    prefixes = {EX: "ns0", RDF: "rdf", RDFS: "rdfs"}
    mapped = {EX + "livesIn": "HOME"} if vocabulary == "MAP" else {}

    def token(namespace, local, is_type=False):
        if vocabulary.startswith("SHORTEN"):
            return f"{prefixes[namespace]}__{local}"
        if vocabulary == "KEEP":
            return namespace + local
        return mapped.get(namespace + local, local.upper() if is_type and neo4j_naming else local)

    config = {
        "_handleVocabUris": modes.index(vocabulary),
        "_handleRDFTypes": ["LABELS", "NODES", "LABELS_AND_NODES"].index(types),
        "_applyNeo4jNaming": neo4j_naming,
        "_keepLangTag": True,
    }
    nodes = {"config": (["_GraphConfig"], config)}
    links = [(subject, token(EX, predicate, True), target) for subject, predicate, target in FACTS]
    for name in ENTITIES:
        labels = ["Resource"] + [token(EX, class_of(name))] * (types != "NODES")
        nodes[name] = (labels, {"uri": EX + name, token(RDFS, "label"): f"{name.title()}@en"})
        if types != "LABELS":
            nodes[class_of(name)] = (["Resource"], {"uri": EX + class_of(name)})
            links.append((name, token(RDF, "type", True), class_of(name)))
    if vocabulary.startswith("SHORTEN"):
        nodes["prefixes"] = (["_NsPrefDef"], {prefix: namespace for namespace, prefix in prefixes.items()})
    if mapped:
        nodes["mapping"] = (["_MapDef"], {"_key": "HOME", "_local": "livesIn"})
        nodes["namespace"] = (["_MapNs"], {"_ns": EX, "_prefix": "ex"})
        links.append(("mapping", "_IN", "namespace"))
    create(connection, nodes, links)

    is_local = vocabulary in ("IGNORE", "MAP")
    return Loaded(
        EX.__add__,
        lambda name: token(EX, name, True) if is_local and EX + name not in mapped else EX + name,
        lambda name: name if is_local and types == "LABELS" else EX + name,
    )


def by_rdflib_neo4j(connection, strategy):
    import rdflib
    import rdflib_neo4j

    config = rdflib_neo4j.Neo4jStoreConfig(
        custom_prefixes={"my": EX},
        handle_vocab_uri_strategy=rdflib_neo4j.HANDLE_VOCAB_URI_STRATEGY[strategy],
    )
    graph = rdflib.Graph(store=rdflib_neo4j.Neo4jStore(config, neo4j_driver=connection.driver))
    for fact in FACTS:
        graph.add(tuple(rdflib.URIRef(EX + name) for name in fact))
    for name in ENTITIES:
        graph.add((rdflib.URIRef(EX + name), rdflib.URIRef(RDF_TYPE), rdflib.URIRef(EX + class_of(name))))
        graph.add((rdflib.URIRef(EX + name), rdflib.RDFS.label, rdflib.Literal(name.title())))
    graph.close(True)
    start = {"SHORTEN": "my__", "IGNORE": "", "KEEP": EX}[strategy]
    return Loaded(EX.__add__, start.__add__, start.__add__)


def as_property_graph(connection):
    """Towns and people have the same numbers as ids, and the first facts are there twice."""
    types = {"marriedTo": "MARRIED_TO", "hasChild": "HAS `CHILD`", "livesIn": "LIVES_IN"}
    number = {}
    for kind in ("Person", "Town"):
        number |= {name: at for at, name in enumerate(each for each in ENTITIES if class_of(each) == kind)}
    nodes = {name: ([class_of(name)], {"id": number[name], "name": name.title()}) for name in ENTITIES}
    create(connection, nodes, [(s, types[p], o) for s, p, o in FACTS + FACTS[:9]])
    return Loaded(lambda name: f"{class_of(name)}:{number[name]}", types.get, str)


def dump(connection):
    """Everything in the database, without internal ids."""
    node = "[labels({0}), properties({0})]".format
    rows = connection.read(
        f"MATCH (a) OPTIONAL MATCH (a)-[r]->(b) RETURN {node('a')}, type(r), properties(r), {node('b')}"
    )

    def ordered(value):
        if isinstance(value, dict):
            return sorted((key, str(each)) for key, each in value.items())
        return sorted(map(str, map(ordered, value))) if isinstance(value, list) else value

    return sorted(str([ordered(value) for value in row.values()]) for row in rows)


def queued(connection, *claims):
    """Queues (kind, triple) pairs as a run would, and returns their ids."""
    proposals = [Proposal(kind, *triple, 0.5) for kind, triple in claims]
    ensure_schema(connection)

    def publish(transaction):
        add_pending(transaction, "run-test", "test", proposals)
        rebuild_pool(transaction)

    connection.in_write(publish)
    return [proposal.id for proposal in proposals]
