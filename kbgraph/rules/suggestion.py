"""A predicate or an object that an entity may lack."""

from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True, slots=True)
class Hint:
    """Something that the entity has, and how often the suggestion comes with it."""

    item: str
    name: str  # for people
    confidence: float


@dataclass(frozen=True, slots=True)
class Suggestion:
    """A predicate or an object that an entity may lack, with the reasons for thinking so."""

    subject: str | None  # None for a new entity
    predicate: str
    object: str | None  # None if the predicate is what is suggested; a literal is written as in N-Triples
    name: str  # of what is suggested, for people
    score: float  # aConf, from 0 to 1
    frequency: int  # how many subjects have it
    because: tuple[Hint, ...]  # the strongest few
    is_literal: bool = False

    def __str__(self) -> str:
        return self.name

    def to_record(self) -> dict[str, Any]:
        """The suggestion as `--format json` prints it."""
        return asdict(self)
