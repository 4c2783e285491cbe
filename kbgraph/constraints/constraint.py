"""A regularity of a graph, with its exact counts. Light to import."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from kbgraph.proposals.proposal import Proposal


@dataclass(frozen=True)
class Constraint:
    """Something that holds for nearly all of its cases, such as "a Person has `born`"."""

    family: str
    scope: str | None  # the label or class that it speaks of
    predicate: str  # a relationship type, a property key as the owner wrote it, or an IRI
    terms: Mapping[str, Any] = field(hash=False)  # whatever else tells it from others of its family
    learned: Mapping[str, Any] = field(hash=False)  # bounds, patterns and tables, as JSON values
    text: str  # in words, without counts
    cases: int
    exceptions: int
    score: float  # from 0 to 1: how far it is believed

    @property
    def id(self) -> str:
        """A hash of what it says. Counts and learned values are left out, so it outlasts small edits."""
        content = json.dumps([self.family, self.scope, self.predicate, self.terms], sort_keys=True)
        return "c" + hashlib.sha256(content.encode()).hexdigest()[:15]

    def to_record(self) -> dict[str, Any]:
        """The constraint as `--format json` prints it."""
        return {"id": self.id, **asdict(self)}

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Constraint":
        return cls(**{name: value for name, value in record.items() if name != "id"})


@dataclass(frozen=True)
class Unchecked:
    """A label or predicate with too few cases to learn from."""

    name: str
    cases: int


@dataclass
class ConstraintCheck:
    """The constraints of a graph, and the findings that break them."""

    constraints: list[Constraint]  # the believed ones, with or without exceptions
    findings: list[Proposal]  # best first; each names its cause in `constraint`
    unchecked: list[Unchecked] = field(default_factory=list)
