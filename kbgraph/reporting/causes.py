"""Groups findings by their cause, and puts the worst cause first. Light to import."""

import hashlib
import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from kbgraph.constraints.constraint import Constraint
from kbgraph.graph.short_names import short_name
from kbgraph.proposals.proposal import Proposal, percent, score_text
from kbgraph.reporting.wording import (
    constraint_in_words,
    counted,
    finding_in_words,
    listed,
    name_in,
    what_is_lacking,
)

Section = Literal["wrong", "missing", "duplicated"]
SECTIONS: tuple[Section, ...] = ("wrong", "missing", "duplicated")
BELIEVED = 0.5  # a finding with a lower score is not reported

_SECTION_OF: dict[str, Section] = {
    "suspect": "wrong",
    "value": "wrong",
    "sameAs": "duplicated",
    "synonym": "duplicated",
}
_ID_LETTERS = {"sameAs": "d", "synonym": "s"}
# At the same score, a wrong value misleads more than an absent one, and a prediction is the least sure.
_WEIGHTS = {"suspect": 1.0, "value": 1.0, "sameAs": 0.9, "gap": 0.8, "synonym": 0.7, "fact": 0.6}
_SYNONYMS = {"equivalentClass": "duplicate label", "inverseOf": "reversed duplicate relationship type"}
_SURE = 0.65
_EXAMPLES_SEARCHED = 200
_BUT = ", but "  # in a reason, between the counts and what is particular to the finding


@dataclass(frozen=True)
class Cause:
    """Findings that have one explanation, and that one decision can settle."""

    id: str
    count: int
    score: float  # the mean of its findings
    findings: Sequence[Proposal] = field(repr=False)  # best first; from the queue, only the first few
    constraint: Constraint | None = None  # the one that they break

    @cached_property
    def kind(self) -> str:
        """That of most of its findings."""
        return Counter(each.kind for each in self.findings).most_common(1)[0][0]

    @property
    def section(self) -> Section:
        return section_of(self.kind)

    @property
    def severity(self) -> float:
        """Being sure counts for more than being many, so the count enters by its logarithm."""
        return _WEIGHTS[self.kind] * self.score**2 * (2 + math.log10(self.count))

    @cached_property
    def theme(self) -> Hashable:
        """Equal for one fault in several places: a placeholder, shifted columns, gaps in the same nodes."""
        if self.constraint and self.constraint.family == "placeholder":
            return self.kind, frozenset(each.object for each in self.findings)
        if self.constraint and self.constraint.family == "misplaced":
            return self.kind, self.constraint.scope
        if self.constraint and self.kind == "gap":
            return self.kind, frozenset(each.subject for each in self.findings)
        return self.id

    @property
    def label(self) -> str:
        """The label of the nodes that it is about, if there is one."""
        if not self.constraint or not self.constraint.scope:
            return ""
        scope = self.constraint.scope
        return self.findings[0].labels.get(scope) or short_name(scope)

    @property
    def predicates(self) -> str:
        """What most of its findings are about, such as "born" or "birthYear and deathYear"."""
        own = (each for each in self.findings[:_EXAMPLES_SEARCHED] if each.kind == self.kind)
        return listed(
            [name for name, _ in Counter(name_in(each, each.predicate) for each in own).most_common()], 2
        )

    @property
    def place(self) -> str:
        """Such as "Person.born"."""
        return f"{self.label}.{self.predicates}" if self.label else self.predicates

    @property
    def title(self) -> str:
        """What is amiss, such as "5 Person nodes lack born"."""
        kind = self.kind
        example = next(each for each in self.findings if each.kind == kind)
        nodes = f"{self.label} node".strip()
        verdict = "wrong" if self.score >= _SURE else "doubtful"
        if kind == "gap":
            return f"{counted(self.count, nodes)} lack{'s' * (self.count == 1)} {what_is_lacking(example)}"
        if kind == "value":
            return counted(self.count, f"{verdict} {self.place} value")
        if kind == "synonym":
            return counted(
                self.count, _SYNONYMS.get(short_name(example.predicate), "duplicate relationship type")
            )
        if kind == "sameAs":
            return counted(self.count, f"duplicate {nodes}")
        return counted(
            self.count, f"{'missing' if kind == 'fact' else verdict} {self.predicates} relationship"
        )

    @cached_property
    def reason(self) -> str:
        """What all its findings have in common. Empty if each has only a reason of its own."""
        if self.section == "duplicated" and not self.constraint and len(self.findings) < self.count:
            return ""  # the first few duplicates are the plainest, and their reason is not that of the rest
        reasons = {each.reason for each in self.findings}
        heads = {each.partition(_BUT)[0] for each in reasons}
        tails = {each.rpartition(": ")[2] for each in reasons} if self.kind == "fact" else reasons
        for shared in (reasons, heads, tails):
            if len(shared) == 1:
                return min(shared)
        return constraint_in_words(self.constraint) if self.constraint else ""

    def describe(self, finding: Proposal) -> tuple[str, str]:
        """One of its findings in words, and that finding's reason, without what the cause says already."""
        is_said = bool(self.reason) and finding.reason.endswith(self.reason)
        own = "" if is_said else finding.reason.removeprefix(self.reason + _BUT)
        words = finding_in_words(finding)
        if finding.kind == "gap" and self.kind != "gap":
            words = f"{name_in(finding, finding.subject)} lacks {what_is_lacking(finding)}"
        if self.label and self.kind in ("value", "gap"):
            return words.replace(f" ({self.label})", "", 1), own
        return words, own

    @property
    def filters(self) -> dict[str, str]:
        """The filters of the review queue that select its findings."""
        if self.id.startswith("c"):
            return {"constraint": self.id}
        relation = {} if self.kind == "sameAs" else {"relation": self.findings[0].predicate}
        return {"kind": self.kind, **relation, "min_score": str(BELIEVED)}

    def examples(self, count: int) -> list[Proposal]:
        """The best findings, preferring those that differ in their value."""
        searched = self.findings[:_EXAMPLES_SEARCHED]
        first_with_value = {each.object: position for position, each in reversed(list(enumerate(searched)))}
        positions = dict.fromkeys([*sorted(first_with_value.values()), *range(len(searched))])
        return [searched[position] for position in sorted(list(positions)[:count])]


def section_of(kind: str) -> Section:
    return _SECTION_OF.get(kind, "missing")


def cause_id(finding: Proposal) -> str:
    """The constraint that it breaks. Other findings are grouped by their kind and predicate.

    So all duplicates are one cause here, though each cluster has an id of its own in `constraint`.
    """
    if finding.constraint and finding.constraint.startswith("c"):
        return finding.constraint
    digest = hashlib.sha256(f"{finding.kind} {finding.predicate}".encode()).hexdigest()
    return _ID_LETTERS.get(finding.kind, "f") + digest[:15]


def with_cause(finding: Proposal) -> Proposal:
    """The finding with the id of a cause and a reason, which a proposal from the ranker may lack."""
    if finding.constraint and finding.reason:
        return finding
    return replace(
        finding,
        constraint=finding.constraint or cause_id(finding),
        reason=finding.reason or _reason_from_evidence(finding),
    )


def _reason_from_evidence(finding: Proposal) -> str:
    for rule in finding.cited_rules:
        return f"{rule.name} holds in {percent(rule.confidence)} of cases ({counted(rule.support, 'fact')})"
    texts = [*(each.text for each in finding.against), *(each.text for each in finding.reasons)]
    return texts[0] if texts else f"Its score is {score_text(finding.score, 2)}"


def group_by_cause(findings: Iterable[Proposal], constraints: Mapping[str, Constraint]) -> list[Cause]:
    """`findings` come best first, and each has been through `with_cause`."""
    groups: dict[str, list[Proposal]] = {}
    for finding in findings:
        groups.setdefault(cause_id(finding), []).append(finding)
    return worst_first(
        Cause(id, len(group), sum(each.score for each in group) / len(group), group, constraints.get(id))
        for id, group in groups.items()
    )


def worst_first(causes: Iterable[Cause]) -> list[Cause]:
    """A cause that only repeats a worse one in another place comes after all that tell something new."""
    ordered = sorted(causes, key=lambda cause: (-cause.severity, cause.id))
    first_of_theme = {cause.theme: cause.id for cause in reversed(ordered)}
    return sorted(ordered, key=lambda cause: first_of_theme[cause.theme] != cause.id)


def worst_causes(causes: Sequence[Cause], top: int) -> list[Cause]:
    """The first `top` of the sorted causes. Where there is room, no section goes without its worst."""
    leaders = {cause.section: position for position, cause in reversed(list(enumerate(causes)))}
    positions = dict.fromkeys([*sorted(leaders.values()), *range(len(causes))])
    return [causes[position] for position in sorted(list(positions)[:top])]
