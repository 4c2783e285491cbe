"""Turns violations into findings: one for each value or relationship that explains them."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from kbgraph.constraints.belief import MIN_SCORE
from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.violation import Claim, Violation

# Where several constraints point at one claim, the cause comes from the earliest of these families.
_CAUSE_ORDER = ("placeholder", "datatype", "misplaced", "ends", "no_loops", "range", "dependency", "copy")


class Support(NamedTuple):
    """A violation that a claim would mend."""

    constraint: Constraint
    violation: Violation
    claim: Claim


class Finding(NamedTuple):
    """A claim that is reported, with the violation that is given as its reason."""

    claim: Claim
    score: float
    cause: Support


def merge_violations(violations: Sequence[tuple[Constraint, Violation]]) -> list[Finding]:
    groups = list(_explanations(violations))
    # Findings gather under few causes if each takes the constraint that supports most others too.
    reach = Counter(each for supports, _ in groups for each in {id(one.constraint) for one in supports})
    findings = [_finding(supports, tied, reach) for supports, tied in groups]
    findings = [finding for finding in findings if finding.score >= MIN_SCORE]
    shifted = {finding.claim.subject for finding in findings if finding.claim.action == "move"}
    findings = [_set_aside(each) if each.claim.subject in shifted else each for each in findings]
    mended = {gap for finding in findings for gap in _gaps_filled_by(finding.claim)}
    return [
        finding
        for finding in findings
        if finding.claim.kind != "gap"
        or (finding.claim.subject, finding.claim.predicate, finding.claim.target) not in mended
    ]


def _explanations(violations: Sequence[tuple[Constraint, Violation]]) -> Iterator[tuple[list[Support], bool]]:
    """Take the claim that explains most, drop what it explains, and repeat.

    Yields each chosen claim's supports, and whether another claim was as good.
    """
    mentions: dict[tuple[Any, ...], list[tuple[int, Claim]]] = defaultdict(list)
    for number, (_, violation) in enumerate(violations):
        for claim in violation.claims:
            mentions[claim.key].append((number, claim))
    explained = [False] * len(violations)

    def weight(key: tuple[Any, ...]) -> float:
        open_mentions = ((number, claim) for number, claim in mentions[key] if not explained[number])
        return round(sum(claim.weight * violations[number][1].score for number, claim in open_mentions), 9)

    def supports(key: tuple[Any, ...]) -> list[Support]:
        return [
            Support(*violations[number], claim) for number, claim in mentions[key] if not explained[number]
        ]

    keys = list(mentions)
    queue = [(-weight(key), position) for position, key in enumerate(keys)]
    heapq.heapify(queue)
    while queue:
        queued, position = heapq.heappop(queue)
        key = keys[position]
        current = weight(key)
        if current < -queued:
            if current > 0:
                heapq.heappush(queue, (-current, position))
            continue
        chosen = supports(key)
        rivals = {
            claim.key: None
            for each in chosen
            if each.violation.report_ties
            for claim in each.violation.claims
        }
        tied = [other for other in rivals if other != key and weight(other) == current]
        yield from [(supports(each), bool(tied)) for each in (key, *tied)]
        for each in (key, *tied):
            for number, _ in mentions[each]:
                explained[number] = True


def _finding(supports: list[Support], tied: bool, reach: Counter[int]) -> Finding:
    def preference(support: Support) -> tuple[Any, ...]:
        family = support.constraint.family
        place = _CAUSE_ORDER.index(family) if family in _CAUSE_ORDER else len(_CAUSE_ORDER)
        is_main = support.claim.weight >= max(claim.weight for claim in support.violation.claims)
        if support.claim.kind == "gap":
            place = family != "required"
        return not is_main, support.violation.score < MIN_SCORE, place, -reach[id(support.constraint)]

    cause = min(supports, key=preference)
    votes: dict[tuple[Any, ...], float] = defaultdict(float)
    repairs = {}
    for _, violation, claim in supports:
        if claim.suggestion is not None or claim.action == "reverse":
            votes[claim.action, claim.suggestion] += violation.score
            repairs[claim.action, claim.suggestion] = claim
    claim = repairs[max(votes, key=votes.__getitem__)] if votes else cause.claim
    # A replacement would overwrite a value that belongs elsewhere.
    claim = next((each.claim for each in supports if each.claim.action == "move"), claim)
    score = max(support.violation.score for support in supports)
    # One of two equal claims is right.
    return Finding(claim, min(score, MIN_SCORE + score / 20) if tied else score, cause)


def _set_aside(finding: Finding) -> Finding:
    """On a node with shifted columns, any wrong value may be the right one of another property."""
    claim = finding.claim
    family = finding.cause.constraint.family
    is_respelled = claim.action == "replace" and family in ("datatype", "pattern", "spelling")
    if claim.kind != "value" or family == "placeholder" or is_respelled:
        return finding
    return finding._replace(claim=claim._replace(action="move", suggestion=None, suggestion_datatype=None))


def _gaps_filled_by(claim: Claim) -> list[tuple[Any, ...]]:
    """Reversing or retyping a relationship also gives its ends what they seemed to lack."""
    if claim.action == "reverse":
        start, predicate, end = claim.object, claim.predicate, claim.subject
        return [(start, predicate, "relationship"), (end, predicate, "incoming relationship")]
    if claim.action == "retype":
        return [
            (claim.subject, claim.suggestion, "relationship"),
            (claim.object, claim.suggestion, "incoming relationship"),
        ]
    if claim.action == "replace" and claim.kind == "suspect":
        return [(claim.suggestion, claim.predicate, "incoming relationship")]
    return []
