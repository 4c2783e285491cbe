"""Lets only one sync service at a time act on a database."""

import os
import secrets
import socket
from collections.abc import Callable
from enum import IntEnum

from neo4j.exceptions import Neo4jError

from kbgraph.cypher import statement
from kbgraph.errors import KbgraphError
from kbgraph.store.connection import Connection, T, Transaction, run
from kbgraph.store.runs.attempts import OwnershipLostError

SECONDS_HELD = 10


class LeasePriority(IntEnum):
    """Which service gets the lease: the holder gives way to a higher priority. The numbers are stored."""

    EMBEDDED = 0
    STARTED_BY_HAND = 10
    WITH_FILES = 20
    ONCE = 30


def lease_holder(connection: Connection) -> str | None:
    rows = connection.read(statement("sync/lease_holder"))
    return rows[0]["holder"] if rows else None


class Lease:
    """One service's right to act. It lapses unless it is renewed."""

    def __init__(self, connection: Connection, priority: LeasePriority) -> None:
        self.name = f"{socket.gethostname()}:{os.getpid()}:{secrets.token_hex(3)}"
        self.holder: str | None = None
        """As of the last look, and so is `is_preempted`."""
        self.is_preempted = False
        self.fenced: Connection = _FencedConnection(connection, self.name)
        """The same database. Its writes are committed only while this lease is held."""
        self._connection = connection
        self._priority = priority

    @property
    def is_held(self) -> bool:
        return self.holder == self.name

    def take(self) -> bool:
        return self._ask(renew_only=False)

    def renew(self) -> None:
        if self.is_held:
            self._ask(renew_only=True)

    def release(self) -> None:
        if self.is_held:
            self.holder = None
            self._connection.write(statement("sync/release_lease"), holder=self.name)

    def _ask(self, *, renew_only: bool) -> bool:
        rows = self._connection.write(
            statement("sync/take_lease"),
            holder=self.name,
            priority=int(self._priority),
            seconds=SECONDS_HELD,
            renew_only=renew_only,
        )
        # A renewal that crosses a release must not bring the lease back.
        if self.is_held or not renew_only:
            self.holder, self.is_preempted = (
                (rows[0]["holder"], rows[0]["is_preempted"]) if rows else (None, False)
            )
        return self.is_held


class _FencedConnection(Connection):
    """A connection whose writes are rolled back once the lease has gone to another service."""

    def __init__(self, connection: Connection, holder: str) -> None:
        vars(self).update(vars(connection))
        self._holder = holder

    def in_write(self, work: Callable[[Transaction], T]) -> T:
        def confirmed(transaction: Transaction) -> T:
            result = work(transaction)
            if not run(transaction, statement("sync/confirm_lease"), {"holder": self._holder}):
                raise OwnershipLostError("Another sync service has taken over, so this one stored nothing.")
            return result

        try:
            return super().in_write(confirmed)
        except KbgraphError as error:
            # A transaction that creates an index may write nothing else, and it publishes nothing.
            cause = error.__cause__
            if not (isinstance(cause, Neo4jError) and "ForbiddenDueToTransactionType" in (cause.code or "")):
                raise
        return super().in_write(work)
