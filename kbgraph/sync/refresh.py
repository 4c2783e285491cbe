"""Brings outdated results up to date, and stores what differs in one transaction."""

import logging
from collections.abc import Collection, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial

from kbgraph.constraints.constraint import Constraint
from kbgraph.errors import KbgraphError
from kbgraph.graph.graph import Graph
from kbgraph.graph.read_options import ReadOptions
from kbgraph.graph.snapshot import Snapshot
from kbgraph.mining.context import Context
from kbgraph.proposals.proposal import Proposal
from kbgraph.rules.rule import Rule
from kbgraph.runs.record_coverage import record_coverage
from kbgraph.runs.steps.propose_step import ProposeStep
from kbgraph.runs.steps.step import RunState
from kbgraph.runs.steps.step_table import STEP_OF_RESULT
from kbgraph.shards import Executor
from kbgraph.store.connection import Connection, Transaction
from kbgraph.store.results.stored_evidence import (
    flag_for_review,
    mark_obsolete,
    pending_and_decided_ids,
    proposal_summaries,
)
from kbgraph.store.results.stored_models import store_model
from kbgraph.store.results.stored_proposals import add_pending, replace_pending
from kbgraph.store.results.stored_queue import rebuild_pool
from kbgraph.store.results.stored_rules import add_rules, delete_rules, stored_rules
from kbgraph.store.runs.attempts import current_attempt
from kbgraph.store.runs.run_results import RunResults, recorded_run
from kbgraph.store.sync.coverage import FinishedRun, delete_old_refreshes, finished_runs
from kbgraph.sync.evidence_index import EvidenceIndex, StoredQueue
from kbgraph.sync.steps_to_repeat import CurrentGraphs, StoredResult
from kbgraph.sync.sync_report import SyncReport
from kbgraph.sync.update_rules import recount

_log = logging.getLogger("kbgraph")


class Refresh:
    """One update of the stored results after a change, recorded as a run named "sync"."""

    _queue: Future[StoredQueue]  # only if proposing is due

    def __init__(
        self,
        connection: Connection,
        executor: Executor,
        graphs: CurrentGraphs,
        index: EvidenceIndex,
        report: SyncReport,
    ) -> None:
        self._connection = connection
        self._executor = executor
        self._graphs = graphs
        self._report = report
        self._index = index
        self._contexts: dict[ReadOptions, Context] = {}
        self._rules: list[Rule] = []  # of all methods, as they will be
        self._new_heads: set[str] = set()
        self._constraints: dict[ReadOptions, list[Constraint]] = {}  # as this refresh has learned them
        self._queue_has_changed = False

    def perform(
        self, runs: Sequence[FinishedRun], stored_results: Sequence[StoredResult], outdated: Collection[str]
    ) -> None:
        rules_may_differ = any(stored.is_mining and stored.name in outdated for stored in stored_results)
        due = [
            stored
            for stored in stored_results
            if stored.name in outdated or (rules_may_differ and stored.name == "propose")
        ]
        self._report.refreshed = [stored.name for stored in due]
        with (
            recorded_run(self._connection, "sync", {"steps": self._report.refreshed}) as results,
            ThreadPoolExecutor(1) as reader,
        ):
            # The queue is read while the workers count.
            if "propose" in self._report.refreshed:
                self._queue = reader.submit(self._index.read_queue, self._connection)
            results.writes.append(partial(_check_is_latest, runs=runs))
            self._rules = stored_rules(self._connection)
            for stored in due:
                if stored.is_mining:
                    self._mine(stored, results)
                elif stored.name in ("propose", "check"):
                    self._requeue(stored, results)
                else:
                    self._repeat(stored, results)
            results.writes.append(delete_old_refreshes)
            if self._queue_has_changed:
                results.writes.append(rebuild_pool)

    def _context(self, stored: StoredResult) -> Context:
        graph = self._graphs.state_for(stored).graph
        known = self._contexts.get(stored.read_options)
        if known is None or known.snapshot.graph is not graph:
            self._contexts[stored.read_options] = Context(Snapshot(graph), self._executor)
        return self._contexts[stored.read_options]

    def _labels(self, stored: StoredResult) -> dict[str, str]:
        snapshot = self._context(stored).snapshot
        return snapshot.labels.of([*snapshot.graph.relations, *snapshot.graph.attributes])

    def _mine(self, stored: StoredResult, results: RunResults) -> None:
        digest = self._graphs.state_for(stored).digest
        before = {rule.clause: rule for rule in self._rules if rule.method == stored.name}
        rules = recount(self._context(stored), stored, digest, list(before.values()))
        self._rules = [*rules, *(rule for rule in self._rules if rule.method != stored.name)]

        different = [rule for rule in rules if before.get(rule.clause) != rule]
        new = [rule for rule in different if rule.clause not in before]
        gone = [clause.id for clause in before.keys() - {rule.clause for rule in rules}]
        self._new_heads.update(rule.head.predicate for rule in new)
        self._report.rules_added += len(new)
        self._report.rules_updated += len(different) - len(new)
        self._report.rules_removed += len(gone)
        results.writes.append(partial(delete_rules, method=stored.name, ids=gone))
        results.writes.append(partial(add_rules, rules=different, labels=self._labels(stored)))
        record_coverage(results, [stored.name], digest)

    def _requeue(self, stored: StoredResult, results: RunResults) -> None:
        from kbgraph.sync.revalidate import accepted_without_evidence
        from kbgraph.sync.update_queue import requeue_facts, requeue_suspects

        context = self._context(stored)
        digest = self._graphs.state_for(stored).digest
        if stored.name == "check":
            change = requeue_suspects(self._connection, context, stored, digest, self._rules)
        else:
            queue = self._queue.result()
            constraints = self._constraints.get(stored.read_options)
            change = requeue_facts(
                self._connection, context, stored, digest, self._rules, self._new_heads, queue, constraints
            )
            flagged = accepted_without_evidence(self._connection, context, self._rules)
            self._report.needing_review += len(flagged)
            results.writes.append(partial(flag_for_review, kind="fact", ids=flagged))
            if change.is_from_scratch:
                self._report.retrained = change.ranker is not None
                data = change.ranker.to_bytes() if change.ranker else None
                results.writes.append(partial(store_model, name="ranker", data=data))
        self._report.proposals_added += change.new
        self._report.proposals_updated += len(change.queued) - change.new
        self._report.proposals_obsolete += len(change.obsolete)
        self._queue_has_changed |= bool(change.queued or change.obsolete)
        results.cited_rules += change.own_rules
        results.predicate_labels |= self._labels(stored)
        attempt = current_attempt()
        run_id = attempt.run_id if attempt else "sync"
        step = ProposeStep.from_settings(stored.run.settings) if stored.name == "propose" else None
        is_size_given = step is not None and step.is_size_given

        def write(transaction: Transaction) -> None:
            # A suspect that a constraint explains belongs to that step.
            explained = {each.id for each in results.proposals.get("constraints", ())}
            queued = [each for each in change.queued if each.id not in explained]
            mark_obsolete(transaction, change.obsolete - explained)
            store = replace_pending if change.is_from_scratch else add_pending
            store(transaction, run_id, stored.name, queued, within_budget=not is_size_given)

        results.writes.append(write)
        # Drift is measured from the graph that the model was trained on, so small changes add up.
        trained_on = digest if change.is_from_scratch or stored.covered is None else stored.covered
        record_coverage(results, [stored.name], replace(digest, sample=trained_on.sample))

    def _repeat(self, stored: StoredResult, results: RunResults) -> None:
        """For a step that has no cheaper way to follow a change."""
        graph, digest, _ = self._graphs.state_for(stored)
        step = STEP_OF_RESULT[stored.name].from_settings(stored.run.settings)
        assert step is not None
        context = self._context(stored)
        run = RunState(self._connection, context, lambda: graph, results, self._rules, stored.read_options)
        step.perform(run)
        if run.constraints is not None:
            self._constraints[stored.read_options] = run.constraints
        if stored.name in results.proposals:
            self._count_proposals(stored.name, results.proposals[stored.name])
        if stored.name in ("link", "duplicates"):
            self._flag_dangling_links(graph, results)
        record_coverage(results, [stored.name], digest)

    def _count_proposals(self, origin: str, found: Sequence[Proposal]) -> None:
        """Nothing is stored until the end, so the database still has the queue as it was."""
        pending, decided = pending_and_decided_ids(self._connection, origin)
        ids = {each.id for each in found} - decided
        self._report.proposals_added += len(ids - pending)
        self._report.proposals_updated += len(ids & pending)
        self._report.proposals_obsolete += len(pending - ids)

    def _flag_dangling_links(self, graph: Graph, results: RunResults) -> None:
        """An accepted sameAs link needs another look once the graph has lost one of its ends.

        A duplicate that is gone while its survivor remains has been merged, as its link asked.
        """
        accepted = proposal_summaries(self._connection, "sameAs", "accepted")
        flagged = {
            link.id
            for link in accepted
            if link.triple[2] not in graph.entities
            or (link.triple[0] not in graph.entities and link.origin != "duplicates")
        }
        results.writes.append(partial(flag_for_review, kind="sameAs", ids=flagged))
        self._report.needing_review += len(flagged)


def _check_is_latest(transaction: Transaction, runs: Sequence[FinishedRun]) -> None:
    """The differences were worked out against stored results, which must still be there."""
    if finished_runs(transaction)[-1:] != list(runs[-1:]):
        raise KbgraphError("Another run finished during this sync, so nothing was stored. Sync again.")
