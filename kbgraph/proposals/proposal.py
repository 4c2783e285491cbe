"""A proposed change to the graph, with its evidence."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

Triple = tuple[str, str, str]
Kind = Literal["fact", "sameAs", "suspect"]
Status = Literal["pending", "accepted", "rejected", "obsolete"]


def proposal_id(kind: Kind, triple: Triple) -> str:
    """A hash of the content, so that a decision applies to every later run."""
    return "p" + hashlib.sha256(json.dumps([kind, *triple]).encode()).hexdigest()[:15]


@dataclass(frozen=True, slots=True)
class RuleEvidence:
    """A rule that gives the proposed fact."""

    rule: str  # its id
    method: str
    name: str
    support: int
    confidence: float
    groundings: tuple[tuple[Triple, ...], ...]  # a few matches of its body, each as the stored facts it uses

    def to_record(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__slots__}

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "RuleEvidence":
        groundings = tuple(tuple(map(tuple, facts)) for facts in record["groundings"])
        return cls(**{**record, "groundings": groundings})


@dataclass(frozen=True, slots=True)
class Proposal:
    kind: Kind
    subject: str
    predicate: str
    object: str
    score: float  # from 0 to 1; higher is better
    evidence: tuple[RuleEvidence, ...] = ()  # strongest first
    labels: Mapping[str, str] = field(default_factory=dict, hash=False)  # of terms that have a better name
    status: Status = "pending"

    @property
    def id(self) -> str:
        return proposal_id(self.kind, self.triple)

    @property
    def triple(self) -> Triple:
        return self.subject, self.predicate, self.object

    @property
    def name(self) -> str:
        return self.in_words(self.triple)

    def in_words(self, triple: Triple) -> str:
        return " → ".join(self.labels.get(term, term) for term in triple)

    def __str__(self) -> str:
        return self.name

    def to_record(self) -> dict[str, Any]:
        """The proposal as `--format json` prints it."""
        return {
            "id": self.id,
            "kind": self.kind,
            "status": self.status,
            "name": self.name,
            "subject": self.subject,
            "predicate": self.predicate,
            "object": self.object,
            "score": self.score,
            "evidence": [each.to_record() for each in self.evidence],
            "labels": dict(self.labels),
        }

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Proposal":
        """The inverse of `to_record`."""
        plain = {
            key: record[key]
            for key in ("kind", "subject", "predicate", "object", "score", "labels", "status")
        }
        return cls(**plain, evidence=tuple(map(RuleEvidence.from_record, record["evidence"])))
