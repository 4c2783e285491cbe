"""What all requests share, each part opened when it is first needed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

from fastapi import Depends, HTTPException, Request

from kbgraph.api.session import Session
from kbgraph.errors import InputError
from kbgraph.review.assignments import Assignments
from kbgraph.settings import Settings

if TYPE_CHECKING:
    from kbgraph.analysis.graph_explorer import GraphExplorer
    from kbgraph.local.stack import Status


class Workspace(Session):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._desk: Assignments | None = None
        self._explorer: GraphExplorer | None = None

    @property
    def desk(self) -> Assignments:
        with self._opening:
            self._desk = self._desk or Assignments(self.connection)
            return self._desk

    @property
    def explorer(self) -> GraphExplorer:
        from kbgraph.analysis.graph_explorer import GraphExplorer  # brings in the compiler of the kernels

        with self._opening:
            self._explorer = self._explorer or GraphExplorer(self.connection)
            return self._explorer

    def services(self) -> Status:
        return self.stack.status()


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
