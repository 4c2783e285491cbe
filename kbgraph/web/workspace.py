"""What all requests share, each part opened when it is first needed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

from fastapi import Depends, HTTPException, Request

from kbgraph.api.session import Session
from kbgraph.errors import InputError
from kbgraph.review.assignments import Desk
from kbgraph.settings import Settings

if TYPE_CHECKING:
    from kbgraph.analysis.graph_explorer import Explorer
    from kbgraph.local.stack import Status


class Workspace(Session):
    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._desk: Desk | None = None
        self._explorer: Explorer | None = None

    @property
    def desk(self) -> Desk:
        with self._opening:
            self._desk = self._desk or Desk(self.connection)
            return self._desk

    @property
    def explorer(self) -> Explorer:
        from kbgraph.analysis.graph_explorer import Explorer  # brings in the compiler of the kernels

        with self._opening:
            self._explorer = self._explorer or Explorer(self.connection)
            return self._explorer

    def services(self) -> Status:
        return self.stack.status()


@contextmanager
def found() -> Iterator[None]:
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


Shared = Annotated[Workspace, Depends(_workspace)]
Reviewer = Annotated[str, Depends(_reviewer)]
