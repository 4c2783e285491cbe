"""What a change to the graph means for the queue of proposed facts."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import compress

from kbgraph.analysis.propose_facts import Proposed, propose
from kbgraph.graph.digest import Digest
from kbgraph.graph.vocabulary import SAME_AS_PREDICATES
from kbgraph.mining.context import Context
from kbgraph.proposals.proposal import Proposal
from kbgraph.proposals.selection import ProposeOptions
from kbgraph.ranking.by_associations import gives_amendments
from kbgraph.ranking.learned.cited_rules import METHOD
from kbgraph.ranking.learned.missing_fact_model import Ranker
from kbgraph.rules.rule import Rule
from kbgraph.runs.steps.propose_step import ProposeStep
from kbgraph.store.connection import Connection
from kbgraph.store.results.stored_evidence import ProposalSummary, proposal_summaries
from kbgraph.store.results.stored_proposals import decided_triples
from kbgraph.store.results.stored_rules import rules_by_id
from kbgraph.sync.evidence_index import StoredQueue
from kbgraph.sync.outdated_results import StoredResult
from kbgraph.sync.propose_nearby import NearbyRequest, propose_nearby
from kbgraph.sync.revalidate import are_stated, find_stale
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
    def to(
        cls, found: Proposed, pending: Sequence[ProposalSummary], obsolete: Collection[str]
    ) -> "QueueChange":
        before, now = {claim.id for claim in pending}, {each.id for each in found.proposals}
        return cls(found.proposals, found.own_rules, set(obsolete) - now, len(now - before))

    @classmethod
    def anew(cls, found: Proposed, pending: Sequence[ProposalSummary]) -> "QueueChange":
        change = cls.to(found, pending, [claim.id for claim in pending])
        return replace(change, ranker=found.ranker, is_from_scratch=True)


def requeue_facts(
    connection: Connection,
    context: Context,
    step: StoredResult,
    digest: Digest,
    rules: Sequence[Rule],
    new_heads: Collection[str],
    stored: StoredQueue,
) -> QueueChange:
    pending, decided = stored.pending, decided_triples(connection, "fact")
    wanted = _propose_options(context, step)
    if wanted is None:
        return QueueChange.anew(Proposed([]), pending)
    data = stored.ranker if wanted.ranking == "learned" else None
    ranker = Ranker.from_bytes(data) if data else None
    if ranker is None or _drift(context, step, digest, ranker) >= MAX_DRIFT:
        return QueueChange.anew(propose(context, rules, wanted, without=decided), pending)
    # Without a digest nothing says where the change is, and amendments are chosen over the whole graph.
    if step.covered is None or any(map(gives_amendments, rules)):
        found = propose(context, rules, wanted, without=decided, ranker=ranker)
        return QueueChange.to(found, pending, [claim.id for claim in pending])

    renamed = digest.differs_from(step.covered, ["labels"])
    obsolete, outdated = find_stale(connection, context, stored.evidence, pending, rules, renamed=renamed)
    shaken = {claim.id for claim in (*obsolete, *outdated)}
    sound = [claim for claim in pending if claim.id not in shaken]
    room = wanted.top + wanted.varied
    request = NearbyRequest(
        touched=digest.touched_entities(step.covered),
        new_heads=new_heads,
        outdated=[claim.triple for claim in outdated],
        queued=[claim.triple for claim in sound],
        without=[*decided, *(claim.triple for claim in obsolete)],
        least_score=min(claim.first_score for claim in sound) if len(sound) >= room else 0.0,
        stored_rules=partial(rules_by_id, connection, METHOD),
    )
    found = propose_nearby(context, rules, wanted, ranker, request)

    scores = {claim.id: claim.first_score for claim in sound} | {
        each.id: each.score for each in found.proposals
    }
    surplus = set(sorted(scores, key=lambda id_: -scores[id_])[room:])
    found.proposals = [each for each in found.proposals if each.id not in surplus]
    return QueueChange.to(found, pending, shaken | (surplus & {claim.id for claim in pending}))


def requeue_suspects(
    connection: Connection, context: Context, step: StoredResult, digest: Digest, rules: Sequence[Rule]
) -> QueueChange:
    """Checking trains a model of its own, so it is repeated only after drift."""
    from kbgraph.analysis.check_facts import find_suspects

    graph, everything = context.snapshot.graph, proposal_summaries(connection, "suspect", "pending")
    pending = [claim for claim in everything if claim.triple[1] not in SAME_AS_PREDICATES]
    if step.covered and digest.drift_from(step.covered) >= MAX_DRIFT and len(graph.relations):
        top, decided = step.run.settings["suspects"], decided_triples(connection, "suspect")
        return QueueChange.anew(find_suspects(context, rules, top=top, without=decided), pending)
    gone = compress(pending, ~are_stated(graph, [claim.triple for claim in pending]))
    return QueueChange(obsolete={claim.id for claim in gone})


def _propose_options(context: Context, step: StoredResult) -> ProposeOptions | None:
    """None if the graph has no relation left to propose facts for."""
    proposing = ProposeStep.from_settings(step.run.settings)
    assert proposing is not None
    wanted = proposing.wanted
    snapshot = context.snapshot
    heads = existing_relations(snapshot, wanted.heads)
    if (wanted.heads and not heads) or not len(snapshot.graph.relations):
        return None
    return replace(wanted, heads=heads, exclude_heads=existing_relations(snapshot, wanted.exclude_heads))


def _drift(context: Context, step: StoredResult, digest: Digest, ranker: Ranker) -> float:
    growth = abs(len(context.snapshot.graph.facts.relation) - ranker.facts) / ranker.facts
    return max(growth, digest.drift_from(step.covered)) if step.covered else growth
