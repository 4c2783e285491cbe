"""A proposed change to the graph, with its evidence."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Self

from kbgraph.proposals.kinds import Kind

Triple = tuple[str, str, str]
Status = Literal["pending", "accepted", "rejected", "obsolete"]
WORTH_A_DECISION = 0.5  # a pending proposal with a lower score is a long shot
SET_ASIDE_SUFFIX = "_misplaced"  # of the key that keeps a moved value whose right property is not known


def proposal_id(kind: Kind, triple: Triple, *, incoming: bool = False) -> str:
    """A hash of the content, so that a decision applies to every later run.

    `incoming` tells the gap of a relationship into a node from that of one out of it.
    """
    content = [kind, *triple, "incoming"] if incoming else [kind, *triple]
    return "p" + hashlib.sha256(json.dumps(content).encode()).hexdigest()[:15]


def percent(share: float) -> str:
    """A share as text. Only what has no exception is shown as 100%."""
    return f"{share if share >= 1 else min(share, 0.99):.0%}"


def shown_score(score: float, digits: int = 3) -> float:
    """No score is a certainty, so none is rounded up to 1 when it is shown with so many digits."""
    return min(score, 1 - 0.1**digits)


def score_text(score: float, digits: int = 3) -> str:
    return f"{shown_score(score, digits):.{digits}f}"


class _Part:
    """A part of a proposal whose record is its fields."""

    __slots__: tuple[str, ...] = ()

    def to_record(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__slots__}

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        return cls(**{name: _frozen(record[name]) for name in cls.__slots__ if name in record})


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


@dataclass(frozen=True, slots=True)
class RuleEvidence(_Part):
    """A rule that gives the proposed fact."""

    rule: str  # its id
    method: str
    name: str
    support: int
    confidence: float
    groundings: tuple[tuple[Triple, ...], ...]  # a few matches of its body, each as the stored facts it uses


@dataclass(frozen=True, slots=True)
class Comparison(_Part):
    """One attribute of two entities that may be the same, side by side. One side may have no values."""

    name: str
    subject_values: tuple[str, ...]
    object_values: tuple[str, ...]
    similarity: float | None  # from 0 to 1; None where only one side has the attribute
    share: float  # of the score, from -1 to 1; below zero it speaks against

    def to_record(self) -> dict[str, Any]:
        # Written out, since the duplicates of a large graph have millions.
        return {
            "name": self.name,
            "subject_values": self.subject_values,
            "object_values": self.object_values,
            "similarity": self.similarity,
            "share": self.share,
        }


@dataclass(frozen=True, slots=True)
class Reason(_Part):
    """Something that moved the score."""

    text: str
    weight: float  # in log-odds; below zero it lowered the score


@dataclass(frozen=True, slots=True)
class Objection(_Part):
    """Something that speaks against a proposal, or against a suspect fact."""

    text: str
    facts: tuple[Triple, ...] = ()


@dataclass(frozen=True, slots=True)
class RunnerUp(_Part):
    """The next best entity for a proposal's place."""

    entity: str
    score: float


@dataclass(frozen=True, slots=True)
class Repair(_Part):
    """The change that would mend a finding. `export --fixes` writes those that kbgraph never makes itself.

    | kind | target | action | the proposal's suggestion |
    | suspect | relationship | remove, reverse | none |
    | suspect | relationship | retype | the right predicate |
    | suspect | relationship | replace | the right object |
    | value | property | remove, replace | the right value, if one is known |
    | value | property | move | none; `destination` is the right property, if one is known |
    | gap | any | add | the likely value, label or other end, as in `object` |
    """

    target: Literal["property", "label", "relationship", "incoming relationship"]
    action: Literal["add", "remove", "replace", "reverse", "retype", "move"]
    datatype: str | None = None  # of the literal in `object`, as an IRI
    language: str | None = None
    suggestion_datatype: str | None = None
    destination: str | None = None

    def to_record(self) -> dict[str, Any]:
        record = _Part.to_record(self)
        if self.action != "move":
            del record["destination"]
        return record


@dataclass(frozen=True, slots=True)
class Proposal:
    """A change to the graph that a reviewer can accept or reject, with the evidence for and against it."""

    kind: Kind
    subject: str
    predicate: str
    object: str
    score: float  # from 0 to 1; higher is better
    evidence: tuple[RuleEvidence | Comparison, ...] = ()  # strongest first
    labels: Mapping[str, str] = field(default_factory=dict, hash=False)  # of terms that have a better name
    status: Status = "pending"
    reasons: tuple[Reason, ...] = ()
    against: tuple[Objection, ...] = ()
    runner_up: RunnerUp | None = None
    bands: tuple[int, ...] = field(default=(), compare=False, repr=False)  # see feedback_features.py
    reason: str = ""  # one sentence made of counts
    constraint: str | None = None  # the id of the cause, which the findings of one group share
    suggestion: str | None = None  # the right value, where it is known
    repair: Repair | None = None

    @property
    def cited_rules(self) -> list[RuleEvidence]:
        return [each for each in self.evidence if isinstance(each, RuleEvidence)]

    @property
    def id(self) -> str:
        return proposal_id(self.kind, self.triple, incoming=self.is_incoming)

    @property
    def is_long_shot(self) -> bool:
        """Whether it is pending, and more likely wrong than right."""
        return self.status == "pending" and self.score < WORTH_A_DECISION

    @property
    def is_incoming(self) -> bool:
        """Whether the relationship that it lacks would lead from `object` to `subject`."""
        return self.repair is not None and self.repair.target == "incoming relationship"

    @property
    def object_is_entity(self) -> bool:
        """If not, it is a property's value, a label, or empty."""
        if self.kind not in ("value", "gap"):
            return True
        return bool(self.object and self.repair and self.repair.target.endswith("relationship"))

    @property
    def triple(self) -> Triple:
        return self.subject, self.predicate, self.object

    @property
    def name(self) -> str:
        if self.kind not in ("value", "gap"):
            return self.in_words(self.triple)
        subject, predicate, entity = (self.labels.get(term, term) for term in self.triple)
        is_text = self.kind == "value" or (self.repair is not None and self.repair.target == "property")
        value = self.object if is_text else entity
        if not value:
            value = '""' if self.kind == "value" else "?"
        return (" ← " if self.is_incoming else " → ").join((subject, predicate, value))

    def in_words(self, triple: Triple) -> str:
        return " → ".join(self.labels.get(term, term) for term in triple)

    def __str__(self) -> str:
        return self.name

    def to_record(self) -> dict[str, Any]:
        """The proposal as `--format json` prints it."""
        finding = {
            "constraint": self.constraint,
            "suggestion": self.suggestion,
            "repair": self.repair and self.repair.to_record(),
            "long_shot": self.is_long_shot or None,
        }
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
            "reasons": [each.to_record() for each in self.reasons],
            "against": [each.to_record() for each in self.against],
            "runner_up": self.runner_up and self.runner_up.to_record(),
            "labels": dict(self.labels),
            "reason": self.reason,
        } | {name: value for name, value in finding.items() if value is not None}

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Proposal":
        """The inverse of `to_record`."""
        plain = {
            key: record[key]
            for key in ("kind", "subject", "predicate", "object", "score", "labels", "status")
        }
        return cls(
            **plain,
            evidence=tuple(
                (RuleEvidence if "rule" in each else Comparison).from_record(each)
                for each in record["evidence"]
            ),
            reasons=tuple(map(Reason.from_record, record["reasons"])),
            against=tuple(map(Objection.from_record, record["against"])),
            runner_up=record["runner_up"] and RunnerUp.from_record(record["runner_up"]),
            reason=record.get("reason", ""),
            constraint=record.get("constraint"),
            suggestion=record.get("suggestion"),
            repair=Repair.from_record(record["repair"]) if record.get("repair") else None,
        )
