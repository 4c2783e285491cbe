"""A rule with the measures that one method gave it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

from kbgraph.rules.clause import Atom, Clause

# Counted as if the body had this many more matches, all wrong, so that 3 of 3 ranks below 90 of 100.
SMOOTHING = 5
_Z = 1.96

_NO_MEASURES: Mapping[str, int | float] = MappingProxyType({})


@dataclass(frozen=True, slots=True)
class Rule:
    """An if-then pattern of the graph, with the counts that say how well it holds.

    Counts are of distinct bindings of the head's variables; for an association, of its context alone.
    """

    clause: Clause
    name: str  # for people: with labels in place of IRIs
    method: str
    support: int  # satisfy the body and the head
    body_size: int  # satisfy the body
    pca_body_size: int  # satisfy the body, and have some head fact on the functional side
    head_size: int  # facts of the head's relation
    functional_variable: str
    distinct: bool = False  # whether different variables had to take different entities
    measures: Mapping[str, int | float] = field(
        default_factory=lambda: _NO_MEASURES, hash=False
    )  # the method's own

    @property
    def id(self) -> str:
        """A hash of `text`: the same for every method, run and graph."""
        return self.clause.id

    @property
    def text(self) -> str:
        return self.clause.text

    @property
    def head(self) -> Atom:
        return self.clause.head

    @property
    def body(self) -> tuple[Atom, ...]:
        return self.clause.body

    @property
    def head_coverage(self) -> float:
        return self.support / self.head_size if self.head_size else 0.0

    @property
    def confidence(self) -> float:
        return self.support / self.body_size if self.body_size else 0.0

    @property
    def pca_confidence(self) -> float:
        return self.support / self.pca_body_size if self.pca_body_size else 0.0

    @property
    def confidence_bound(self) -> float:
        """The lower end of Wilson's 95% interval, as cypher/listings/rules.cypher has it too."""
        centre = self.support + _Z**2 / 2
        spread = _Z * math.sqrt(self.support * max(0.0, 1 - self.confidence) + _Z**2 / 4)
        return max(0.0, centre - spread) / (self.body_size + _Z**2)

    @property
    def smoothed_confidence(self) -> float:
        return self.support / (self.body_size + SMOOTHING)

    def __str__(self) -> str:
        return self.name

    def to_record(self) -> dict[str, Any]:
        """The rule as `--format json` prints it."""
        record: dict[str, Any] = {
            "id": self.id,
            "method": self.method,
            "name": self.name,
            "head": list(self.head),
            "body": [list(atom) for atom in self.body],
            "support": self.support,
            "body_size": self.body_size,
            "pca_body_size": self.pca_body_size,
            "head_size": self.head_size,
            "head_coverage": self.head_coverage,
            "confidence": self.confidence,
            "pca_confidence": self.pca_confidence,
            "functional_variable": self.functional_variable,
            "distinct": self.distinct,
            **self.measures,
        }
        if self.clause.types or self.method == "cycles":
            record["types"] = dict(self.clause.types)
        if self.clause.configuration:
            record["configuration"] = self.clause.configuration
        return record

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Rule":
        """The inverse of `to_record`."""
        body = tuple(Atom(*atom) for atom in record["body"])
        types = tuple(sorted(record.get("types", {}).items()))
        clause = Clause(Atom(*record["head"]), body, types, record.get("configuration", ""))
        measures = {key: value for key, value in record.items() if key not in _COMMON_FIELDS}
        return cls(clause, **{key: record[key] for key in _STORED_FIELDS}, measures=measures)


_STORED_FIELDS = (
    *("name", "method", "support", "body_size", "pca_body_size", "head_size"),
    *("functional_variable", "distinct"),
)
_COMMON_FIELDS = {
    *_STORED_FIELDS,
    "id",
    "head",
    "body",
    "types",
    "configuration",
    "head_coverage",
    "confidence",
    "pca_confidence",
}


def best_first(rule: Rule) -> tuple[float, int, Clause, str]:
    """The order in which rules are listed."""
    return -rule.confidence, -rule.support, rule.clause, rule.method
