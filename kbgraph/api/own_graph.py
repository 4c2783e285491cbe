"""What a guest in the user's database owes them: backups, leaving no trace, and their own kinds of object."""

from __future__ import annotations

import os
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from kbgraph.errors import KbgraphError

if TYPE_CHECKING:
    from kbgraph.local.stack import Stack
    from kbgraph.proposals.proposal import Proposal
    from kbgraph.store.connection import Connection
    from kbgraph.store.results.backup_restore import Restored
    from kbgraph.store.results.removal import Footprint


class OwnGraph:
    _stack: Stack
    _client: Any

    if TYPE_CHECKING:

        @property
        def _connection(self) -> Connection: ...

    def backup(self, stream: BinaryIO) -> int:
        """Write every decision, with its proposal and amendment. Returns how many decisions."""
        from kbgraph.store.results.backup_format import write_backup
        from kbgraph.store.results.backup_restore import take_backup

        backup = take_backup(self._connection)
        write_backup(backup, stream)
        return len(backup.decisions)

    def restore(self, source: BinaryIO | str | os.PathLike[str]) -> Restored:
        """Add what the database lacks of a backup: all of it, or on an error nothing."""
        from kbgraph.store.results.backup_format import read_backup
        from kbgraph.store.results.backup_restore import restore_backup

        backup = read_backup(Path(source) if isinstance(source, str | os.PathLike) else source)
        return restore_backup(self._connection, backup)

    def remove(self, *, dry_run: bool = False) -> Footprint:
        """Take everything of kbgraph's out of the database, decisions and amendments included.

        Returns what there was. With `dry_run` it stays.
        """
        from kbgraph.local.sync_process import Sync
        from kbgraph.store.results.removal import footprint, remove_all
        from kbgraph.store.sync.lease import SECONDS_HELD, lease_holder

        if dry_run:
            return footprint(self._connection)
        # A service would put its nodes back.
        deadline = time.monotonic() + (SECONDS_HELD + 1 if Sync(self._stack.settings).stop() else 0)
        while holder := lease_holder(self._connection):
            if time.monotonic() >= deadline:
                raise KbgraphError(
                    f"A sync service ({holder}) acts on this database. Stop it first. Nothing was removed."
                )
            time.sleep(0.2)
        return remove_all(self._connection)

    def repair_n10s(self) -> dict[str, str]:
        """Mend the settings and prefixes that n10s fails on. Returns the renamed prefixes, old to new."""
        from kbgraph.store.graph.n10s_config import repair

        return repair(self._connection)

    def evidence_subgraph(self, proposal: Proposal | str) -> Any:
        """A py2neo Subgraph of the proposal's two ends and the stored facts that speak for or against it."""
        from kbgraph.review.decide import proposal_with_id
        from kbgraph.store.results.py2neo_evidence import evidence_subgraph

        if isinstance(proposal, str):
            proposal = proposal_with_id(self._connection, proposal)
        return evidence_subgraph(self._connection, proposal, self._client)
