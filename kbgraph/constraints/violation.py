"""What a family reports about a constraint: its counts, and what could be wrong at each exception."""

from collections.abc import Sequence
from typing import Any, NamedTuple

# In a claim or a reason, an int is a node and a str is text.
Term = int | str


class Claim(NamedTuple):
    """One thing that may be wrong. The fields are those of the Proposal and Repair that it would become."""

    kind: str
    subject: int
    predicate: str
    object: Term
    target: str = "relationship"
    action: str | None = "remove"
    suggestion: Term | None = None
    datatype: str | None = None
    language: str | None = None
    suggestion_datatype: str | None = None
    weight: float = 1.0  # how well it explains the violation, against the other claims
    destination: str | None = None

    @property
    def key(self) -> tuple[Any, ...]:
        """Equal for claims about the same value, relationship or gap."""
        return self.kind, self.subject, self.predicate, self.object, self.target


class Violation(NamedTuple):
    """A place where a constraint is broken. Mending any one of its claims would mend it."""

    claims: Sequence[Claim]
    score: float
    reason: Sequence[Term]
    report_ties: bool = False  # if nothing tells the claims apart, each becomes a finding


class Outcome(NamedTuple):
    """A constraint's exact counts in a graph. Exceptions that are no errors have no violation."""

    cases: int
    exceptions: int
    violations: Sequence[Violation] = ()


def quoted(text: str, limit: int = 60) -> str:
    """A value for a sentence: on one line, and in quotes unless it is a single word or number."""
    line = " ".join(text.splitlines())
    line = line if len(line) <= limit else line[: limit - 1] + "…"
    return line if line.replace(".", "").replace("-", "").isalnum() else f'"{line}"'


def listed(names: Sequence[str]) -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} or {names[-1]}"
