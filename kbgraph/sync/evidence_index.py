"""Remembers the rules and facts behind each pending proposal, so that sync need not read them again."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from kbgraph.formats.batches import TEXT
from kbgraph.graph.arrays import Flags
from kbgraph.graph.graph import Graph
from kbgraph.graph.hashes import Hashes, combined, is_in, row_hashes, text_hashes
from kbgraph.graph.vocabulary import RDF_TYPE
from kbgraph.store.connection import Connection
from kbgraph.store.results.stored_evidence import ProposalSummary, evidence_of, proposal_summaries
from kbgraph.store.results.stored_models import stored_model

_Rules = tuple[tuple[str, str], ...]


class _Entry(NamedTuple):
    run: str
    rules: _Rules
    facts: bytes  # the hashes of the triples in its evidence


class StoredQueue(NamedTuple):
    """The pending facts and the ranker that scored them, as sync finds them in the database."""

    pending: list[ProposalSummary]  # facts
    ranker: bytes | None
    evidence: "EvidenceIndex"


class EvidenceIndex:
    """Finds the pending proposals that a change affects, from hashes of their evidence kept in memory."""

    def __init__(self) -> None:
        self._entries: dict[str, _Entry] = {}

    def read_queue(self, connection: Connection) -> StoredQueue:
        """Without a ranker everything is proposed anew, so no evidence is read."""
        pending = proposal_summaries(connection, "fact", "pending")
        ranker = stored_model(connection, "ranker")
        self._load(connection, pending if ranker else [])
        return StoredQueue(pending, ranker, self)

    def _load(self, connection: Connection, proposals: Sequence[ProposalSummary]) -> None:
        """Afterwards it holds exactly these. Only those that are new to it are read."""
        kept = {
            each.id: entry
            for each in proposals
            if (entry := self._entries.get(each.id)) and entry.run == each.run
        }
        new = [proposal for proposal in proposals if proposal.id not in kept]
        rules = []
        offsets = [0]
        terms = list[str]()
        shared = dict[_Rules, _Rules]()
        for evidence in evidence_of(connection, new):
            rules.append(shared.setdefault(evidence.rules, evidence.rules))
            terms += [term for match in evidence.matches for fact in match for term in fact]
            offsets.append(len(terms) // 3)
        hashes = row_hashes(pa.table({str(part): pa.array(terms[part::3], TEXT) for part in range(3)}))
        self._entries = kept | {
            proposal.id: _Entry(proposal.run, cited, hashes[start:end].tobytes())
            for proposal, cited, start, end in zip(new, rules, offsets, offsets[1:], strict=False)
        }

    def cited_by(self, proposal: ProposalSummary) -> _Rules:
        """The id and method of each rule."""
        return self._entries[proposal.id].rules

    def have_lost_a_fact(self, proposals: Sequence[ProposalSummary], graph: Graph) -> Flags:
        facts = [self._entries[proposal.id].facts for proposal in proposals]
        hashes = np.frombuffer(b"".join(facts), dtype=np.uint64)
        owner = np.repeat(np.arange(len(facts)), np.array(list(map(len, facts)), np.int64) // hashes.itemsize)
        return np.bincount(owner[~is_in(hashes, _facts_and_types(graph))], minlength=len(facts)) > 0


def _facts_and_types(graph: Graph) -> Hashes:
    entity = text_hashes(graph.entities.array)
    predicate = text_hashes(pa.array([*graph.relations, RDF_TYPE], TEXT))
    relation = np.append(graph.facts.relation, np.full(len(graph.types.subject), len(graph.relations)))
    subject, target = (
        np.append(facts, types) for facts, types in zip(graph.facts[1:], graph.types, strict=True)
    )
    return combined(entity[subject], predicate[relation], entity[target])
