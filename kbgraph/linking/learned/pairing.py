"""The matcher for one pair of sources, or for one source with itself."""

import numpy as np

from kbgraph.graph.arrays import Flags, Floats, Ids, Integers, Longs
from kbgraph.graph.graph import Pairs
from kbgraph.learning.trees import probability
from kbgraph.linking.clusters import Known, sole_members
from kbgraph.linking.learned.alignment import align
from kbgraph.linking.learned.assignment import estimate_boost, partner_chances
from kbgraph.linking.learned.candidates import Candidates, Index, united
from kbgraph.linking.learned.habits import Leftovers, correspondences, linked_neighbours
from kbgraph.linking.learned.model import Model
from kbgraph.linking.learned.side import Side
from kbgraph.linking.learned.signals import Signal, signals_for, stacked
from kbgraph.linking.sparse import Singles, column_counts, places_in_runs
from kbgraph.linking.text import rarity

_FEW_LINKS = 15  # with fewer, it adds first matches
_ENOUGH_LINKS = 100  # with fewer, it also trains on its own surest answers
_MOST_TRAINING_LINKS = 3000
_GUESS_WEIGHT = 0.3
_KEPT_FOR_EACH_ROW = 5
_BATCH = 50_000


def keys_of(rows: Integers, columns: Integers) -> Longs:
    return rows.astype(np.int64) << 32 | columns


def is_among(pairs: Candidates, others: Candidates) -> Flags:
    return np.isin(keys_of(*pairs), keys_of(*others))


def _where(pairs: Candidates, chosen: Flags) -> Candidates:
    return Candidates(pairs.rows[chosen], pairs.columns[chosen])


class Pairing:
    """`left` is the smaller side. After `learn`, each of `pairs` has its `log_odds` and its `chances`."""

    def __init__(self, left: Side, right: Side, known: Known) -> None:
        self.left, self.right = left, right
        self._is_within = left is right
        self.known = united(self._between(known.cluster), self._local(known.links))
        self._rejected = self._local(known.rejected)
        self.known = _where(self.known, ~is_among(self.known, self._rejected))
        counts = column_counts(left.all_words) + column_counts(right.all_words)
        self._word_rarity = rarity(counts, left.size + right.size)
        self.first_matches = (
            self._first_matches() if len(self.known.rows) < _FEW_LINKS else united(self._none())
        )
        self.has_enough_links = len(self.known.rows) >= _ENOUGH_LINKS

        self.pairs = united(self._none())
        self.log_odds = self.chances = self.unbound_chances = np.zeros(0)
        self.signals: list[Signal] = []
        self.indexed = 0  # how many of the known links the index found by itself
        self._wrong_looking = self.pairs

    @property
    def can_learn(self) -> bool:
        guesses, least = (
            len(self.first_matches.rows),
            max(min(5, self.left.size / 5), self.left.size / 500, 1),
        )
        return len(self.known.rows) > 0 or guesses >= (1 if self._is_within else least)

    def learn(self, cluster: Ids) -> None:
        """One round. `cluster` joins the entities that are known or surely found to be the same."""
        is_first = not self.signals
        links = united(self.known, self.first_matches if is_first else self._between(cluster))
        links = _where(links, ~is_among(links, self._wrong_looking) & ~is_among(links, self._rejected))
        if not len(links.rows):
            return
        alignment = align(self.left, self.right, *links, self._word_rarity)
        habits = correspondences(self.left, self.right, *links)
        neighbours = linked_neighbours(self.left.profiles.graph, cluster, self.left, self.right)
        keys = [each.keys() for each in habits[:1] if each.gain > 1] + ([neighbours] if neighbours else [])
        index = Index(self.left, self.right, alignment, keys)
        pairs = self._candidates(index, links, is_first)

        leftovers = None
        if alignment.texts:
            main = alignment.texts[0]
            taught, is_link, _ = self._examples(pairs, links, index)
            words = self.left.words(main.left), self.right.words(main.right)
            leftovers = Leftovers(*words, *_where(pairs, taught), is_link)
        self.signals = signals_for(
            self.left, self.right, alignment, self._word_rarity, habits, leftovers, neighbours
        )
        trusted = _where(links, is_among(links, self.known)) if self.has_enough_links else links
        taught, is_link, weights = self._examples(pairs, trusted, index)
        examples = _where(pairs, taught)
        self.model = Model(self.features(*examples), is_link, weights)

        self.pairs = pairs
        batches = [
            Candidates(*(each[at : at + _BATCH] for each in pairs))
            for at in range(0, len(pairs.rows), _BATCH)
        ]
        self.log_odds = np.concatenate([self.model.log_odds(self.features(*batch)) for batch in batches])
        is_known = is_among(pairs, self.known)
        self._assign(is_known)
        stiff = self.model.linear_log_odds(self.features(*self.known))
        self._wrong_looking = (
            _where(self.known, (stiff < -3) & (stiff < np.median(stiff) - 6)) if len(stiff) else self.known
        )

    def features(self, rows: Ids, columns: Ids) -> Singles:
        return stacked([signal.measure(rows, columns) for signal in self.signals])

    def entities(self, some: Flags) -> Pairs:
        rows, columns = _where(self.pairs, some)
        return Pairs(self.left.entities[rows], self.right.entities[columns])

    def at(self, asked: Candidates, values: Floats, otherwise: float) -> Floats:
        """`values` has one entry for each of `pairs`."""
        keys, wanted = keys_of(*self.pairs), keys_of(*asked)
        places = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        return np.where(keys[places] == wanted, values[places], otherwise)

    def looks_wrong(self, least_chance: float) -> Flags:
        """For each of `pairs`, whether it is a known link that the matcher would not have made."""
        # An entity with nothing to compare is no evidence against its link.
        has_values = [np.diff(side.all_words.indptr) > 0 for side in (self.left, self.right)]
        is_known = (
            is_among(self.pairs, self.known)
            & has_values[0][self.pairs.rows]
            & has_values[1][self.pairs.columns]
        )
        return is_known & ((self.unbound_chances < least_chance) | is_among(self.pairs, self._wrong_looking))

    def _candidates(self, index: Index, links: Candidates, is_first: bool) -> Candidates:
        rows, columns = (np.arange(side.size, dtype=np.int32) for side in (self.left, self.right))
        if is_first:
            found = index.candidates(rows, columns)
            self.indexed = int(is_among(self.known, found).sum())
        else:
            # Entities that are spoken for no longer crowd out the candidates of the rest.
            order = np.lexsort((-self.log_odds, self.pairs.rows))
            kept = self.log_odds > -6
            kept[order[places_in_runs(self.pairs.rows[order]) < _KEPT_FOR_EACH_ROW]] = True
            rest = index.candidates(np.setdiff1d(rows, links.rows), np.setdiff1d(columns, links.columns))
            found = united(_where(self.pairs, kept), rest)
        # The model must also see what strangers look like.
        some = links.rows[:500]
        strangers = some, np.random.default_rng(0).integers(self.right.size, size=len(some))
        pairs = united(found, links, self.known, self._rejected, strangers)
        if self._is_within:
            pairs = united(pairs, pairs[::-1])
            pairs = _where(pairs, pairs.rows != pairs.columns)
        return pairs

    def _examples(self, pairs: Candidates, links: Candidates, index: Index) -> tuple[Flags, Flags, Floats]:
        """Which pairs to train on, with their labels and weights. A linked entity's other candidates are wrong."""
        is_link, is_known = is_among(pairs, links), is_among(pairs, self.known)
        chosen = _where(links, np.arange(len(links.rows)) % -(-len(links.rows) // _MOST_TRAINING_LINKS) == 0)
        trust = np.where(is_among(chosen, self.known), 1, _GUESS_WEIGHT if len(self.known.rows) else 1)
        of_row, of_column = np.zeros(self.left.size), np.zeros(self.right.size)
        of_row[chosen.rows], of_column[chosen.columns] = trust, trust
        weights = np.maximum(of_row[pairs.rows], of_column[pairs.columns]) * (is_link | ~is_known)
        if self._is_within:
            # A third copy of an entity is no counterexample.
            likeness, best = index.likeness(*pairs), np.full(self.left.size, np.inf)
            np.minimum.at(best, pairs.rows[is_link], likeness[is_link])
            weights *= is_link | (likeness < 0.85 * np.minimum(best[pairs.rows], best[pairs.columns]))
        # So that the odds compare a row's partner with that row's wrong candidates.
        wrong = ~is_link & (weights > 0)
        if wrong.any():
            weights[wrong] *= max(of_row[pairs.rows[wrong]].sum() / weights[wrong].sum(), 0.3)
        weights[is_among(pairs, self._rejected)] = 2
        return weights > 0, is_link[weights > 0], weights[weights > 0]

    def _assign(self, is_known: Flags) -> None:
        rows, columns = self.pairs
        allowed = ~is_among(self.pairs, self._rejected)
        if self._is_within:
            mirrored = self.log_odds[np.searchsorted(keys_of(rows, columns), keys_of(columns, rows))]
            self.log_odds, self.boost = (self.log_odds + mirrored) / 2, 0.5
            self.chances = self.unbound_chances = probability(self.log_odds + np.log(self.boost)) * allowed
            return
        is_open = allowed & ~np.isin(rows, self.known.rows) & ~np.isin(columns, self.known.columns)
        is_open &= self.log_odds > -12
        free = (
            self.left.size - len(np.unique(self.known.rows)),
            self.right.size - len(np.unique(self.known.columns)),
        )
        self.boost = estimate_boost(
            rows[is_open], columns[is_open], self.log_odds[is_open], free, self.right.size
        )
        self.chances = self._chances(is_open, self.boost)
        self.chances[is_known] = 1
        # As if no link were known: this is what tells on a wrong one.
        self.unbound_chances = self._chances(allowed & (self.log_odds > -12), max(self.boost, 10))

    def _chances(self, some: Flags, boost: float) -> Floats:
        chances = np.zeros(len(some))
        chances[some] = partner_chances(*_where(self.pairs, some), self.log_odds[some], boost)
        return chances

    def _first_matches(self) -> Candidates:
        found = self._unclaimed(Index(self.left, self.right, None, []).first_matches())
        if len(found.rows) >= 5:
            alignment = align(self.left, self.right, *united(found, self.known), self._word_rarity)
            found = self._unclaimed(Index(self.left, self.right, alignment, []).first_matches())
        return found

    def _unclaimed(self, pairs: Candidates) -> Candidates:
        is_claimed = np.isin(pairs.rows, self.known.rows) | np.isin(pairs.columns, self.known.columns)
        return _where(pairs, ~is_claimed & ~is_among(pairs, self._rejected))

    def _between(self, cluster: Ids) -> tuple[Integers, Integers]:
        if self._is_within:
            order = np.argsort(cluster[self.left.entities], kind="stable")
            ordered, found = cluster[self.left.entities[order]], []
            for step in range(1, 10):
                same = np.flatnonzero(ordered[step:] == ordered[:-step])
                found += [(order[same], order[same + step]), (order[same + step], order[same])]
            return united(*found)
        rows, columns = sole_members(cluster, self.left.entities), sole_members(cluster, self.right.entities)
        return rows[(rows >= 0) & (columns >= 0)], columns[(rows >= 0) & (columns >= 0)]

    def _local(self, pairs: Pairs) -> Candidates:
        one, other = np.concatenate(pairs), np.concatenate(pairs[::-1])
        found = Candidates(self.left.position[one], self.right.position[other])
        return united(_where(found, (found.rows >= 0) & (found.columns >= 0) & (one != other)))

    @staticmethod
    def _none() -> tuple[Ids, Ids]:
        return np.zeros(0, np.int32), np.zeros(0, np.int32)
