import numpy as np
import pyarrow as pa

from kbgraph.linking.duplicates.record_fields import Field
from kbgraph.linking.duplicates.surnames import is_a_surname_alone


def field(values, role="other", relation=-1):
    encoded = pa.array(values, pa.large_string()).dictionary_encode()
    codes = np.asarray(encoded.indices.fill_null(-1))
    return Field("key", "text", role, codes, encoded.dictionary, pa.array(values), relation)


def test_the_last_word_of_other_names_is_a_surname():
    names = field(["ann holt", "bo holt", "cy marsh", "di reed", "holt", "edwy", None], "name")
    assert np.flatnonzero(is_a_surname_alone(names, [names])).tolist() == [4]


def test_children_known_only_by_their_fathers_surname_are_not_identified():
    names = field(["holt", "holt", "edwy", "marsh", None], "name")
    fathers = field(["bo holt", "bo holt", "edwy", None, "cy marsh"], relation=0)
    assert np.flatnonzero(is_a_surname_alone(names, [names, fathers])).tolist() == [0, 1]
    assert not is_a_surname_alone(fathers, [names, fathers]).any()
