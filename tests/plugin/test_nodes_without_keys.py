"""The procedures find nodes that have no key, and take display names."""

from kbgraph.store.graph.read_graph import read_graph
from tests.plugin.test_procedures import call, embedded_only, refusal
from tests.review.cast import queue_roles
from tests.store.loaders import queued


@embedded_only
def test_a_node_without_a_key_is_explained_marked_and_unmarked(server):
    _, knows = queue_roles(server.connection)
    assert [row["id"] for row in call(server, "proposals", {"entity": "Al"})] == [knows]
    assert "could be any of Cy (Movie)" in refusal(server, "proposals", {"entity": "Cy"})
    drawn = [
        value for row in call(server, "explain", knows) for value in row.values() if isinstance(value, list)
    ]
    assert "Al" in {node.get("name") for nodes in drawn for node in nodes if hasattr(node, "labels")}

    server.cypher("UNWIND [1, 2] AS copy CREATE ({size: 0.5})")
    twins = [name for name in read_graph(server.connection).entities if name.startswith(":~")]
    [same] = queued(server.connection, ("fact", (twins[1], "NEAR", twins[0])))
    assert {row["status"] for row in call(server, "accept", [knows, same])} == {"accepted"}
    marked = "MATCH (n) WHERE n.kb_name IS NOT NULL RETURN n.kb_name AS name ORDER BY name"
    assert [row["name"] for row in server.cypher(marked)] == [*twins, 'Person:~{"name":"Al"}']
    call(server, "undo")
    assert server.cypher(marked) == server.cypher("MATCH ()-[r {kb_amended: true}]->() RETURN r") == []
