"""Finds the names that are only a surname, which a whole family shares, so that they identify no one."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from kbgraph.graph.arrays import Flags
from kbgraph.linking.duplicates.record_fields import Field
from kbgraph.linking.text_features import split_words


def is_a_surname_alone(field: Field, fields: Iterable[Field]) -> Flags:
    """For each record, whether `field` holds only the last word of other records' or a neighbour's name."""
    if field.role != "name":
        return np.zeros(len(field.codes), np.bool_)
    is_alone = _ends_other_names(field)
    names = _by_record(field, field.plain)
    for neighbours in fields:
        if not neighbours.is_own and neighbours.kind == "text":
            surnames = pc.struct_field(pc.extract_regex(neighbours.plain, r" (?P<last>\S+)$"), "last")
            is_equal = pc.equal(names, _by_record(neighbours, surnames)).fill_null(False)
            is_alone |= is_equal.to_numpy(zero_copy_only=False)
    return is_alone


def _ends_other_names(field: Field) -> Flags:
    """Only where most names have several words."""
    owner, words = split_words(field.plain, at_digits=False)
    lengths = np.bincount(owner, minlength=len(field.plain))
    if np.mean(lengths > 1) < 0.6:
        return np.zeros(len(field.codes), np.bool_)
    last = np.full(len(lengths), -1)
    last[owner] = words.dictionary_encode().indices.to_numpy()
    is_alone = (lengths == 1) & (np.bincount(last[lengths > 1], minlength=last.max() + 1)[last] > 0)
    return np.asarray(np.append(is_alone, False)[field.codes])


def _by_record(field: Field, by_code: pa.Array) -> pa.Array:
    return by_code.take(pa.array(field.codes, mask=field.codes < 0))
