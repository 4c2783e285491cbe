"""Follows a stored triple through the merges and renames that a script of fixes has made."""

from collections.abc import Sequence

from kbgraph.graph.graph import Graph
from kbgraph.graph.vocabulary import RDF_TYPE
from kbgraph.proposals.merge_order import merge_order
from kbgraph.proposals.proposal import Proposal, Triple
from kbgraph.store.connection import Connection
from kbgraph.store.results.stored_proposals import decided_triples, stored_proposals


class FixedNames:
    """Evidence that has only changed its names is not lost."""

    def __init__(self, connection: Connection, graph: Graph) -> None:
        self._graph = graph
        links = [triple[::2] for triple, agreed in decided_triples(connection, "sameAs").items() if agreed]
        self._groups: dict[str, list[str]] = {}
        for step in merge_order(links):
            group = self._groups.setdefault(step.survivor, [step.survivor])
            group.append(step.member)
            self._groups[step.member] = group
        synonyms = stored_proposals(connection, status="accepted", kind="synonym", top=None)
        of_labels = [each for each in synonyms if each.repair and each.repair.target == "label"]
        self._labels = _final_names(of_labels)
        self._types = _final_names([each for each in synonyms if each not in of_labels])

    def __bool__(self) -> bool:
        return bool(self._groups or self._labels or self._types)

    def now(self, triple: Sequence[str]) -> Triple:
        subject, predicate, target = triple
        if predicate == RDF_TYPE and target in self._labels:
            return self._entity(subject), predicate, self._labels[target][0]
        ends = self._entity(subject), self._entity(target)
        if predicate not in self._types or self._graph.relations.id_of(predicate) >= 0:
            return ends[0], predicate, ends[1]
        predicate, is_reversed = self._types[predicate]
        return ends[is_reversed], predicate, ends[not is_reversed]

    def _entity(self, name: str) -> str:
        """The first that the graph has, of the name and of those that it is the same as."""
        for candidate in (name, *self._groups.get(name, ())):
            label, _, rest = candidate.partition(":")
            relabelled = [f"{self._labels[label][0]}:{rest}"] if label in self._labels else []
            for each in (candidate, *relabelled):
                if self._graph.entities.id_of(each) >= 0:
                    return each
        return name


def _final_names(synonyms: Sequence[Proposal]) -> dict[str, tuple[str, bool]]:
    """For each name that goes: the one that stays, and whether that is its inverse."""
    final: dict[str, tuple[str, bool]] = {}
    for step in reversed(merge_order([(each.subject, each.object) for each in synonyms])):
        repair = synonyms[step.link].repair
        is_reversed = repair is not None and repair.action == "reverse"
        final[step.member] = step.survivor, is_reversed != final.get(step.into, ("", False))[1]
    return final
