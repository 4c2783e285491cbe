"""Finds what is wrong, missing and duplicated in a snapshot, and groups it by cause. Nothing is stored."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace

from kbgraph.analysis.complete_gaps import with_likely_values
from kbgraph.constraints.check_graph import check_graph
from kbgraph.constraints.constraint import Constraint
from kbgraph.errors import InputError, check_choice
from kbgraph.graph.graph import Graph
from kbgraph.graph.read_options import ReadOptions
from kbgraph.linking.duplicates.synonyms import find_synonyms
from kbgraph.linking.entity_sources import find_sources
from kbgraph.linking.link_settings import LinkSettings
from kbgraph.mining.context import Context
from kbgraph.proposals.cluster import without_clustered
from kbgraph.proposals.kinds import KINDS, Kind
from kbgraph.proposals.proposal import Proposal, Triple
from kbgraph.reporting.causes import Cause, group_by_cause
from kbgraph.reporting.graph_report import Report
from kbgraph.reporting.graph_schema import schema_of

# Beyond these sizes a search takes far longer than the rest of the report, and has to be asked for.
_MAX_FACTS_FOR_RANKER = 75_000
_MAX_VALUES_FOR_DUPLICATES = 500_000
_MAX_MISSING_FACTS = 100_000
_FROM_CONSTRAINTS = ("suspect", "value", "gap")
# The first letter of a cause's id tells which search finds it.
_KINDS_BY_CAUSE = {
    "c": _FROM_CONSTRAINTS,
    "f": ("fact",),
    "r": ("fact",),
    "d": ("sameAs",),
    "s": ("synonym",),
}


@dataclass(frozen=True)
class ReportRequest:
    """What to report. It is checked when it is made, before any data is read."""

    constraints: Sequence[Constraint] | None = None  # saved ones, in place of those that the graph has now
    kinds: tuple[str, ...] = ()
    cause: str | None = None  # an id, or its start

    def __post_init__(self) -> None:
        for kind in self.kinds:
            check_choice("kind", kind, KINDS)
        if self.cause is not None and self.cause[:1] not in _KINDS_BY_CAUSE:
            raise InputError(f"{self.cause!r} is not the id of a cause. The report gives one with each.")

    def reading(self, options: ReadOptions) -> ReadOptions:
        """Embeddings are read only to find duplicates."""
        return replace(options, embeddings="sameAs" in self.wanted_kinds)

    @property
    def wanted_kinds(self) -> tuple[str, ...]:
        if self.cause:
            return _KINDS_BY_CAUSE[self.cause[0]]
        return self.kinds or (KINDS if self.constraints is None else _FROM_CONSTRAINTS)


@dataclass(frozen=True)
class Decided:
    """What reviewers have settled, and the report leaves out."""

    rejected: Collection[str] = ()  # the ids of findings and constraints
    triples: dict[Kind, dict[Triple, bool]] = field(default_factory=dict)  # whether each was accepted
    without_settled_gaps: Callable[[Sequence[Proposal]], list[Proposal]] = list

    def __contains__(self, finding: Proposal) -> bool:
        decided = self.triples.get(finding.kind, {})
        is_reversed_link = finding.kind == "sameAs" and finding.triple[::-1] in decided
        return finding.triple in decided or is_reversed_link or finding.constraint in self.rejected


def build_report(context: Context, request: ReportRequest, decided: Decided | None = None) -> Report:
    decided = decided or Decided()
    graph = context.snapshot.graph
    searched, skipped = _searches(graph, request)
    check = check_graph(context, constraints=request.constraints, rejected=decided.rejected)
    found = check.findings
    if "gap" in searched:
        found = decided.without_settled_gaps(with_likely_values(context, found))
    if "sameAs" in searched:
        found = _with_duplicates(context, found, decided.triples.get("sameAs", {}))
    if "synonym" in searched:
        found = [*found, *find_synonyms(graph)]
    if "fact" in searched:
        found = [*found, *_missing_facts(context, check.constraints, decided)]
    wanted = (each for each in found if not request.kinds or each.kind in request.kinds)
    report = replace(
        Report.of((each for each in wanted if each not in decided), check.constraints),
        schema=schema_of(graph, context.snapshot.labels),
        unchecked=check.unchecked,
        kinds=searched,
        skipped=skipped,
        decided=sum(map(len, decided.triples.values())),
    )
    return (
        report
        if request.cause is None
        else replace(report, causes=[_cause_with_id(report.causes, request.cause)])
    )


def _searches(graph: Graph, request: ReportRequest) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The kinds to look for, and those left out for their cost. Size decides, so that a report repeats."""
    is_slow = {
        "fact": len(graph.facts.relation) > _MAX_FACTS_FOR_RANKER,
        "sameAs": len(graph.literals.subject) > _MAX_VALUES_FOR_DUPLICATES,
    }
    was_named = bool(request.cause or request.kinds)
    skipped = tuple(kind for kind in request.wanted_kinds if is_slow.get(kind) and not was_named)
    return tuple(kind for kind in request.wanted_kinds if kind not in skipped), skipped


def _with_duplicates(
    context: Context, findings: list[Proposal], decided: dict[Triple, bool]
) -> list[Proposal]:
    """A pair that a constraint has found too, by a shared identifier, is listed once."""
    from kbgraph.analysis import find_same_as
    from kbgraph.linking.duplicates.find_duplicates import find_duplicates

    graph = context.snapshot.graph
    if decided:
        settings = LinkSettings(sources="host", duplicates=True)
        sources = find_sources(graph, settings, dict)
        found = find_same_as.link_graph(
            graph, sources, settings, context.executor, doubtful=False, decided=find_same_as.Decided(decided)
        )
    else:
        found = find_duplicates(graph, context.executor)
    links = [triple[::2] for triple in (*decided, *(each.triple for each in found.believed))]
    return [*without_clustered(findings, links), *found.believed]


def _missing_facts(context: Context, constraints: list[Constraint], decided: Decided) -> list[Proposal]:
    from kbgraph.analysis.mine_rules import default_rules
    from kbgraph.analysis.propose_facts import believed_facts

    quiet = replace(context, gives_advice=False)
    without = decided.triples.get("fact", {})
    return believed_facts(
        quiet, default_rules(quiet), constraints=constraints, without=without, top=_MAX_MISSING_FACTS
    )


def _cause_with_id(causes: Sequence[Cause], start: str) -> Cause:
    """A record's `constraint` may name a part of a cause, such as one cluster of duplicates."""
    fitting = [cause for cause in causes if cause.id.startswith(start)] or group_by_cause(
        (each for cause in causes for each in cause.findings if each.constraint == start), {}
    )
    if len(fitting) > 1:
        raise InputError(f"{len(fitting):,} causes have an id that starts with {start}. Give more of it.")
    if not fitting:
        raise InputError(f"No finding has the cause {start}. It may have been mended or decided.")
    return fitting[0]
