"""Gives findings their names, as the proposals that are reported and reviewed."""

from collections.abc import Sequence
from itertools import islice
from typing import Any, cast

from kbgraph.constraints.constraint import Constraint
from kbgraph.constraints.merge_violations import Finding
from kbgraph.constraints.violation import Claim, Term
from kbgraph.graph.snapshot import Snapshot
from kbgraph.proposals.proposal import Objection, Proposal, Repair

_MAX_RIVALS = 3


def as_proposals(snapshot: Snapshot, findings: Sequence[Finding]) -> list[Proposal]:
    """Best first, and each id once."""
    linked = set(zip(*(side.tolist() for side in snapshot.graph.same_as), strict=True))
    findings = [each for each in findings if not _is_linked(each.claim, linked)]
    nodes = sorted({term for finding in findings for term in _terms(finding) if isinstance(term, int)})
    names = dict(zip(nodes, snapshot.graph.entities.take(nodes), strict=True))
    predicates = {claim.predicate for finding in findings for claim in (finding.claim, *_rivals(finding))}
    predicates |= {each.claim.destination for each in findings if each.claim.destination}
    classes = {str(each.claim.suggestion) for each in findings if each.claim.target == "label"}
    causes = {id(finding.cause.constraint): finding.cause.constraint for finding in findings}
    classes |= {constraint.scope for constraint in causes.values() if constraint.scope}
    labels = snapshot.labels.of([*names.values(), *predicates, *classes])
    cause_ids = {key: constraint.id for key, constraint in causes.items()}

    def named(term: Term) -> str:
        return names[term] if isinstance(term, int) else term

    proposals = []
    for finding in findings:
        claim, score, cause = finding
        rivals = tuple((names[each.subject], each.predicate, named(each.object)) for each in _rivals(finding))
        suggestion = None if claim.suggestion is None else named(claim.suggestion)
        entities = [
            names[term] for term in (claim.subject, claim.object, claim.suggestion) if isinstance(term, int)
        ]
        shown = [
            *entities,
            claim.predicate,
            *([cause.constraint.scope] if cause.constraint.scope else []),
            *(term for rival in rivals for term in rival),
            *([claim.destination] if claim.destination else []),
            *([suggestion] if claim.target == "label" and suggestion else []),
        ]
        fields: Any = (claim.target, claim.action, claim.datatype, claim.language, claim.suggestion_datatype)
        fields += (claim.destination,)
        reason = (labels[names[part]] if isinstance(part, int) else part for part in cause.violation.reason)
        proposals.append(
            Proposal(
                kind=cast(Any, claim.kind),
                subject=names[claim.subject],
                predicate=claim.predicate,
                object=(suggestion or "") if claim.kind == "gap" else named(claim.object),
                score=round(score, 3),
                labels={name: labels[name] for name in shown if labels[name] != name},
                against=(Objection(_breach(cause.constraint), rivals),) if claim.kind == "suspect" else (),
                reason="".join(reason),
                constraint=cause_ids[id(cause.constraint)],
                suggestion=suggestion,
                repair=Repair(*fields) if claim.action else None,
            )
        )
    proposals.sort(key=lambda each: (-each.score, each.constraint, each.triple))
    distinct: dict[tuple[Any, ...], Proposal] = {}
    for proposal in proposals:
        distinct.setdefault((proposal.kind, proposal.is_incoming, *proposal.triple), proposal)
    return list(distinct.values())


def _terms(finding: Finding) -> list[Term | None]:
    claim = finding.claim
    ends = [end for each in (claim, *_rivals(finding)) for end in (each.subject, each.object)]
    return [*ends, claim.suggestion, *finding.cause.violation.reason]


def _rivals(finding: Finding) -> list[Claim]:
    """The other relationships that a suspect conflicts with."""
    if finding.claim.kind != "suspect":
        return []
    others = (each for each in finding.cause.violation.claims if each.key != finding.claim.key)
    return list(islice((each for each in others if each.kind == "suspect"), _MAX_RIVALS))


def _breach(constraint: Constraint) -> str:
    return f"It breaks a constraint: {constraint.text}."


def _is_linked(claim: Claim, linked: set[tuple[Any, ...]]) -> bool:
    pair = (claim.subject, claim.object)
    return claim.kind == "sameAs" and (pair in linked or pair[::-1] in linked)
