"""The public API on a Neo4j database."""

from __future__ import annotations

import os
import time
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Self, Unpack

from kbgraph.api.reports import report_request
from kbgraph.api.rule_files import listed_rules
from kbgraph.api.session import Session
from kbgraph.constraints.constraint import Constraint
from kbgraph.errors import InputError, KbgraphError
from kbgraph.graph.read_options import as_names
from kbgraph.linking.link_settings import LinkSettings
from kbgraph.mining.methods import MiningOptions
from kbgraph.proposals.cluster import Cluster
from kbgraph.proposals.decision import Decision
from kbgraph.proposals.proposal import Proposal, Status
from kbgraph.proposals.selection import LISTED, DefaultTop, ProposalFilter, without_long_shots
from kbgraph.review import decide as review
from kbgraph.review.review_queue import Preview
from kbgraph.rules.rule import Rule
from kbgraph.runs import background
from kbgraph.store.results.sibling_properties import SiblingProperty
from kbgraph.store.results.stored_constraints import stored_constraints
from kbgraph.store.results.stored_decisions import stored_decisions
from kbgraph.store.results.stored_rules import RuleFilter, stored_rules
from kbgraph.store.runs.run_records import (
    Run,
)
from kbgraph.store.sync.lease import lease_holder

if TYPE_CHECKING:
    from kbgraph.analysis.list_constraints import LearnedConstraints
    from kbgraph.analysis.score_rules import ScoredRules
    from kbgraph.api.reports import ConstraintSource
    from kbgraph.api.rule_files import RuleSource
    from kbgraph.formats.triple_sources import Source
    from kbgraph.linking.link_proposals import Links
    from kbgraph.mining.context import MinedRules
    from kbgraph.reporting.graph_report import Report
    from kbgraph.rules.suggestion import Suggestion
    from kbgraph.runs.import_export import ImportSummary
    from kbgraph.runs.perform import RunOutcome
    from kbgraph.runs.run_plan import RunPlan
    from kbgraph.store.results.backup_restore import Restored
    from kbgraph.store.results.removal import Footprint as Footprint


@dataclass(frozen=True)
class RunSummary:
    """What the main job imported and found."""

    imported: ImportSummary | None
    facts: int  # in the graph that was mined
    rules: MinedRules
    proposals: list[Proposal]  # now pending, best first
    links: list[Proposal]  # sameAs proposals, if the graph has several sources
    seconds: dict[str, float]  # by stage
    constraints: list[Constraint] = field(default_factory=list)
    findings: list[Proposal] = field(default_factory=list)  # the errors and gaps that break them, best first
    duplicates: list[Proposal] = field(default_factory=list)  # from each member of a cluster to its survivor
    synonyms: list[Proposal] = field(default_factory=list)


class Database:
    """Mines, checks and amends the graph in one Neo4j database. Get one from `kbgraph.connect()`."""

    def __init__(self, session: Session) -> None:
        self._session = session

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """The embedded services keep running."""
        self._session.close()

    def run(
        self,
        triples: Source | Iterable[Source] | None = None,
        *,
        queue_size: int | None = None,
        ranking: str = "learned",
        engine: str = "auto",
        include_accepted: bool = False,
        type_predicates: Collection[str] = (),
        **options: Unpack[MiningOptions],
    ) -> RunSummary:
        """The main job: start what is needed, import `triples`, mine rules and fill the review queue."""
        from kbgraph.runs.perform import timed
        from kbgraph.runs.precompile import compiling_meanwhile

        own = {"queue_size": queue_size, "ranking": ranking, "engine": engine}
        plan = _plan("run", include_accepted, type_predicates, {**options, **own})
        seconds: dict[str, float] = {}
        imported = None
        with compiling_meanwhile(self._session.stack.settings):
            with timed(seconds, "start"):
                self._session.stack.up(essential_only=True)
            if triples is not None:
                with timed(seconds, "import"), self._session.stack.supervised():
                    imported = self.import_triples(triples, type_predicates=type_predicates)
        outcome = self._perform(plan)
        return RunSummary(
            imported=imported,
            facts=outcome.facts,
            rules=outcome.rules,
            proposals=outcome.proposals["propose"],
            links=outcome.proposals.get("link", []),
            seconds=seconds | outcome.seconds,
            constraints=outcome.constraints,
            findings=outcome.proposals["constraints"],
            duplicates=outcome.proposals.get("duplicates", []),
            synonyms=outcome.proposals["synonyms"],
        )

    def report(
        self,
        *,
        constraints: ConstraintSource | None = None,
        kinds: Collection[str] = (),
        cause: str | None = None,
        include_accepted: bool = False,
        type_predicates: Collection[str] = (),
    ) -> Report:
        """`kbgraph.report` on the database, less what has been decided. It only reads."""
        from kbgraph.analysis.report_database import report_database

        request = report_request(constraints, kinds, cause)
        reading = self._session.read_options(
            type_predicates=type_predicates, include_accepted=include_accepted
        )
        return report_database(self._session.connection, reading, request)

    def learn_constraints(
        self, *, exact: bool = False, include_accepted: bool = False, type_predicates: Collection[str] = ()
    ) -> LearnedConstraints:
        """`kbgraph.learn_constraints` on the database, without the rejected ones. Nothing is stored."""
        from kbgraph.analysis.report_database import constraints_of_database

        reading = self._session.read_options(
            type_predicates=type_predicates, include_accepted=include_accepted
        )
        return constraints_of_database(self._session.connection, reading, exact=exact)

    def mine(
        self,
        *,
        method: str = "horn",
        top: int | None = None,
        merge_same_as: bool = False,
        engine: str = "auto",
        include_accepted: bool = False,
        type_predicates: Collection[str] = (),
        **options: Unpack[MiningOptions],
    ) -> MinedRules:
        """Mine rules, and store them in place of the method's earlier ones."""
        own = {"method": method, "top": top, "merge_same_as": merge_same_as, "engine": engine}
        return self._perform(_plan("mine", include_accepted, type_predicates, {**options, **own})).rules

    def rules(self, **wanted: Unpack[RuleFilter]) -> list[Rule]:
        """The stored rules, most confident first."""
        return stored_rules(self._session.connection, **wanted)

    def constraints(self) -> list[Constraint]:
        """The constraints that the latest run or sync stored, first those with findings."""
        return stored_constraints(self._session.connection)

    def propose(
        self,
        *,
        top: int = 100,
        ranking: str = "learned",
        include_accepted: bool = False,
        type_predicates: Collection[str] = (),
        **options: Unpack[MiningOptions],
    ) -> list[Proposal]:
        """Refill the review queue, and return its `top` facts. With `options`, mine Horn rules first."""
        plan = _plan(
            "propose", include_accepted, type_predicates, {**options, "top": top, "ranking": ranking}
        )
        outcome = self._perform(plan)
        return (
            self.proposals(top=top, kind="fact") if outcome.is_stored else outcome.proposals["propose"][:top]
        )

    def answer(
        self,
        queries: Source,
        *,
        top: int = 10,
        ranking: str = "learned",
        include_accepted: bool = False,
        type_predicates: Collection[str] = (),
        **options: Unpack[MiningOptions],
    ) -> Iterator[list[Proposal]]:
        """`kbgraph.answer` on the database, with the stored rules. Nothing is queued."""
        from kbgraph.analysis import answer_queries as answering
        from kbgraph.analysis.mine_rules import propose_options, rules_to_apply

        wanted = propose_options(options, top, ranking)
        asked = answering.read_queries(queries)
        reading = self._session.read_options(
            type_predicates=type_predicates, include_accepted=include_accepted
        )
        with self._session.context(reading) as context:
            rules = ([] if options else self.rules()) or rules_to_apply(context, None, options)
            return answering.answer(context, rules, asked, wanted)

    def check(
        self,
        candidates: Source | None = None,
        *,
        top: int = 100,
        kind: str = "suspect",
        include_accepted: bool = False,
        type_predicates: Collection[str] = (),
    ) -> list[Proposal]:
        """Score `candidates`; or else queue the graph's errors and gaps, and return the `top` ones of `kind`.

        `kind` is "suspect" for wrong relationships, "value", "gap" or "all".
        """
        from kbgraph.analysis import check_facts as checking
        from kbgraph.analysis.find_errors import best_findings, kinds_to_find
        from kbgraph.analysis.load_files import listed_triples
        from kbgraph.analysis.mine_rules import default_rules

        kinds = kinds_to_find(kind, has_candidates=candidates is not None)
        if candidates is None:
            plan = _plan("check", include_accepted, type_predicates, {"top": top, "kind": kind})
            outcome = self._perform(plan)
            stored = (self.proposals(top=top, kind=each) for each in kinds)
            found = stored if outcome.is_stored else outcome.proposals.values()
            return best_findings(chain.from_iterable(found), kinds, top)
        listed = listed_triples(candidates)
        reading = self._session.read_options(
            type_predicates=type_predicates, include_accepted=include_accepted
        )
        with self._session.context(reading) as context:
            return checking.check_triples(context, self.rules() or default_rules(context), listed)

    def link(
        self,
        *,
        method: str = "learned",
        sources: str = "auto",
        namespaces: Mapping[str, str] | None = None,
        duplicates: bool = False,
        type_predicates: Collection[str] = (),
    ) -> Links:
        """Find sameAs links, learning from the graph's own and from decisions, and queue them for review."""
        from kbgraph.runs.link_run import link_database

        settings = LinkSettings(method, sources, namespaces or {}, duplicates)
        reading = self._session.read_options(type_predicates=type_predicates)
        with self._session.workers() as executor:
            return link_database(self._session.connection, executor, settings, reading)

    def score_rules(
        self,
        rules: RuleSource,
        *,
        distinct: bool | None = None,
        include_accepted: bool = False,
        type_predicates: Collection[str] = (),
    ) -> ScoredRules:
        """`kbgraph.score_rules` on the database. Nothing is stored."""
        from kbgraph.analysis import score_rules as scoring

        listed = listed_rules(rules)
        reading = self._session.read_options(
            type_predicates=type_predicates, include_accepted=include_accepted
        )
        with self._session.context(reading, literals=scoring.needs_literals(listed)) as context:
            scored = scoring.score(context, listed, distinct=distinct)
        scoring.report_skipped(scored)
        return scored

    def suggest(
        self,
        entity: str | None = None,
        *,
        predicate: str | None = None,
        has: Collection[str] = (),
        top: int = 10,
        min_support: int | None = None,
        include_accepted: bool = False,
        type_predicates: Collection[str] = (),
    ) -> list[Suggestion]:
        """`kbgraph.suggest` on the database."""
        from kbgraph.analysis.load_database import read_snapshot
        from kbgraph.analysis.suggest_predicates import Suggester, check_question

        check_question(entity, has, top, min_support)
        reading = self._session.read_options(
            type_predicates=type_predicates, include_accepted=include_accepted
        )
        snapshot = read_snapshot(self._session.connection, reading, literals=True)
        suggester = Suggester(snapshot, min_support=min_support, lazy=True)
        return suggester.suggest(entity, predicate=predicate, has=as_names(has), top=top)

    def proposals(
        self, *, top: int | None = LISTED, status: Status = "pending", **selection: Unpack[ProposalFilter]
    ) -> list[Proposal]:
        """The review queue, best first, in the light of every decision so far.

        Long shots, which score below 0.5, are listed only if `top`, a score or a cause is given.
        """
        if top is not None and top < 1:
            raise InputError("--top must be above 0.")
        if isinstance(top, DefaultTop) and status == "pending":
            selection = without_long_shots(selection)
        return self._session.queue.proposals(top, status, selection)

    def proposal(self, id: str) -> Proposal:
        return self._session.queue.with_current_scores(
            [review.proposal_with_id(self._session.connection, id)]
        )[0]

    def cluster(self, id: str) -> Cluster:
        """The undecided members of a cluster of duplicates. Its id is the `constraint` of its links."""
        return review.cluster_with_id(self._session.connection, id)

    def preview(self, **selection: Unpack[ProposalFilter]) -> Preview:
        """The pending proposals that fit, and how such ones have fared. Decide its `ids` in `bulk`."""
        return self._session.queue.preview(selection)

    def accept(
        self,
        *ids: str,
        by: str | None = None,
        note: str | None = None,
        bulk: bool = False,
        constraint: str | None = None,
        value: str | None = None,
        properties: Mapping[str, object] | None = None,
        survivor: str | None = None,
        without: Collection[str] = (),
    ) -> list[Decision]:
        """Add what is missing and flag what is wrong: for all of the proposals, or on an error for none.

        `bulk` says that they were not looked at one by one, so the ranking learns less from each.
        `constraint` stands for all pending findings of that cause. `value` fills a gap: a property's value
        as text, or the name of the node at the other end. `properties` go on each new relationship:
        see `sibling_properties`. If `constraint` is a `cluster`, `survivor` names the member to keep, and the
        links of the members `without` are rejected.
        """
        return review.decide(
            self._session.connection,
            "accept",
            ids,
            by=by,
            note=note,
            bulk=bulk,
            queue=self._session.queue.current(),
            constraint=constraint,
            value=value,
            properties=properties,
            survivor=survivor,
            without=without,
        )

    def sibling_properties(self, id: str) -> list[SiblingProperty]:
        """The properties that all siblings of the proposed relationship have, for `accept` to give it."""
        return self._session.missing_properties.of(self.proposal(id))

    def reject(
        self,
        *ids: str,
        by: str | None = None,
        note: str | None = None,
        bulk: bool = False,
        constraint: str | None = None,
    ) -> list[Decision]:
        """No later run proposes them again. A rejected `constraint` gives no findings any more."""
        return review.decide(
            self._session.connection,
            "reject",
            ids,
            by=by,
            note=note,
            bulk=bulk,
            queue=self._session.queue.current(),
            constraint=constraint,
        )

    def undo(self, *ids: str, by: str | None = None, note: str | None = None) -> list[Decision]:
        """Make the proposals pending again. Without ids, take back the reviewer's latest decision."""
        return review.decide(self._session.connection, "undo", ids or None, by=by, note=note)

    def decisions(self, proposal: str | None = None) -> list[Decision]:
        """The history, oldest first: all of it, or one proposal's."""
        return stored_decisions(
            self._session.connection,
            proposal and review.proposal_with_id(self._session.connection, proposal).id,
        )

    def import_triples(
        self,
        triples: Source | Iterable[Source],
        *,
        type_predicates: Collection[str] = (),
        loader: str = "kbgraph",
    ) -> ImportSummary:
        """Add what the database lacks of triples or a property graph. A bad source stops all writing.

        The `loader` "rdflib-neo4j" writes through that library, which loses some literals.
        """
        reading = self._session.read_options(type_predicates=type_predicates)
        if loader == "rdflib-neo4j":
            from kbgraph.runs.rdflib_import import import_with_rdflib

            with self._session.stack.supervised():
                return import_with_rdflib(lambda: self._session.connection, triples, reading)
        if loader != "kbgraph":
            raise InputError(f"There is no loader {loader!r}. Choose kbgraph or rdflib-neo4j.")
        from kbgraph.runs.import_export import import_sources

        is_up = self._session.stack.neo4j_is_running()
        connection = self._session.connection if is_up else lambda: self._session.connection
        with self._session.stack.supervised():
            return import_sources(connection, triples, reading)

    def export(self, stream: BinaryIO, *, format: str = "nt", amendments: bool = False) -> int:
        """Write every triple, or only the accepted amendments, as nt, ttl or tsv. Returns how many.

        The format "apoc-json" writes nodes and relationships instead.
        """
        from kbgraph.runs.import_export import export

        return export(self._session.connection, stream, format=format, amendments=amendments)

    def export_fixes(self, stream: BinaryIO) -> int:
        """Write a Cypher script for what was accepted and needs a delete, replacement, merge or rename.

        Nothing is run. Returns how many proposals the script is about.
        """
        from kbgraph.review.fixes.fix_script import export_fixes

        return export_fixes(self._session.connection, stream)

    def submit(self, name: str, /, **options: Any) -> Run:
        """Queue "mine", "propose", "check", "link" or "run", with the keywords of that method.

        It returns at once, and the run outlives this process. The embedded sync service is started unless
        another acts on the database.
        """
        checked = background.checked_request(name, options)
        run = background.queue_run(self._session.connection, name, checked, review.user_name())
        self._session.ensure_sync_service()
        return run

    def runs(self, *, top: int = 20, status: str | None = None) -> list[Run]:
        """The latest runs, in the background or not, newest first."""
        return background.latest_runs(self._session.connection, top, status)

    def find_run(self, id: str) -> Run:
        """The run as it is now. The start of an id will do."""
        return background.current_run(self._session.connection, id)

    def wait(self, id: str) -> Run:
        """The run once it has ended, whatever its `status`."""
        return next(run for run in self._session.watch_run(id) if run.has_ended)

    def cancel(self, id: str) -> Run:
        """Ask a run to stop, and store nothing. One that has ended stays as it is."""
        return background.cancel(self._session.connection, id)

    def backup(self, stream: BinaryIO) -> int:
        """Write every decision, with its proposal and amendment. Returns how many decisions."""
        from kbgraph.store.results.backup_format import write_backup
        from kbgraph.store.results.backup_restore import take_backup

        backup = take_backup(self._session.connection)
        write_backup(backup, stream)
        return len(backup.decisions)

    def restore(self, source: BinaryIO | str | os.PathLike[str]) -> Restored:
        """Add what the database lacks of a backup: all of it, or on an error nothing."""
        from kbgraph.store.results.backup_format import read_backup
        from kbgraph.store.results.backup_restore import restore_backup

        backup = read_backup(Path(source) if isinstance(source, str | os.PathLike) else source)
        return restore_backup(self._session.connection, backup)

    def remove(self, *, dry_run: bool = False) -> Footprint:
        """Take everything of kbgraph's out of the database, decisions and amendments included.

        Returns what there was. With `dry_run` it stays.
        """
        from kbgraph.local.sync_process import Sync
        from kbgraph.store.results.removal import footprint, remove_all
        from kbgraph.store.sync.lease import SECONDS_HELD

        if dry_run:
            return footprint(self._session.connection)
        # A service would put its nodes back.
        deadline = time.monotonic() + (SECONDS_HELD + 1 if Sync(self._session.stack.settings).stop() else 0)
        while holder := lease_holder(self._session.connection):
            if time.monotonic() >= deadline:
                raise KbgraphError(
                    f"A sync service ({holder}) acts on this database. Stop it first. Nothing was removed."
                )
            time.sleep(0.2)
        return remove_all(self._session.connection)

    def repair_n10s(self) -> dict[str, str]:
        """Mend the settings and prefixes that n10s fails on. Returns the renamed prefixes, old to new."""
        from kbgraph.store.graph.n10s_config import repair

        return repair(self._session.connection)

    def evidence_subgraph(self, proposal: Proposal | str) -> Any:
        """A py2neo Subgraph of the proposal's two ends and the stored facts that speak for or against it."""
        from kbgraph.review.decide import proposal_with_id
        from kbgraph.store.results.py2neo_evidence import evidence_subgraph

        if isinstance(proposal, str):
            proposal = proposal_with_id(self._session.connection, proposal)
        return evidence_subgraph(self._session.connection, proposal, self._session.client)

    def _perform(self, plan: RunPlan) -> RunOutcome:
        from kbgraph.runs.perform import perform

        with self._session.stack.supervised(), self._session.workers() as executor:
            return perform(self._session.connection, executor, plan)


def _plan(
    name: str, include_accepted: bool, type_predicates: Collection[str], others: dict[str, Any]
) -> RunPlan:
    from kbgraph.runs.requests import plan_for

    return plan_for(
        name, {**others, "include_accepted": include_accepted, "type_predicates": type_predicates}
    )
