"""A report as lines of text: one screen by default."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from kbgraph.reporting.causes import SECTIONS, Cause, worst_causes
from kbgraph.reporting.graph_report import Report
from kbgraph.reporting.summary import all_clear, graph_size, what_was_checked
from kbgraph.reporting.wording import counted, listed

_CAUSES_SHOWN = 10
_CAUSES_IN_SHORT = 5
_SHORT_ID = 7
_LINES_FOR_EXAMPLES = 18
_MIN_EXAMPLES = 2
_MAX_EXAMPLES = 4
_PLACES_LISTED = 3


class Line(NamedTuple):
    """A line of the report, and what a terminal may stress it by."""

    text: str
    role: Literal["plain", "section", "cause", "hint"] = "plain"


def report_lines(
    report: Report, *, top: int | None = None, command: Callable[..., str] | None = None
) -> Iterator[Line]:
    """One screen, or the `top` causes. `command` gives this report's command line with more arguments."""
    if size := graph_size(report):
        yield Line(f"{size}.")
    shown = worst_causes(report.causes if top else _one_per_theme(report.causes), top or _CAUSES_SHOWN)
    examples = min(_MAX_EXAMPLES, max(_MIN_EXAMPLES, _LINES_FOR_EXAMPLES // max(1, len(shown))))
    shown_ids = {cause.id for cause in shown}
    hidden = [cause for cause in report.causes if cause.id not in shown_ids]

    def lines_of(cause: Cause) -> Iterator[Line]:
        yield from cause_lines(
            cause, examples, command("--cause", short_id(cause, report.causes)) if command else ""
        )
        if alike := [f"{each.place} ({each.count:,})" for each in hidden if each.theme == cause.theme]:
            yield Line(f"      Likewise {listed(alike, _PLACES_LISTED)}.")

    yield from _by_section(report, shown, lines_of)
    yield Line("")
    if hidden:
        findings = counted(sum(each.count for each in hidden), "finding")
        count = f"{counted(len(hidden), 'more cause')} with {findings}"
        yield Line(
            f"{count}: {command('--top', str(len(report.causes)))}" if command else f"{count}.", "hint"
        )
    yield from map(Line, what_was_checked(report))


def short_lines(report: Report) -> Iterator[Line]:
    """The worst causes, a line each, for the end of a run."""
    shown = worst_causes(_one_per_theme(report.causes), _CAUSES_IN_SHORT)
    yield from _by_section(report, shown, lambda cause: [_headline(cause)])
    if hidden := len(report.causes) - len(shown):
        yield Line("")
        yield Line(f"And {counted(hidden, 'more cause')}.")


def _one_per_theme(causes: Sequence[Cause]) -> list[Cause]:
    first: dict[Hashable, Cause] = {}
    for cause in causes:
        first.setdefault(cause.theme, cause)
    return list(first.values())


def _by_section(
    report: Report, shown: Sequence[Cause], lines_of: Callable[[Cause], Iterable[Line]]
) -> Iterator[Line]:
    if not shown:
        yield Line("")
        yield Line(all_clear(report))
    for section in SECTIONS:
        if causes := [cause for cause in shown if cause.section == section]:
            yield Line("")
            yield Line(f"{section.upper()}: {report.count(section):,}", "section")
            for cause in causes:
                yield from lines_of(cause)


def _headline(cause: Cause) -> Line:
    reason = cause.reason
    if cause.kind == "value" and reason.startswith(f"{cause.count:,} of "):
        return Line(f"  {reason}", "cause")  # it says all that the title would
    return Line(f"  {cause.title}: {reason}" if reason else f"  {cause.title}", "cause")


def cause_lines(cause: Cause, examples: int, command: str = "") -> Iterator[Line]:
    """The title, the reason, some findings, and the `command` that shows the others."""
    yield _headline(cause)
    # One more finding takes no more room than the hint would.
    shown = cause.examples(examples) if examples + 1 < cause.count else cause.findings
    for finding in shown:
        yield Line("      " + " — ".join(filter(None, cause.describe(finding))))
    if cause.count > len(shown):
        yield Line(f"      and {cause.count - len(shown):,} more{': ' if command else ''}{command}", "hint")


def short_id(cause: Cause, causes: Sequence[Cause]) -> str:
    """The start of its id, if no other cause has the same."""
    start = cause.id[:_SHORT_ID]
    return start if sum(each.id.startswith(start) for each in causes) == 1 else cause.id
