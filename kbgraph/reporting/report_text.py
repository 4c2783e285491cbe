"""A report as lines of text: one screen by default."""

from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

from kbgraph.reporting.causes import SECTIONS, Cause, worst_causes
from kbgraph.reporting.graph_report import Report
from kbgraph.reporting.summary import all_clear, graph_size, what_was_checked
from kbgraph.reporting.wording import counted, finding_in_words

CAUSES_SHOWN = 10
_SHORT_ID = 7
_LINES_FOR_EXAMPLES = 18
_MAX_EXAMPLES = 5


class Line(NamedTuple):
    """A line of the report, and what a terminal may stress it by."""

    text: str
    role: Literal["plain", "section", "cause", "hint"] = "plain"


def report_lines(
    report: Report, *, top: int = CAUSES_SHOWN, command: Callable[..., str] | None = None
) -> Iterator[Line]:
    """`command` gives the command line of this report with more arguments, for the hints."""

    def rest_of(cause: Cause) -> str:
        return command("--cause", short_id(cause, report.causes)) if command else ""

    if size := graph_size(report):
        yield Line(f"{size}.")
    shown = worst_causes(report.causes, top)
    examples = min(_MAX_EXAMPLES, max(2, _LINES_FOR_EXAMPLES // max(1, len(shown))))
    yield from section_lines(report, shown, examples, rest_of)
    if not shown:
        yield Line(all_clear(report))
    yield Line("")
    if hidden := len(report.causes) - len(shown):
        findings = sum(each.count for each in report.causes) - sum(each.count for each in shown)
        hint = f": {command('--top', str(len(report.causes)))}" if command else "."
        yield Line(f"{counted(hidden, 'more cause')} with {counted(findings, 'finding')}{hint}")
    yield from map(Line, what_was_checked(report))


def section_lines(
    report: Report, shown: Sequence[Cause], examples: int, rest_of: Callable[[Cause], str]
) -> Iterator[Line]:
    for section in SECTIONS:
        if causes := [cause for cause in shown if cause.section == section]:
            yield Line("")
            yield Line(f"{section.upper()}: {report.count(section):,}", "section")
            for cause in causes:
                yield from cause_lines(cause, examples, rest_of(cause))


def cause_lines(cause: Cause, examples: int, command: str = "") -> Iterator[Line]:
    """The title, the reason, some findings, and the `command` that shows the others."""
    reason = cause.reason
    yield Line(f"  {cause.title}: {reason}" if reason else f"  {cause.title}", "cause")
    # One more finding takes no more room than the hint would.
    shown = (
        cause.examples(examples + (cause.count == examples + 1)) if examples < cause.count else cause.findings
    )
    for finding in shown:
        own_reason = "" if finding.reason == reason else f"  ({finding.reason})"
        yield Line(f"      {finding_in_words(finding)}{own_reason}")
    if examples and cause.count > len(shown):
        yield Line(f"      and {cause.count - len(shown):,} more{': ' if command else ''}{command}", "hint")


def short_id(cause: Cause, causes: Sequence[Cause]) -> str:
    """The start of its id, if no other cause has the same."""
    start = cause.id[:_SHORT_ID]
    return start if sum(each.id.startswith(start) for each in causes) == 1 else cause.id
