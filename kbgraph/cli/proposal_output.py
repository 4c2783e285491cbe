"""Proposals and decisions on stdout."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from kbgraph.cli.output import print_json, print_table, print_tsv
from kbgraph.cli.terminal import one_line
from kbgraph.proposals.decision import Decision
from kbgraph.proposals.proposal import Comparison, Proposal, percent, score_text, shown_score
from kbgraph.proposals.shortlist import Shortlist

if TYPE_CHECKING:
    from kbgraph.review.review_queue import Preview

_PAST_TENSE = {"accept": "Accepted", "reject": "Rejected", "undo": "Undone"}


def print_proposals(proposals: Sequence[Proposal], format_name: str, *, marked: bool = False) -> None:
    """With `marked`, a table says which are long shots."""
    _print([], (({}, proposal) for proposal in proposals), format_name, marked=marked)


def print_shortlist(shortlist: Shortlist, *, is_stored: bool) -> None:
    """The table, and what its lines stand for."""
    print_proposals(shortlist.proposals, "table")
    last = {each.constraint: each.id for each in shortlist.proposals}
    log = logging.getLogger("kbgraph")
    for cause, count in shortlist.folded.items():
        if is_stored:
            log.info("%s more like %s: kbgraph review list --constraint %s", f"{count:,}", last[cause], cause)
        else:
            log.info("%s more like %s: give --top to list them.", f"{count:,}", last[cause])


def report_long_shots(shortlist: Shortlist) -> None:
    """Says that they were left out, and why nothing was listed if that is so."""
    log = logging.getLogger("kbgraph")
    if count := len(shortlist.long_shot_scores):
        if not shortlist.proposals:
            log.info("%s", shortlist.why_empty)
        log.info("Long shots left out: %s. Give --top to list them.", f"{count:,}")


def print_answers(answers: Iterable[Sequence[Proposal]], format_name: str) -> None:
    numbered = (({"query": number}, each) for number, proposals in enumerate(answers) for each in proposals)
    _print(["query"], numbered, format_name)


def _print(
    leading: list[str],
    rows: Iterable[tuple[dict[str, int], Proposal]],
    format_name: str,
    *,
    marked: bool = False,
) -> None:
    if format_name == "json":
        print_json(first | each.to_record() for first, each in rows)
    elif format_name == "tsv":
        header = (*leading, "id", "kind", "subject", "predicate", "object", "score", "status", "because")
        print_tsv(
            header,
            (
                (*first.values(), p.id, p.kind, *p.triple, p.score, p.status, _best_reason(p))
                for first, p in rows
            ),
        )
    else:
        listed = list(rows)
        # Unlike a missing fact, a finding means little without its reason.
        extra = ("reason",) if any(each.repair for _, each in listed) else ()
        header = (*leading, "id", "score", "kind", "proposal", *extra)
        cells = (
            (*first.values(), p.id, shown_score(p.score), p.kind, p.name + _mark(p) * marked, p.reason)
            for first, p in listed
        )
        print_table(header, (row[: len(header)] for row in cells))


def _mark(proposal: Proposal) -> str:
    return "  (long shot)" if proposal.is_long_shot else ""


def print_preview(preview: "Preview", action: str, format_name: str) -> None:
    low, high = preview.interval
    if format_name == "json":
        record = {"action": action, "count": len(preview.ids), "mean_score": preview.mean_score}
        record |= {"decided": preview.decided, "accepted": preview.accepted, "precision": preview.precision}
        print_json(
            [record | {"interval": [low, high], "examples": [each.to_record() for each in preview.examples]}]
        )
        return
    count = f"{len(preview.ids):,} proposals with a mean score of {score_text(preview.mean_score, 2)}"
    print(f"This would {action} {count}. From best to worst:")
    print_proposals(preview.examples, "table")
    if preview.long_shots:
        print(f"Long shots among them: {preview.long_shots:,}. --min-score 0.5 leaves those out.")
    if preview.precision is None:
        print("None like them has been decided yet, so their precision is unknown. Review a few first.")
    else:
        print(f"Of {preview.decided:,} like them, decided one by one, {preview.accepted:,} were accepted:")
        print(f"an estimated precision of {preview.precision:.0%} (95% interval: {low:.0%} to {high:.0%}).")


def print_explanation(proposal: Proposal, history: Sequence[Decision]) -> None:
    for line in explanation(proposal, history):
        print(one_line(line))


def print_decisions(decisions: Sequence[Decision], format_name: str) -> None:
    if format_name == "json":
        print_json(decision.to_record() for decision in decisions)
    elif format_name == "tsv":
        columns = ("id", "proposal", "name", "action", "by", "at", "note", "batch")
        print_tsv(columns, (list(map(decision.to_record().get, columns)) for decision in decisions))
    else:
        for decision in decisions:
            print(one_line(f"{_PAST_TENSE[decision.action]} {decision.proposal}: {decision.name}"))


def _best_reason(proposal: Proposal) -> str:
    return proposal.evidence[0].name if proposal.evidence else proposal.reason


def _repair_in_words(proposal: Proposal) -> str:
    if proposal.repair is None:
        return ""
    if proposal.kind == "synonym":
        old, kept = (proposal.labels.get(name, name) for name in (proposal.subject, proposal.object))
        change = (
            "reverse each {}, and call it {}" if proposal.repair.action == "reverse" else "rename {} to {}"
        )
        return change.format(old, kept) + ", with the script of `kbgraph export --fixes`"
    if proposal.repair.action == "move":
        place = proposal.repair.destination
        return f"move it to {proposal.labels.get(place, place)}" if place else "keep it under another key"
    value = proposal.suggestion or (proposal.object if proposal.kind == "gap" else "")
    if proposal.repair.target != "property":
        value = proposal.labels.get(value, value)
    return {
        "add": value and f"add {value}",
        "replace": value and f"replace it with {value}",
        "retype": value and f"change its type to {value}",
        "reverse": "reverse it",
        "remove": "remove it",
    }[proposal.repair.action]


def explanation(proposal: Proposal, history: Sequence[Decision]) -> Iterator[str]:
    yield proposal.name
    score = score_text(proposal.score) + _mark(proposal)
    yield f"  {proposal.id}, {proposal.kind}, {proposal.status}, score {score}"
    if proposal.object and proposal.name != " → ".join(proposal.triple):
        yield "  " + " ".join(proposal.triple)
    if proposal.reason:
        yield ""
        yield f"Reason: {proposal.reason}"
    if repair := _repair_in_words(proposal):
        yield f"Suggestion: {repair}"
    if proposal.constraint:
        yield f"All with this cause: kbgraph review list --constraint {proposal.constraint}"
    for evidence in proposal.cited_rules:
        yield ""
        yield f"Because {evidence.name}"
        share = percent(evidence.confidence)
        yield f"  {evidence.rule}, true in {share} of cases ({evidence.support:,} facts)"
        for facts in evidence.groundings:
            yield "  - " + ";  ".join(map(proposal.in_words, facts))
    if comparisons := [each for each in proposal.evidence if isinstance(each, Comparison)]:
        yield ""
        is_synonym = proposal.kind == "synonym"
        yield from _uses(proposal, comparisons[0]) if is_synonym else map(_side_by_side, comparisons)
    if runner_up := proposal.runner_up:
        yield ""
        label = proposal.labels.get(runner_up.entity, runner_up.entity)
        yield f"Runner-up: {label} ({runner_up.entity}), {score_text(runner_up.score)}"
    for objection in proposal.against:
        yield ""
        yield f"Against: {objection.text}"
        yield from (f"  - {proposal.in_words(fact)}" for fact in objection.facts)
    if proposal.reasons:
        yield ""
        yield "What moved the score:"
        yield from (f"  {reason.weight:+.1f}  {reason.text}" for reason in proposal.reasons)
    if history:
        yield ""
    for decision in history:
        note = f": {decision.note}" if decision.note else ""
        when = f"{decision.at.astimezone():%Y-%m-%d %H:%M}"
        yield f"{_PAST_TENSE[decision.action]} by {decision.by} at {when}{note}"


def _uses(synonym: Proposal, uses: Comparison) -> Iterator[str]:
    for name, examples in ((synonym.subject, uses.subject_values), (synonym.object, uses.object_values)):
        yield f"Some {uses.name} of {synonym.labels.get(name, name)}:"
        yield from (f"  - {each}" for each in examples)


def _side_by_side(comparison: Comparison) -> str:
    sides = [
        "; ".join(values) or "(none)" for values in (comparison.subject_values, comparison.object_values)
    ]
    similarity = comparison.similarity or 0
    sign = (
        "="
        if similarity == 1
        else "≈"
        if similarity >= 0.5
        else "|"
        if comparison.similarity is None
        else "≠"
    )
    return f"  {comparison.share:+5.0%}  {comparison.name}:  {sides[0]}  {sign}  {sides[1]}"
