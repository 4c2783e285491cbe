"""Turns the errors of Neo4j and its driver into ones that a user can act on."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from neo4j.exceptions import (
    AuthError,
    DriverError,
    IncompleteCommit,
    Neo4jError,
    NotALeader,
    ServiceUnavailable,
)

from kbgraph.errors import KbgraphError

_FORBIDDEN = "Neo.ClientError.Security.Forbidden"
_READ_ONLY = (
    "Neo.ClientError.General.WriteOnReadOnlyAccessDatabase",
    "Neo.ClientError.General.ForbiddenOnReadOnlyDatabase",
)
# All missing privileges share one code, so only the message tells them apart. It is always shown as well.
_PRIVILEGES = {
    r"Schema operation 'create_constraint'": "CREATE CONSTRAINT ON DATABASE",
    r"Schema operation 'create_index'": "CREATE INDEX ON DATABASE",
    r"Schema operation 'drop_constraint'": "DROP CONSTRAINT ON DATABASE",
    r"Schema operation 'drop_index'": "DROP INDEX ON DATABASE",
    r"Schema operation": "CONSTRAINT MANAGEMENT and INDEX MANAGEMENT ON DATABASE",
    r"Show constraints": "SHOW CONSTRAINT ON DATABASE",
    r"Show indexes": "SHOW INDEX ON DATABASE",
    r"Creating new ": "NAME MANAGEMENT ON DATABASE",
    r"(Create|Delete|Set|Remove|Write) ": "WRITE ON GRAPH",
    r"(Database )?access ": "ACCESS ON DATABASE",
    r"Executing (\w+ )?procedure": "EXECUTE PROCEDURE db.* ON DBMS",
}


def is_forbidden(error: BaseException | None) -> bool:
    """Whether the login lacks a privilege."""
    return isinstance(error, Neo4jError) and error.code == _FORBIDDEN


def is_read_only(error: BaseException | None) -> bool:
    """Whether the database takes no writes from anyone."""
    return isinstance(error, Neo4jError) and error.code in _READ_ONLY


@contextmanager
def explained(database: str | None) -> Iterator[None]:
    """The driver's error stays as the cause."""
    try:
        yield
    except Neo4jError as error:
        raise KbgraphError(_of_server(error, database)) from error
    except IncompleteCommit as error:
        raise KbgraphError(
            "The connection to Neo4j broke during a commit, so the change is stored either whole or not "
            "at all. See which before you repeat it."
        ) from error
    except ServiceUnavailable as error:
        reason = str(error).partition("\n")[0]
        raise KbgraphError(f"Cannot reach Neo4j: {reason} Check NEO4J_URI or `kbgraph status`.") from error
    except DriverError as error:
        raise KbgraphError(f"The connection to Neo4j failed: {error}") from error


def _of_server(error: Neo4jError, database: str | None) -> str:
    if isinstance(error, AuthError):
        return "Neo4j refused the login. Check NEO4J_USERNAME and NEO4J_PASSWORD."
    if isinstance(error, NotALeader):
        return (
            "This Neo4j server is not its cluster's leader, so it takes no writes. Connect with neo4j:// or "
            "neo4j+s://, which find the leader, and check that the cluster has one."
        )
    if is_read_only(error):
        return f"Neo4j refused: {error.message} With read access alone, `kbgraph mine` and `export` work."
    if is_forbidden(error):
        return f"Neo4j refused: {error.message} {_needed(error.message or '')}"
    if error.code == "Neo.ClientError.Database.DatabaseNotFound":
        which = f"no database {database!r}" if database else "no home database for this login"
        return f"Neo4j has {which}. Choose one with NEO4J_DATABASE, or in Python with `database=`."
    return f"Neo4j reported: {error.message} ({error.code})"


def _needed(message: str) -> str:
    listed = "The manual's page own-neo4j.md lists the privileges that each command needs."
    for pattern, privilege in _PRIVILEGES.items():
        if re.match(pattern, message, re.IGNORECASE):
            return f"This login needs {privilege}. {listed}"
    return listed
