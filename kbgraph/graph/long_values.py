"""What is kept of a property graph's embeddings, long lists and long texts, unless a step asks for them.

cypher/read/properties.cypher does the same on the server.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from kbgraph.graph.graph import Embeddings
from kbgraph.graph.names import Names

# The longest lists that are read unasked. One of texts may well hold a name in hundreds of languages.
LIST_LIMITS = {"numbers": 50, "items": 1000}
TEXT_LIMITS = {"text": 1000, "start": 300}


def is_long_list(value: object) -> bool:
    if not isinstance(value, list) or len(value) <= LIST_LIMITS["numbers"]:
        return False
    return len(value) > LIST_LIMITS["items"] or isinstance(value[0], int | float)


def shortened(text: str) -> str:
    """A long text as its start and its length."""
    if len(text) <= TEXT_LIMITS["text"]:
        return text
    return f"{text[: TEXT_LIMITS['start']]}… ({len(text)} characters)"


def embeddings_of(entities: Names, names: Sequence[str], lists: Sequence[object]) -> Embeddings | None:
    """From the long lists of one property, and their nodes. Takes the finite ones of the commonest length."""
    arrays = list(map(np.asarray, lists))
    lengths = Counter(len(array) for array in arrays if array.dtype.kind in "fiu")
    if not lengths:
        return None
    length = max(lengths, key=lambda length: (lengths[length], length))
    ids = entities.ids_of(names)
    rows = [
        row
        for row in np.argsort(ids).tolist()
        if ids[row] >= 0 and len(arrays[row]) == length and arrays[row].dtype.kind in "fiu"
    ]
    vectors = np.array([arrays[row] for row in rows], dtype=np.float32).reshape(len(rows), length)
    is_finite = np.isfinite(vectors).all(axis=1)
    return Embeddings(ids[rows][is_finite], vectors[is_finite])
