"""A property graph whose ACTED_IN relationships all have roles."""

from kbgraph.graph.labels import Labels
from kbgraph.proposals.proposal import Proposal
from kbgraph.store.graph.read_graph import read_graph
from kbgraph.store.runs.run_results import recorded_run


def queue_roles(connection):
    """The ids of two proposals: that Cy acted in the film Cy, and that Cy knows Al, who has no key."""
    connection.write(
        "CREATE (film:Movie {title: 'Cy'}), (:Person {id: 1, name: 'Cy'}), (al:Person {name: 'Al'}), "
        "(bo:Person {id: 2, name: 'Bo'}), (al)-[:KNOWS {close: true}]->(bo), (bo)-[:KNOWS]->(al), "
        "(al)-[:ACTED_IN {roles: ['Tank'], since: date('1999-01-01'), lead: true}]->(film), "
        "(bo)-[:ACTED_IN {roles: ['Dozer'], since: date('1999-01-02')}]->(film)"
    )
    labels = Labels(read_graph(connection))
    triples = [("Person:1", "ACTED_IN", "Movie:Cy"), ("Person:1", "KNOWS", 'Person:~{"name":"Al"}')]
    proposals = [Proposal("fact", *triple, 0.9, labels=labels.of(triple)) for triple in triples]
    with recorded_run(connection, "run", {}) as results:
        results.proposals["propose"] = proposals
    return [proposal.id for proposal in proposals]
