"""Brings the steps that are behind up to date, and stores what differs in one transaction."""

import logging
from collections.abc import Collection, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial

from kbgraph.errors import KbgraphError
from kbgraph.graph.read_options import ReadOptions
from kbgraph.graph.snapshot import Snapshot
from kbgraph.mining.context import Context
from kbgraph.rules.rule import Rule
from kbgraph.runs.record_coverage import record_coverage
from kbgraph.runs.steps.step import RunState
from kbgraph.runs.steps.step_table import STEP_OF_RESULT
from kbgraph.shards import Executor
from kbgraph.store.connection import Connection, Transaction
from kbgraph.store.results.stored_evidence import flag_for_review, mark_obsolete, proposal_summaries
from kbgraph.store.results.stored_models import store_model
from kbgraph.store.results.stored_proposals import add_pending
from kbgraph.store.results.stored_queue import rebuild_pool
from kbgraph.store.results.stored_rules import add_rules, delete_rules, delete_unused, stored_rules
from kbgraph.store.runs.attempts import current_attempt
from kbgraph.store.runs.run_results import RunResults, recorded_run
from kbgraph.store.sync.coverage import FinishedRun, delete_old_refreshes, finished_runs
from kbgraph.sync.evidence_index import EvidenceIndex, StoredQueue
from kbgraph.sync.outdated_results import CurrentGraphs, StoredResult
from kbgraph.sync.sync_report import SyncReport
from kbgraph.sync.update_rules import recount

_log = logging.getLogger("kbgraph")


class Refresh:
    _queue: Future[StoredQueue]  # only if proposing is due

    def __init__(
        self,
        connection: Connection,
        executor: Executor,
        graphs: CurrentGraphs,
        index: EvidenceIndex,
        report: SyncReport,
    ) -> None:
        self._connection, self._executor, self._graphs, self._report = connection, executor, graphs, report
        self._index = index
        self._contexts: dict[ReadOptions, Context] = {}
        self._rules: list[Rule] = []  # of all methods, as they will be
        self._new_heads: set[str] = set()
        self._queue_has_changed = False

    def perform(
        self, runs: Sequence[FinishedRun], steps: Sequence[StoredResult], behind: Collection[str]
    ) -> None:
        rules_may_differ = any(step.is_mining and step.name in behind for step in steps)
        due = [step for step in steps if step.name in behind or (rules_may_differ and step.name == "propose")]
        self._report.refreshed = [step.name for step in due]
        with (
            recorded_run(self._connection, "sync", {"steps": self._report.refreshed}) as results,
            ThreadPoolExecutor(1) as meanwhile,
        ):
            # The queue is read while the workers count.
            if "propose" in self._report.refreshed:
                self._queue = meanwhile.submit(self._index.read_queue, self._connection)
            results.writes.append(partial(_check_is_latest, runs=runs))
            self._rules = stored_rules(self._connection)
            for step in due:
                if step.is_mining:
                    self._mine(step, results)
                elif step.name in ("propose", "check"):
                    self._requeue(step, results)
                else:
                    self._repeat(step, results)
            results.writes += [delete_unused, delete_old_refreshes]
            if self._queue_has_changed:
                results.writes.append(rebuild_pool)

    def _context(self, step: StoredResult) -> Context:
        graph, known = self._graphs.seen_by(step).graph, self._contexts.get(step.read_options)
        if known is None or known.snapshot.graph is not graph:
            self._contexts[step.read_options] = Context(Snapshot(graph), self._executor)
        return self._contexts[step.read_options]

    def _labels(self, step: StoredResult) -> dict[str, str]:
        snapshot = self._context(step).snapshot
        return snapshot.labels.of([*snapshot.graph.relations, *snapshot.graph.attributes])

    def _mine(self, step: StoredResult, results: RunResults) -> None:
        digest = self._graphs.seen_by(step).digest
        before = {rule.clause: rule for rule in self._rules if rule.method == step.name}
        rules = recount(self._context(step), step, digest, list(before.values()))
        self._rules = [*rules, *(rule for rule in self._rules if rule.method != step.name)]

        different = [rule for rule in rules if before.get(rule.clause) != rule]
        new = [rule for rule in different if rule.clause not in before]
        gone = [clause.id for clause in before.keys() - {rule.clause for rule in rules}]
        self._new_heads.update(rule.head.predicate for rule in new)
        self._report.rules_added += len(new)
        self._report.rules_updated += len(different) - len(new)
        self._report.rules_removed += len(gone)
        results.writes.append(partial(delete_rules, method=step.name, ids=gone))
        results.writes.append(partial(add_rules, rules=different, labels=self._labels(step)))
        record_coverage(results, [step.name], digest)

    def _requeue(self, step: StoredResult, results: RunResults) -> None:
        from kbgraph.sync.revalidate import accepted_without_evidence
        from kbgraph.sync.update_queue import requeue_facts, requeue_suspects

        context, digest = self._context(step), self._graphs.seen_by(step).digest
        if step.name == "check":
            change = requeue_suspects(self._connection, context, step, digest, self._rules)
        else:
            stored = self._queue.result()
            change = requeue_facts(
                self._connection, context, step, digest, self._rules, self._new_heads, stored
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
        labels, attempt = self._labels(step), current_attempt()
        run_id = attempt.run_id if attempt else "sync"

        def write(transaction: Transaction) -> None:
            add_rules(transaction, change.own_rules, labels)
            add_pending(transaction, run_id, step.name, change.queued)
            mark_obsolete(transaction, change.obsolete)

        results.writes.append(write)
        # Drift is measured from the graph that the model was trained on, so small changes add up.
        trained_on = digest if change.is_from_scratch or step.covered is None else step.covered
        record_coverage(results, [step.name], replace(digest, sample=trained_on.sample))

    def _repeat(self, step: StoredResult, results: RunResults) -> None:
        """For a step that has no cheaper way to follow a change."""
        graph, digest, _ = self._graphs.seen_by(step)
        before = {claim.id for claim in proposal_summaries(self._connection, "sameAs", "pending")}
        repeated = STEP_OF_RESULT[step.name].from_settings(step.run.settings)
        assert repeated is not None
        repeated.perform(RunState(self._connection, self._context(step), lambda: graph, results, self._rules))
        found = {each.id for each in results.proposals.get(step.name, ()) if each.kind == "sameAs"}
        self._report.proposals_added += len(found - before)
        self._report.proposals_updated += len(found & before)

        accepted = proposal_summaries(self._connection, "sameAs", "accepted")
        flagged = {
            claim.id for claim in accepted if any(end not in graph.entities for end in claim.triple[::2])
        }
        results.writes.append(partial(flag_for_review, kind="sameAs", ids=flagged))
        self._report.needing_review += len(flagged)
        record_coverage(results, [step.name], digest)


def _check_is_latest(transaction: Transaction, runs: Sequence[FinishedRun]) -> None:
    """The differences were worked out against stored results, which must still be there."""
    if finished_runs(transaction)[-1:] != list(runs[-1:]):
        raise KbgraphError("Another run finished during this sync, so nothing was stored. Sync again.")
