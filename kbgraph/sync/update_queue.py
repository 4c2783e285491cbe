"""Works out how the queue of proposed and suspect facts must change after a change to the graph."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import compress

from kbgraph.analysis.propose_facts import Proposed, believed_constraints, propose
from kbgraph.constraints.constraint import Constraint
from kbgraph.graph.digest import Digest
from kbgraph.graph.vocabulary import SAME_AS_PREDICATES
from kbgraph.mining.context import Context
from kbgraph.proposals.proposal import WORTH_A_DECISION, Proposal
from kbgraph.proposals.selection import ProposeOptions
from kbgraph.ranking.by_associations import gives_amendments
from kbgraph.ranking.learned.cited_rules import METHOD
from kbgraph.ranking.learned.missing_fact_model import Ranker
from kbgraph.ranking.vetoes import Vetoes
from kbgraph.rules.rule import Rule
from kbgraph.runs.steps.propose_step import ProposeStep
from kbgraph.store.connection import Connection
from kbgraph.store.results.stored_constraints import rejected_ids
from kbgraph.store.results.stored_evidence import ProposalSummary, proposal_summaries
from kbgraph.store.results.stored_proposals import decided_triples
from kbgraph.store.results.stored_rules import rules_by_id
from kbgraph.sync.evidence_index import StoredQueue
from kbgraph.sync.propose_nearby import NearbyRequest, propose_nearby
from kbgraph.sync.revalidate import are_stated, find_stale
from kbgraph.sync.steps_to_repeat import StoredResult
from kbgraph.sync.update_rules import existing_relations

# The share of its facts that a graph may gain or lose before a model is trained again.
MAX_DRIFT = 0.1


@dataclass
class QueueChange:
    """The difference between the stored queue of one step and the new one."""

    queued: list[Proposal] = field(default_factory=list)  # new or updated, best first
    own_rules: list[Rule] = field(default_factory=list)
    obsolete: set[str] = field(default_factory=set)
    new: int = 0  # of `queued`
    ranker: Ranker | None = None  # to be stored
    is_from_scratch: bool = False  # the step was repeated from the start, so drift counts from here

    @classmethod
    def between(
        cls, found: Proposed, pending: Sequence[ProposalSummary], obsolete: Collection[str]
    ) -> "QueueChange":
        before = {proposal.id for proposal in pending}
        now = {each.id for each in found.proposals}
        return cls(found.proposals, found.own_rules, set(obsolete) - now, len(now - before))

    @classmethod
    def from_scratch(cls, found: Proposed, pending: Sequence[ProposalSummary]) -> "QueueChange":
        change = cls.between(found, pending, [proposal.id for proposal in pending])
        return replace(change, ranker=found.ranker, is_from_scratch=True)


def requeue_facts(
    connection: Connection,
    context: Context,
    result: StoredResult,
    digest: Digest,
    rules: Sequence[Rule],
    new_heads: Collection[str],
    stored: StoredQueue,
    constraints: Sequence[Constraint] | None,
) -> QueueChange:
    """`constraints` are those of the graph as it is now, if another step has learned them."""
    pending = stored.pending
    decided = decided_triples(connection, "fact")
    wanted = _propose_options(context, result)
    if wanted is None:
        return QueueChange.from_scratch(Proposed([]), pending)
    if constraints is None:
        is_learned = wanted.ranking == "learned"
        constraints = believed_constraints(context, rejected_ids(connection)) if is_learned else []
    propose_all = partial(propose, context, rules, wanted, without=decided, constraints=constraints)
    data = stored.ranker if wanted.ranking == "learned" else None
    ranker = Ranker.from_bytes(data) if data else None
    if ranker is None or _drift(context, result, digest, ranker) >= MAX_DRIFT:
        return QueueChange.from_scratch(propose_all(), pending)
    # Without a digest nothing says where the change is, and amendments are chosen over the whole graph.
    if result.covered is None or any(map(gives_amendments, rules)):
        return QueueChange.between(propose_all(ranker=ranker), pending, [proposal.id for proposal in pending])

    renamed = digest.differs_from(result.covered, ["labels"])
    obsolete, outdated = find_stale(connection, context, stored.evidence, pending, rules, renamed=renamed)
    vetoes = Vetoes(context.snapshot, constraints)
    vetoed = compress(pending, vetoes.of_triples([proposal.triple for proposal in pending]))
    stale = {proposal.id for proposal in (*obsolete, *outdated, *vetoed)}
    valid = [proposal for proposal in pending if proposal.id not in stale]
    capacity = wanted.top + wanted.varied
    lowest = min(proposal.first_score for proposal in valid) if len(valid) >= capacity else 0.0
    request = NearbyRequest(
        touched=digest.touched_entities(result.covered),
        new_heads=new_heads,
        outdated=[proposal.triple for proposal in outdated],
        queued=[proposal.triple for proposal in valid],
        without=[*decided, *(proposal.triple for proposal in obsolete)],
        min_score=min(lowest, WORTH_A_DECISION) if wanted.believed else lowest,
        stored_rules=partial(rules_by_id, connection, METHOD),
        vetoes=vetoes,
    )
    found = propose_nearby(context, rules, wanted, ranker, request)

    scores = {proposal.id: proposal.first_score for proposal in valid} | {
        each.id: each.score for each in found.proposals
    }
    surplus = set(sorted(scores, key=lambda id_: -scores[id_])[wanted.count_among(scores.values()) :])
    found.proposals = [each for each in found.proposals if each.id not in surplus]
    return QueueChange.between(found, pending, stale | (surplus & {proposal.id for proposal in pending}))


def requeue_suspects(
    connection: Connection, context: Context, result: StoredResult, digest: Digest, rules: Sequence[Rule]
) -> QueueChange:
    """Checking trains a model of its own, so it is repeated only after drift."""
    from kbgraph.analysis.check_facts import find_suspects

    graph = context.snapshot.graph
    everything = proposal_summaries(connection, "suspect", "pending")
    pending = [
        proposal
        for proposal in everything
        if proposal.origin == "check" and proposal.triple[1] not in SAME_AS_PREDICATES
    ]
    if result.covered and digest.drift_from(result.covered) >= MAX_DRIFT and len(graph.relations):
        top = result.run.settings["suspects"]
        decided = decided_triples(connection, "suspect")
        return QueueChange.from_scratch(find_suspects(context, rules, top=top, without=decided), pending)
    gone = compress(pending, ~are_stated(graph, [proposal.triple for proposal in pending]))
    return QueueChange(obsolete={proposal.id for proposal in gone})


def _propose_options(context: Context, result: StoredResult) -> ProposeOptions | None:
    """None if the graph has no relation left to propose facts for."""
    step = ProposeStep.from_settings(result.run.settings)
    assert step is not None
    snapshot = context.snapshot
    wanted = step.wanted_for(snapshot.graph)
    heads = existing_relations(snapshot, wanted.heads)
    if (wanted.heads and not heads) or not len(snapshot.graph.relations):
        return None
    return replace(wanted, heads=heads, exclude_heads=existing_relations(snapshot, wanted.exclude_heads))


def _drift(context: Context, result: StoredResult, digest: Digest, ranker: Ranker) -> float:
    growth = abs(len(context.snapshot.graph.facts.relation) - ranker.facts) / ranker.facts
    return max(growth, digest.drift_from(result.covered)) if result.covered else growth
