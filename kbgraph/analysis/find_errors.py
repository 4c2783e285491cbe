"""Finds wrong relationships, wrong values and gaps, for `kbgraph check` and the steps of a run."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from kbgraph.constraints.constraint import ConstraintCheck
from kbgraph.errors import InputError
from kbgraph.mining.context import Context
from kbgraph.proposals.kinds import Kind, kinds_checked
from kbgraph.proposals.proposal import Proposal


def check_constraints(context: Context, rejected: Collection[str] = ()) -> ConstraintCheck:
    """Learns the graph's constraints, and finds what breaks them. Gaps get a likely value if there is one."""
    from kbgraph.analysis.complete_gaps import with_likely_values
    from kbgraph.constraints.check_graph import check_graph

    check = check_graph(context, rejected=rejected)
    findings = with_likely_values(context, check.findings)
    # A likely value is part of a gap's id.
    return replace(check, findings=[each for each in findings if each.id not in rejected])


def find_errors(context: Context, kinds: Collection[Kind], top: int) -> list[Proposal]:
    """The best findings of these kinds. Suspects come from the constraints and from the ranker."""
    findings = check_constraints(context).findings
    if "suspect" in kinds:
        from kbgraph.analysis.check_facts import find_suspects
        from kbgraph.analysis.mine_rules import default_rules

        explained = [each.triple for each in findings if each.kind == "suspect"]
        findings += find_suspects(context, default_rules(context), top=top, without=explained).proposals
    return best_findings(findings, kinds, top)


def best_findings(findings: Iterable[Proposal], kinds: Collection[Kind], top: int) -> list[Proposal]:
    return sorted((each for each in findings if each.kind in kinds), key=lambda each: -each.score)[:top]


def kinds_to_find(choice: str, *, has_candidates: bool) -> tuple[Kind, ...]:
    if has_candidates and choice != "suspect":
        raise InputError("--kind does not go with --candidates, which scores the triples that it is given.")
    return kinds_checked(choice)
