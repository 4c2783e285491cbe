"""Creates the constraints and indexes that kbgraph needs, and checks the version of the stored format."""

from collections.abc import Callable

from neo4j.exceptions import Neo4jError

from kbgraph.cypher import statement
from kbgraph.errors import KbgraphError
from kbgraph.store.connection import Connection, Transaction, run
from kbgraph.store.graph.filters import changed_filter, store_filter
from kbgraph.store.neo4j_errors import is_forbidden

FORMAT_VERSION = 2

_UNIQUE = {
    "kb_proposal_id": ("KbProposal", "id"),
    "kb_decision_id": ("KbDecision", "id"),
    "kb_run_id": ("KbRun", "id"),
    "kb_relation_uri": ("KbRelation", "uri"),
    "kb_lock_id": ("KbLock", "id"),
    # This makes MERGE safe when two processes create the node at once.
    "kb_meta_single": ("KbMeta", "format_version"),
}
_ATTEMPTS = 10


def ensure_schema(connection: Connection) -> None:
    """Comes before any write, and stores the connection's scope. Once set up, it is one small query.

    It upgrades a database of an earlier format. Reading needs no upgrade.
    """
    version = _stored_version(connection)
    graph_filter = changed_filter(connection)
    if not version:
        _change_schema(connection, _create_schema)
        connection.write(statement("schema/create_meta"), format_version=FORMAT_VERSION)
    elif version < FORMAT_VERSION:
        connection.write(statement("schema/upgrade"), format_version=FORMAT_VERSION)
    if graph_filter:
        store_filter(connection, graph_filter)


def ensure_unique_uri(connection: Connection) -> None:
    """Only an import needs it: a property graph gets no constraint on the user's labels."""
    query = statement("schema/create_constraint", name="n10s_unique_uri", label="Resource", property="uri")
    try:
        _change_schema(connection, lambda transaction: run(transaction, query, {}))
    except KbgraphError as error:
        # A role that may not create constraints can still import, once another has made this one.
        rows = connection.read(statement("schema/unique_properties")) if is_forbidden(error.__cause__) else []
        if not any((row["label"], row["key"]) == ("Resource", "uri") for row in rows):
            raise


def check_format(connection: Connection) -> bool:
    """Whether the database is set up. Writes nothing, and refuses a format from a later kbgraph."""
    return _stored_version(connection) > 0


def _stored_version(connection: Connection) -> int:
    versions = [row["format_version"] for row in connection.read(statement("schema/format_version"))]
    newest: int = max(filter(None, versions), default=0)
    if newest > FORMAT_VERSION:
        raise KbgraphError(
            f"This database was written by a newer kbgraph: its format version is {newest}, and this "
            f"release reads up to {FORMAT_VERSION}. Nothing was changed. Upgrade kbgraph."
        )
    return newest


def _change_schema(connection: Connection, work: Callable[[Transaction], object]) -> None:
    for attempts_left in reversed(range(_ATTEMPTS)):
        try:
            connection.in_write(work)
            return
        except KbgraphError as error:
            if not (attempts_left and _is_lost_race(error.__cause__)):
                raise


def _create_schema(transaction: Transaction) -> None:
    for name, (label, key) in _UNIQUE.items():
        run(transaction, statement("schema/create_constraint", name=name, label=label, property=key), {})
    run(transaction, statement("schema/create_rule_constraint"), {})
    run(transaction, statement("schema/create_proposal_index"), {})
    run(transaction, statement("schema/create_decision_index"), {})


def _is_lost_race(cause: BaseException | None) -> bool:
    """IF NOT EXISTS does not cover a constraint that another process is creating just then."""
    return isinstance(cause, Neo4jError) and ".Schema." in (cause.code or "")
