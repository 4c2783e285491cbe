"""Counts how many distinct ends a chain of 1 to 3 steps reaches from each source: its body size.

The nodes that the current source reaches are *active*. Moving on to the next source switches only what
differs, and the sources are ordered so that those which share a hub follow each other. A hub's list is
then walked once for all of them, whatever the hub's place in the chain.
"""

from typing import NamedTuple

import numpy as np

from kbgraph.counting.chain_subgraph import LINKS, NODES, Layers
from kbgraph.graph.arrays import Flags, Ids, Longs
from kbgraph.graph.compiled import inlined, kernel

_HUB_LINKS = 16
# A source's sort key: a bit for each of the largest hubs, the rank of its next largest, a digest of all.
_FLAG_BITS = 28
_RANK_BITS = 22
_DIGEST_BITS = 12
_RANK_MASK = ((1 << _RANK_BITS) - 1) << _DIGEST_BITS
_DIGEST_MASK = (1 << _DIGEST_BITS) - 1


class _Switches(NamedTuple):
    """In a chain of 3 steps, a *pivot* is a node of layer 2, and its *feeders* are those of layer 1."""

    active: Ids  # by node: how many active nodes lead to it
    way_back: Ids  # by link to a pivot: the end that is the feeder's entity, if the pivot leads there
    ways_back: Longs  # by pivot: the sum of `way_back` over its active feeders
    blocked: Ids  # by end: active pivots that lead to it, but whose only feeder is that same entity


class Reachability:
    """Counts the ends of each source, for the chain that `layers` holds at present."""

    def __init__(self, layers: Layers, length: int, *, distinct: bool = True) -> None:
        self._layers = layers
        self._length = length
        self._distinct = distinct
        nodes, links = layers.size.tolist()
        self._switches = _Switches(
            np.zeros(nodes, dtype=np.int32),
            np.zeros(links, dtype=np.int32),
            np.zeros(nodes, dtype=np.int64),
            np.zeros(nodes, dtype=np.int32),
        )
        self.sources: Longs = np.flatnonzero(layers.layer[1:nodes] == 0) + 1
        link_counts = layers.first_out[1 : nodes + 1] - layers.first_out[:nodes]
        hubs = np.flatnonzero((link_counts >= _HUB_LINKS) & (layers.layer[:nodes] > 0))
        self._hubs = hubs[np.argsort(-link_counts[hubs])]
        self._order = self._hub_sharers_together(np.ones(nodes, dtype=np.bool_))
        # Whether a source reaches a hub among the pivots depends on which feeders are admitted.
        has_far_hub = (layers.layer[hubs] == 2).any()
        self._deciding = np.flatnonzero(layers.layer[: nodes if has_far_hub else 0] == 1)
        if length == 3:
            _find_ways_back(layers, np.zeros(nodes, dtype=np.int32), self._switches.way_back)

    def end_counts(self, admitted: Flags) -> Ids:
        """For each of `sources`. A chain may pass only through the nodes that are `admitted`."""
        order = self._order if admitted[self._deciding].all() else self._hub_sharers_together(admitted)
        counts = np.empty(len(admitted), dtype=np.int32)
        _sweep(self._layers, self._length, self._distinct, order, admitted, self._switches, counts)
        return counts[self.sources]

    def _hub_sharers_together(self, admitted: Flags) -> Longs:
        if not len(self._hubs):
            return self.sources
        keys = np.zeros(len(admitted), dtype=np.int64)
        _spread_keys(self._layers, self._length, self._hubs, admitted, keys)
        return self.sources[np.argsort(keys[self.sources])]


@kernel
def _spread_keys(layers: Layers, length: int, hubs: Longs, admitted: Flags, keys: Longs) -> None:
    """Give each node a key that tells which of the hubs, largest first, it leads to."""
    for rank in range(len(hubs)):
        if rank < _FLAG_BITS:
            keys[hubs[rank]] = 1 << (_FLAG_BITS + _RANK_BITS + _DIGEST_BITS - 1 - rank)
        else:
            keys[hubs[rank]] = max(0, _RANK_MASK - (rank << _DIGEST_BITS)) | (rank * 2531 & _DIGEST_MASK)
    for layer in range(length - 2, -1, -1):
        for link in range(layers.size[LINKS]):
            if layers.layer[layers.tail[link]] == layer and admitted[layers.tip[link]]:
                own = keys[layers.tail[link]]
                more = keys[layers.tip[link]]
                keys[layers.tail[link]] = (
                    (own | more) & ~(_RANK_MASK | _DIGEST_MASK)
                    | max(own & _RANK_MASK, more & _RANK_MASK)
                    | (own + more) & _DIGEST_MASK
                )


@kernel
def _find_ways_back(layers: Layers, leads_to: Ids, way_back: Ids) -> None:
    for feeder in range(1, layers.size[NODES]):
        end = layers.node_of[3, layers.entity[feeder]] if layers.layer[feeder] == 1 else 0
        if end:
            for each in range(layers.first_in[end], layers.first_in[end + 1]):
                leads_to[layers.tail[layers.in_link[each]]] = end
            for link in range(layers.first_out[feeder], layers.first_out[feeder + 1]):
                if leads_to[layers.tip[link]] == end:
                    way_back[link] = end


@kernel
def _sweep(
    layers: Layers,
    length: int,
    distinct: bool,
    order: Longs,
    admitted: Flags,
    switches: _Switches,
    counts: Ids,
) -> None:
    """Count the ends of each source in `order`.

    Invariant: `reached` is the number of admitted ends that are active. Every switch is off again at the end.
    """
    reached = previous = 0
    for position in range(len(order) + 1):
        source = order[position] if position < len(order) else 0
        # On before off, so that what both sources reach stays as it is.
        for change in (1, -1):
            node = source if change > 0 else previous
            if length == 1:
                reached += _switch_ends(layers, node, change, admitted, switches.active)
                continue
            for link in range(layers.first_out[node], layers.first_out[node + 1]):
                near = layers.tip[link]
                if admitted[near] and _flips(switches.active, near, change):
                    if length == 2:
                        reached += _switch_ends(layers, near, change, admitted, switches.active)
                    else:
                        reached += _switch_pivots(layers, near, change, admitted, switches)
        if not distinct:
            counts[source] = reached
        elif source and length == 3:
            counts[source] = reached - _ends_only_by_repeats(layers, source, admitted, switches)
        elif source:
            own_end = layers.node_of[length, layers.entity[source]]
            counts[source] = reached - (switches.active[own_end] > 0 and admitted[own_end])
        previous = source


@inlined
def _flips(active: Ids, node: int, change: int) -> bool:
    """Apply a change of 1 or -1; True if that switches the node on or off."""
    before = active[np.uint32(node)]
    active[np.uint32(node)] = before + change
    return bool(before == (change < 0))


@inlined
def _switch_ends(layers: Layers, node: int, change: int, admitted: Flags, active: Ids) -> int:
    """The change in the number of active ends."""
    flipped = 0
    for link in range(layers.first_out[node], layers.first_out[node + 1]):
        end = layers.tip[np.uint32(link)]
        flipped += _flips(active, end, change) & admitted[np.uint32(end)]
    return change * flipped


@inlined
def _switch_pivots(layers: Layers, feeder: int, change: int, admitted: Flags, switches: _Switches) -> int:
    reached = 0
    for link in range(layers.first_out[feeder], layers.first_out[feeder + 1]):
        pivot = layers.tip[link]
        if admitted[pivot]:
            _block(switches, pivot, -1)
            if _flips(switches.active, pivot, change):
                reached += _switch_ends(layers, pivot, change, admitted, switches.active)
            switches.ways_back[pivot] += change * switches.way_back[link]
            _block(switches, pivot, 1)
    return reached


@inlined
def _block(switches: _Switches, pivot: int, change: int) -> None:
    if switches.active[pivot] == 1 and switches.ways_back[pivot]:
        switches.blocked[switches.ways_back[pivot]] += change


@inlined
def _ends_only_by_repeats(layers: Layers, source: int, admitted: Flags, switches: _Switches) -> int:
    """Active ends to which every way repeats an entity: the source as pivot or end, or the feeder as end."""
    active = switches.active
    entity = layers.entity[source]
    own_pivot = layers.node_of[2, entity]
    own_end = layers.node_of[3, entity]
    if not active[own_pivot]:
        own_pivot = 0
    _block(switches, own_pivot, -1)
    lost = -_switch_ends(layers, own_pivot, -1, admitted, active)
    lost += active[own_end] > 0 and admitted[own_end]
    for link in range(layers.first_out[source], layers.first_out[source + 1]):
        end = layers.node_of[3, layers.entity[layers.tip[link]]]
        lost += active[end] > 0 and admitted[end] and active[end] == switches.blocked[end]
    _switch_ends(layers, own_pivot, 1, admitted, active)
    _block(switches, own_pivot, 1)
    return int(lost)
