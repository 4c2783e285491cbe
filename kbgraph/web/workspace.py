"""Gives the routes what all requests share: the database, the assignments and the graph in memory."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

from fastapi import Depends, HTTPException, Request

from kbgraph.analysis.rule_catalog import RuleCatalog
from kbgraph.api.database import Database
from kbgraph.api.session import Session
from kbgraph.errors import InputError
from kbgraph.review.assignments import Assignments
from kbgraph.review.queue_overview import SchemaCache
from kbgraph.settings import Settings

if TYPE_CHECKING:
    from kbgraph.analysis.graph_explorer import GraphExplorer


class Workspace:
    """Holds the use cases behind the routes for the life of the server. Each is made on first use."""

    def __init__(self, settings: Settings) -> None:
        self.session = Session(settings)
        self.database = Database(self.session)
        self.schemas = SchemaCache()
        self._lock = threading.Lock()
        self._assignments: Assignments | None = None
        self._explorer: GraphExplorer | None = None

    def close(self) -> None:
        self.session.close()

    @property
    def assignments(self) -> Assignments:
        with self._lock:
            self._assignments = self._assignments or Assignments(self.session.connection)
            return self._assignments

    @property
    def explorer(self) -> GraphExplorer:
        from kbgraph.analysis.graph_explorer import GraphExplorer

        with self._lock:
            self._explorer = self._explorer or GraphExplorer(self.session.connection)
            return self._explorer

    @property
    def rules(self) -> RuleCatalog:
        return RuleCatalog(self.session.connection)


@contextmanager
def not_found_as_404() -> Iterator[None]:
    """Around a look-up by id: failing it is a 404."""
    try:
        yield
    except InputError as error:
        raise HTTPException(404, str(error)) from error


async def _workspace(request: Request) -> Workspace:
    workspace: Workspace = request.app.state.workspace
    return workspace


async def _reviewer(request: Request) -> str:
    return str(request.state.reviewer)


CurrentWorkspace = Annotated[Workspace, Depends(_workspace)]
Reviewer = Annotated[str, Depends(_reviewer)]
