"""Edits a graph as any client would, and looks at what is stored."""

from kbgraph.cypher import quote
from kbgraph.runs.import_export import import_sources
from kbgraph.runs.perform import perform
from kbgraph.runs.run_plan import RunPlan
from kbgraph.runs.steps.check_step import CheckStep
from kbgraph.runs.steps.mine_step import MineStep
from kbgraph.runs.steps.propose_step import ProposeStep
from kbgraph.shards import Threads
from kbgraph.store.graph.read_graph import stored_statements


class Clock:
    """Stands still, unless it is given a `step` to take whenever it is read."""

    now, step = 1000.0, 0.0

    def __call__(self):
        self.now += self.step
        return self.now


class Editor:
    def __init__(self, connection):
        self.connection = connection

    def cypher(self, query, **parameters):
        """Without the mark of kbgraph's own transactions."""
        database = self.connection.database
        return [
            each.data()
            for each in self.connection.driver.execute_query(query, parameters, database_=database)[0]
        ]

    def load(self, triples):
        import_sources(self.connection, [list(triples)])

    def add(self, *triples):
        for subject, predicate, target in triples:
            self.cypher(
                "MERGE (s:Resource {uri: $s}) MERGE (o:Resource {uri: $o}) "
                f"CREATE (s)-[:{quote(predicate)}]->(o)",
                s=subject,
                o=target,
            )

    def delete(self, *triples):
        self.cypher(
            "UNWIND $triples AS t MATCH (:Resource {uri: t[0]})-[link]->(:Resource {uri: t[2]}) "
            "WHERE type(link) = t[1] AND link.kb_amended IS NULL DELETE link",
            triples=list(map(list, triples)),
        )

    def run(self, miner=None, propose=None, suspects=0):
        steps = (
            MineStep(miner),
            propose and ProposeStep(propose, is_size_given=True),
            suspects and CheckStep(suspects),
        )
        return perform(
            self.connection, Threads(), RunPlan("run", tuple(filter(None, steps)), engine="kernel")
        )

    def proposals(self, status, kind="fact"):
        rows = self.cypher(
            "MATCH (p:KbProposal {status: $status, kind: $kind}) RETURN p", status=status, kind=kind
        )
        return {(row["p"]["subject"], row["p"]["predicate"], row["p"]["object"]): row["p"] for row in rows}

    def statements(self):
        return {
            tuple(row.values()) for table in stored_statements(self.connection) for row in table.to_pylist()
        }

    def triples(self):
        return {row[:3] for row in self.statements()}
