"""Measures which attributes identify an entity: those whose words its linked partners share.

These are the attribute ranks of Le, Ichise and Le. Both linking methods use them.
"""

from functools import reduce

import numpy as np

from kbgraph.graph.arrays import Longs
from kbgraph.linking.attributes import Values


def attribute_ranks(members: list[Values], attribute_count: int) -> list[Longs]:
    """For each source, how often each attribute holds a word that all members of an instance share.

    Each source gives distinct rows of instance, attribute and word.
    """
    keys = [each.entity.astype(np.int64) << 32 | each.value for each in members]
    shared = reduce(np.intersect1d, keys)
    return [
        np.bincount(each.attribute[np.isin(key, shared)], minlength=attribute_count)
        for each, key in zip(members, keys, strict=True)
    ]
