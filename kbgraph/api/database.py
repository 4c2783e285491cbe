"""The steps that work on Neo4j. Each imports what it needs, so that reviewing never loads the kernels."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

from kbgraph.api.background import Background
from kbgraph.api.linking import Linking
from kbgraph.api.reviewing import Reviewing
from kbgraph.api.rule_files import RuleTools
from kbgraph.api.session import as_names
from kbgraph.api.transfer import Transfer
from kbgraph.mining.options import MiningOptions
from kbgraph.proposals.proposal import Proposal
from kbgraph.proposals.selection import QUEUE_SIZE
from kbgraph.rules.rule import Rule
from kbgraph.store.results.stored_rules import RuleFilter, stored_rules

if TYPE_CHECKING:
    from kbgraph.formats.triple_sources import Source
    from kbgraph.mining.context import MinedRules
    from kbgraph.runs.import_export import ImportSummary
    from kbgraph.runs.perform import Job, JobReport


@dataclass(frozen=True)
class RunSummary:
    imported: ImportSummary | None
    facts: int  # in the graph that was mined
    rules: MinedRules
    proposals: list[Proposal]  # now pending, best first
    links: list[Proposal]  # sameAs proposals, if the graph has several sources
    seconds: dict[str, float]  # by stage


class Database(Transfer, Reviewing, Linking, RuleTools, Background):
    """Get one from `kbgraph.connect()`. Closing it leaves the embedded services running."""

    def run(
        self,
        triples: Source | Iterable[Source] | None = None,
        *,
        queue_size: int = QUEUE_SIZE,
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
        job = _job("run", include_accepted, type_predicates, {**options, **own})
        seconds: dict[str, float] = {}
        imported = None
        with compiling_meanwhile(self._stack.settings):
            with timed(seconds, "start"):
                self._stack.up(essential_only=True)
            if triples is not None:
                with timed(seconds, "import"), self._stack.supervised():
                    imported = self.import_triples(triples, type_predicates=type_predicates)
        report = self._perform(job)
        return RunSummary(
            imported, report.facts, report.rules, report.proposals, report.links, seconds | report.seconds
        )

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
        return self._perform(_job("mine", include_accepted, type_predicates, {**options, **own})).rules

    def rules(self, **wanted: Unpack[RuleFilter]) -> list[Rule]:
        """The stored rules, most confident first."""
        return stored_rules(self._connection, **wanted)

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
        job = _job("propose", include_accepted, type_predicates, {**options, "top": top, "ranking": ranking})
        report = self._perform(job)
        return self.proposals(top=top, kind="fact") if report.is_stored else report.proposals[:top]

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
        from kbgraph.analysis.mine_rules import rules_to_apply, wanted_from

        wanted, asked = wanted_from(options, top, ranking), answering.read_queries(queries)
        with self._context(type_predicates=type_predicates, include_accepted=include_accepted) as context:
            rules = ([] if options else self.rules()) or rules_to_apply(context, None, options)
            return answering.answer(context, rules, asked, wanted)

    def check(
        self,
        candidates: Source | None = None,
        *,
        top: int = 100,
        include_accepted: bool = False,
        type_predicates: Collection[str] = (),
    ) -> list[Proposal]:
        """Score `candidates`; or else queue the stored facts that look wrong, and return the `top` ones."""
        from kbgraph.analysis import check_facts as checking
        from kbgraph.analysis.load_files import listed_triples
        from kbgraph.analysis.mine_rules import default_rules

        if candidates is None:
            report = self._perform(_job("check", include_accepted, type_predicates, {"top": top}))
            return self.proposals(top=top, kind="suspect") if report.is_stored else report.suspects[:top]
        listed = listed_triples(candidates)
        with self._context(type_predicates=type_predicates, include_accepted=include_accepted) as context:
            return checking.check_triples(context, self.rules() or default_rules(context), listed)

    def _perform(self, job: Job) -> JobReport:
        from kbgraph.runs.perform import perform

        with self._stack.supervised(), self._workers() as executor:
            return perform(self._connection, executor, job)


def _job(name: str, include_accepted: bool, type_predicates: Collection[str], others: dict[str, Any]) -> Job:
    from kbgraph.runs.requests import job_for

    graph = {"include_accepted": include_accepted, "type_predicates": as_names(type_predicates)}
    return job_for(name, {**others, **graph})
