"""A small property graph, with one hand-made finding for each change that accepting can make."""

from kbgraph.constraints.constraint import Constraint, ConstraintCheck
from kbgraph.graph.vocabulary import RDF_TYPE, XSD
from kbgraph.proposals.proposal import Proposal, Repair
from kbgraph.store.results.stored_constraints import replace_constraints
from kbgraph.store.runs.run_results import recorded_run

KEY = "it`s <<label>>"  # a property key that must stay text
GRAPH = """
CREATE (tea:Product {id: 'tea', price: -1, tags: ['hot', 'NULL']}),
       (:Product {id: 'jam', `it``s <<label>>`: 'x'}),
       (:Category {id: 'drinks'})<-[:IN]-(tea), (:Supplier {id: 'acme'})-[:SUPPLIES]->(tea),
       (:Offer {id: 'one'})
"""
MANY = 140  # more than the findings that get nodes in a small graph


def constraint(family, predicate):
    return Constraint(family, "Product", predicate, {}, {"low": 0}, f"{family} of {predicate}", 200, 2, 0.9)


RANGE = constraint("range", "price")
REQUIRED = constraint("required", "since")
PLACEHOLDER = constraint("placeholder", "region")


def finding(kind, subject, predicate, value, repair, cause=REQUIRED, score=0.9, **others):
    reason = "198 of 200 Product nodes are fine"
    return Proposal(
        kind, subject, predicate, value, score, reason=reason, constraint=cause.id, repair=repair, **others
    )


def gap(predicate, value, target="property", datatype=None):
    return finding("gap", "Product:jam", predicate, value, Repair(target, "add", None, None, datatype))


PRICE = finding(
    "value",
    "Product:tea",
    "price",
    "-1",
    Repair("property", "replace", XSD + "integer"),
    RANGE,
    suggestion="1",
)
TAG = finding("value", "Product:tea", "tags", "NULL", Repair("property", "remove"), RANGE)
SINCE = gap("since", "2020-02-29", datatype=XSD + "date")
ODD_KEY = finding("gap", "Product:tea", KEY, "' DETACH DELETE node //", Repair("property", "add"))
NO_PRICE = gap("price", "", datatype=XSD + "integer")
LABEL = gap(RDF_TYPE, "Offer", "label")
CATEGORY = gap("IN", "Category:drinks", "relationship")
NO_SUPPLIER = gap("SUPPLIES", "", "incoming relationship")
NO_CUSTOMER = gap("SUPPLIES", "", "relationship")
FINDINGS = [PRICE, TAG, SINCE, ODD_KEY, NO_PRICE, LABEL, CATEGORY, NO_SUPPLIER, NO_CUSTOMER]
NULLS = [
    finding(
        "value", f"Product:p{n}", "region", "NULL", Repair("property", "remove"), PLACEHOLDER, 0.8 - n / 1e3
    )
    for n in range(MANY)
]


def create_shop(connection, findings=FINDINGS):
    connection.write(GRAPH)
    if len(findings) >= MANY:
        connection.write(
            "UNWIND range(0, $last) AS n CREATE (:Product {id: 'p' + n, region: 'NULL'})", last=MANY - 1
        )
    store_findings(connection, findings)


def store_findings(connection, findings, constraints=(RANGE, REQUIRED, PLACEHOLDER)):
    with recorded_run(connection, "check", {}) as results:
        results.proposals["constraints"] = findings
        check = ConstraintCheck(list(constraints), findings)
        results.writes.append(lambda transaction: replace_constraints(transaction, check))


def owners_graph(connection):
    """By the id of each node: its labels, its properties and its outgoing relationships."""
    rows = connection.read(
        "MATCH (n) WHERE NOT labels(n)[0] STARTS WITH 'Kb' RETURN properties(n) AS properties, "
        "COLLECT { UNWIND labels(n) AS label RETURN label ORDER BY label } AS labels, "
        "COLLECT { MATCH (n)-[r]->(m) RETURN [type(r), m.id, r.kb_amended] AS r ORDER BY r } AS links"
    )
    return {
        row["properties"]["id"]: {
            **{key: sorted(value) if key[:3] == "kb_" else value for key, value in row["properties"].items()},
            "labels": row["labels"],
            "links": row["links"],
        }
        for row in rows
    }
