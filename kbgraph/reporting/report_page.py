"""A report as a page: for a file of its own, and for the overview of the review page."""

from collections.abc import Callable, Sequence
from importlib.resources import files

from kbgraph.constraints.constraint import Constraint
from kbgraph.graph.short_names import short_name
from kbgraph.proposals.proposal import Proposal, percent
from kbgraph.reporting.causes import SECTIONS, Cause, Section, section_of
from kbgraph.reporting.elements import Element, as_html, element
from kbgraph.reporting.graph_report import Report
from kbgraph.reporting.graph_schema import GraphSchema, LabelSummary, PropertyCount
from kbgraph.reporting.schema_picture import picture_note, schema_picture
from kbgraph.reporting.summary import all_clear, graph_size, what_was_checked
from kbgraph.reporting.wording import counted

Link = Callable[[Cause], str]

_EXAMPLES = 3
_CAUSES_OPEN = 6  # in each section; the others are folded away
_MAX_CAUSES = 200
_MAX_FINDINGS = 200  # of one cause, so that the file stays small enough to send
_MAX_ROWS = 1000
_LABELS_OPEN = 12
_PROPERTIES_OPEN = 8
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"


def style_sheet(name: str = "report.css") -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def standalone_page(report: Report, title: str) -> str:
    heading = f"Report on {title}"
    body = element(
        "main.report",
        element("header", element("h1", heading), element("p.muted", graph_size(report))),
        *findings_part(report),
        *(schema_part(report.schema, report.causes) if report.schema else ()),
        checked_part(report),
        element("footer.muted", "Made by kbgraph."),
    )
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">{as_html(element("title", heading))}'
        f"<style>\n{style_sheet('standalone.css')}{style_sheet()}</style></head>\n"
        f"<body>{as_html(body)}</body></html>\n"
    )


def findings_part(report: Report, link: Link | None = None) -> list[Element]:
    """The totals and the causes. With `link`, a cause leads to its queue, and lists only examples."""
    if not report.causes:
        return [element("section.panel.all-clear", element("h2", all_clear(report)))]
    by_section = {
        section: [each for each in report.causes if each.section == section] for section in SECTIONS
    }
    totals = element("div.totals", *(_total(report, *each) for each in by_section.items()))
    return [totals, *(_section(section, causes, link) for section, causes in by_section.items() if causes)]


def _total(report: Report, section: Section, causes: Sequence[Cause]) -> Element:
    if not causes:
        was_searched = not report.kinds or section in map(section_of, report.kinds)
        nothing = "none found" if report.kinds else "none waiting"
        figure = element("strong", "0" if was_searched else "–")
        note = element("span.muted", nothing if was_searched else "not looked for")
        return element("div.total.panel", figure, element("span", section), note)
    return element(
        f"a.total.panel.{section}",
        element("strong", f"{report.count(section):,}"),
        element("span", section),
        element("span.muted", counted(len(causes), "cause")),
        href=f"#{section}",
    )


def _section(section: Section, causes: Sequence[Cause], link: Link | None) -> Element:
    items = [_cause(cause, link) for cause in causes[:_MAX_CAUSES]]
    others = element("ol.causes", *items[_CAUSES_OPEN:])
    return element(
        f"section.panel.{section}",
        element("h2", section.capitalize()),
        element("ol.causes", *items[:_CAUSES_OPEN]),
        _folded(len(causes) - _CAUSES_OPEN, "More causes ({})", others, _left_out(len(causes) - _MAX_CAUSES)),
        id=section,
    )


def _cause(cause: Cause, link: Link | None) -> Element:
    title = element("a", cause.title, href=link(cause)) if link else element("span", cause.title)
    belief = element(
        "span.belief", f"{percent(min(cause.score, 0.99))} sure", title="Its findings' mean score"
    )
    reason = element("p.reason", cause.reason) if cause.reason else None
    examples = cause.examples(_EXAMPLES)
    rest = cause.count - len(examples)
    if link:
        more = element("a.more", f"Review all {cause.count:,}", href=link(cause)) if rest else None
    else:
        others = [each for each in cause.findings[:_MAX_FINDINGS] if each not in examples]
        left_out = _left_out(rest - len(others), f" The option --cause {cause.id} lists them all.")
        more = _folded(rest, "{} more", _findings(cause, others), left_out)
    summary = element("div", element("h3", title, " ", belief), reason)
    return element("li", summary, element("div", _findings(cause, examples), more))


def _findings(cause: Cause, findings: Sequence[Proposal]) -> Element:
    def item(finding: Proposal) -> Element:
        words, reason = cause.describe(finding)
        own_reason = element("span.muted", f" {reason}") if reason else None
        return element("li", element("bdi", words, title=finding.subject), own_reason)

    return element("ul.findings", *map(item, findings))


def _folded(count: int, title: str, *content: Element | None) -> Element | None:
    """Content behind its `title`, in which {} stands for the count."""
    return element("details", element("summary", title.format(f"{count:,}")), *content) if count > 0 else None


def _left_out(count: int, hint: str = "") -> Element | None:
    return element("p.muted", f"{count:,} more are not in this page.{hint}") if count > 0 else None


def schema_part(schema: GraphSchema, causes: Sequence[Cause]) -> list[Element]:
    """The picture of the schema, and how complete each label's properties are."""
    if not schema.labels:
        return []
    rows = [
        (schema.labels[each.source].name, each.name, schema.labels[each.target].name, each.count)
        for each in schema.connections
    ]
    note = picture_note(schema)
    parts = [
        element(
            "section.panel",
            element("h2", "Schema"),
            element("p.muted", note) if note else None,
            element("div.picture", schema_picture(schema), tabindex=0, role="group", aria_label="Schema"),
            _folded(
                len(rows), "Relationships as a table ({})", _table(("From", "Type", "To", "Count"), rows)
            ),
        )
    ]
    wrong: dict[tuple[str | None, str], int] = {}
    for cause in causes:
        if (
            cause.constraint
            and cause.kind == "value"
            and len({each.predicate for each in cause.findings}) == 1
        ):
            place = (cause.constraint.scope, cause.findings[0].predicate)
            wrong[place] = wrong.get(place, 0) + cause.count
    if cards := [_completeness(label, wrong) for label in schema.labels if label.properties]:
        legend = "The share of each label's nodes that have a property. Red is the part reported as wrong."
        first = element("div.labels", *cards[:_LABELS_OPEN])
        others = _folded(
            len(cards) - _LABELS_OPEN, "More labels ({})", element("div.labels", *cards[_LABELS_OPEN:])
        )
        parts.append(
            element("section.panel", element("h2", "Completeness"), element("p.muted", legend), first, others)
        )
    return parts


def _completeness(label: LabelSummary, wrong: dict[tuple[str | None, str], int]) -> Element:
    """The properties with something to see come first, so that they are not folded away."""

    def wrong_of(each: PropertyCount) -> int:
        return min(each.nodes, wrong.get((label.label, each.key), 0))

    def is_notable(each: PropertyCount) -> bool:
        return wrong_of(each) > 0 or label.nodes / 2 < each.nodes < label.nodes

    rows = [
        _property_row(each, label.nodes, wrong_of(each))
        for each in sorted(label.properties, key=lambda each: (not is_notable(each), -each.nodes))
    ]
    shown = len(rows) if len(rows) <= _PROPERTIES_OPEN + 1 else _PROPERTIES_OPEN
    folded = label.property_count - shown
    return element(
        "div.label",
        element("h3", element("bdi", label.name), element("span.muted", counted(label.nodes, "node"))),
        element("ul", *rows[:shown]),
        _folded(folded, "{} more", element("ul", *rows[shown:]), _left_out(label.property_count - len(rows))),
    )


def _property_row(count: PropertyCount, nodes: int, wrong: int) -> Element:
    filled = 100 * count.nodes / nodes
    red = max(1.5, 100 * wrong / nodes) if wrong else 0
    bar = element(
        "svg.share",
        element("rect.filled", width=filled, height=1),
        element("rect.doubted", x=filled - red, width=red, height=1) if wrong else None,
        viewBox="0 0 100 1",
        preserveAspectRatio="none",
        aria_hidden="true",
    )
    share = "<1%" if filled < 1 else percent(count.nodes / nodes)
    detail = f"{count.name}: {count.nodes:,} of {nodes:,}" + (f", {wrong:,} wrong" if wrong else "")
    return element("li", element("bdi", count.name), bar, element("span", share), title=detail)


def checked_part(report: Report) -> Element:
    by_scope = sorted(report.constraints, key=lambda each: (each.scope or "", each.predicate, each.family))
    table = _table(("Constraint", "Family", "Cases", "Exceptions"), list(map(_constraint_row, by_scope)))
    few = _table(("Name", "Cases"), [(short_name(each.name), each.cases) for each in report.unchecked])
    return element(
        "section.panel",
        element("h2", "What was checked"),
        *(element("p", sentence) for sentence in what_was_checked(report)),
        _folded(len(by_scope), "Constraints ({})", table),
        _folded(len(report.unchecked), "Too few cases ({})", few),
    )


def _constraint_row(constraint: Constraint) -> tuple[str | int, ...]:
    return constraint.text, constraint.family.replace("_", " "), constraint.cases, constraint.exceptions


def _table(headers: Sequence[str], rows: Sequence[Sequence[str | int]]) -> Element | None:
    if not rows:
        return None

    def cell(value: str | int) -> Element:
        return element("td", value) if isinstance(value, str) else element("td.number", f"{value:,}")

    titles = (
        element("th" if isinstance(value, str) else "th.number", header, scope="col")
        for header, value in zip(headers, rows[0], strict=True)
    )
    body = element("tbody", *(element("tr", *map(cell, row)) for row in rows[:_MAX_ROWS]))
    table = element("table", element("thead", element("tr", *titles)), body)
    return element("div", table, _left_out(len(rows) - _MAX_ROWS))
