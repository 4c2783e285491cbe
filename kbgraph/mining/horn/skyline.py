"""Drops each rule that is no better than a shorter rule that it contains, as AMIE's skyline does."""

from itertools import combinations

import numpy as np

from kbgraph.counting.rule_rows import NO_ATOM, RuleRows
from kbgraph.graph.arrays import Flags, Longs, row_numbers


def improves_on_parents(rows: RuleRows, support: Longs, pca_body_size: Longs) -> Flags:
    """Whether each rule's PCA confidence is strictly above that of all rules in `rows` with part of its body.

    A closed part has at most one inner variable, which is Z in every row, so equal atoms are equal rows.
    """
    count = len(rows)
    width = rows.shape[1] - 1
    atoms = row_numbers(rows.reshape(-1, 3)).reshape(count, width + 1)
    atoms[rows[:, :, 0] == NO_ATOM] = np.iinfo(atoms.dtype).max
    atoms[:, 1:].sort(axis=1)
    length = (rows[:, 1:, 0] != NO_ATOM).sum(axis=1)

    beats = np.ones(count, dtype=np.bool_)
    for part_length in range(1, width):
        parts = np.flatnonzero(length == part_length)
        wholes = np.flatnonzero(length > part_length)
        for chosen in combinations(range(1, width + 1), part_length):
            numbers = row_numbers(
                np.concatenate([atoms[parts, : part_length + 1], atoms[wholes][:, [0, *chosen]]])
            )
            part_with = np.full(len(numbers), -1)
            part_with[numbers[: len(parts)]] = parts
            part = part_with[numbers[len(parts) :]]
            whole = wholes[part >= 0]
            part = part[part >= 0]
            beats[whole] &= support[whole] / pca_body_size[whole] > support[part] / pca_body_size[part]
    return beats
