"""The options of linking, as the API and the command line take them. Light to import."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

from kbgraph.errors import InputError

METHODS = ("learned", "distance")
SOURCE_KINDS = ("auto", "host", "file")


@dataclass(frozen=True)
class LinkSettings:
    """How to look for sameAs links: by which method, and between which sources."""

    method: str = "learned"
    sources: str = "auto"  # auto takes hosts, or files if all entities share a host
    namespaces: Mapping[str, str] = field(default_factory=dict)  # the start of a name, and its source
    duplicates: bool = False  # look inside each source, not between them

    @classmethod
    def of(cls, stored: Mapping[str, Any]) -> Self:
        """From a run's stored settings. Others are ignored."""
        return cls(**{each.name: stored[each.name] for each in fields(cls) if each.name in stored})

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"There is no method {self.method!r}. Choose one of {', '.join(METHODS)}.")
        if self.sources not in SOURCE_KINDS:
            raise InputError(f"--sources must be one of {', '.join(SOURCE_KINDS)}, not {self.sources!r}.")
        if not isinstance(self.namespaces, Mapping) or not all(
            isinstance(text, str) and text for entry in self.namespaces.items() for text in entry
        ):
            raise InputError("Each namespace needs the start of its entities' names, and a source's name.")
        if self.duplicates and self.method == "distance":
            raise InputError("--duplicates needs the learned method: a pattern has each source only once.")
