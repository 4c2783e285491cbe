"""Extracts the part of the graph that a chain or a cycle of steps can match, to count on that alone.

Variable i of the pattern has *layer* i, with a *node* for each entity that it may take. A *link* is a fact
of step i, from a node of layer i to one of the next. Facts from an entity to itself are left out if the
variables take different entities. Node 0 stands for "none" and has no links.
"""

from typing import Final, NamedTuple

import numpy as np

from kbgraph.graph.adjacency import Adjacency, anyone_of, edges_of
from kbgraph.graph.arrays import Ids, Longs
from kbgraph.graph.compiled import inlined, kernel
from kbgraph.graph.steps import inverse, inverse_if

NODES, LINKS = range(2)

_MAX_LAYERS = 4
_AHEAD, _BEHIND = range(2)
_VOLUME: Final = 3  # in the tuple for one end of the subgraph: how many facts lead on from it
_INFINITE = 1 << 62


class Layers(NamedTuple):
    """The subgraph of one pattern: a layer of nodes for each variable, and the links between them."""

    size: Longs  # NODES, with node 0, and LINKS
    node_of: Ids  # by layer and entity
    entity: Ids  # by node
    layer: Ids
    first_out: Ids  # node n has the links first_out[n] : first_out[n + 1]
    first_in: Ids  # and is reached by the links in_link[first_in[n] : first_in[n + 1]]
    tail: Ids  # by link
    tip: Ids
    in_link: Ids


class _Draft(NamedTuple):
    edges: Ids  # by direction and node: the range of the node's neighbours in the adjacency
    links: Ids  # rows of tail and tip, in the order found
    renumbered: Ids


class SubgraphExtractor:
    """Cuts out the subgraph of one pattern after another.

    Reuses one set of arrays, so each extraction overwrites the one before.
    """

    def __init__(self, adjacency: Adjacency, max_facts: int) -> None:
        """`max_facts` bounds the summed sizes of one pattern's relations."""
        self._adjacency = adjacency
        self.max_nodes = min(2 * max_facts, _MAX_LAYERS * adjacency.entity_count) + 2
        self.max_links = max_facts + 1

        def zeros(*shape: int) -> Ids:
            return np.zeros(shape, dtype=np.int32)

        self._layers = Layers(
            np.zeros(2, dtype=np.int64),
            zeros(_MAX_LAYERS, adjacency.entity_count),
            *(zeros(self.max_nodes) for _ in range(4)),
            *(zeros(self.max_links) for _ in range(3)),
        )
        self._draft = _Draft(zeros(2, self.max_nodes, 2), zeros(self.max_links, 2), zeros(self.max_nodes))

    def extract(self, steps: Ids, sizes: Longs, *, closed: bool, distinct: bool = True) -> Layers:
        """`sizes` are those of the steps' relations. A `closed` pattern's last step leads to layer 0."""
        layer_count = len(steps) + (not closed)
        _grow(self._adjacency, steps, layer_count, int(sizes.argmin()), distinct, self._layers, self._draft)
        _prune(self._layers, self._draft, -1 if closed else len(steps))
        return self._layers


@inlined
def degree_of(layers: Layers, node: int) -> int:
    outgoing = layers.first_out[node + 1] - layers.first_out[node]
    return int(outgoing + layers.first_in[node + 1] - layers.first_in[node])


@kernel
def _grow(
    adjacency: Adjacency,
    steps: Ids,
    layer_count: int,
    start: int,
    distinct: bool,
    layers: Layers,
    draft: _Draft,
) -> None:
    """Begin at layer `start`, and add one step at a time, at whichever end has fewer facts to follow."""
    for node in range(1, layers.size[NODES]):
        layers.node_of[layers.layer[node], layers.entity[node]] = 0
    layers.size[NODES] = 1
    layers.size[LINKS] = 0
    first, stop = edges_of(adjacency, anyone_of(adjacency), inverse(steps[start]))
    for each in range(first, stop):
        _add_node(layers, start, adjacency.neighbour[each])

    closed = layer_count == len(steps)
    # Each end: its layer, the range of its nodes, and how many facts lead on from them; -1 if not yet known.
    front = back = (start, 1, layers.size[NODES], -1)
    for left in range(len(steps), 0, -1):
        for direction in range(2):
            layer, low, high, volume = back if direction else front
            if volume < 0:
                position = (layer - direction + layer_count) % layer_count
                volume = _INFINITE if position == len(steps) else 0
                for node in range(low, high if volume == 0 else low):
                    first, stop = edges_of(
                        adjacency, layers.entity[node], inverse_if(steps[position], direction)
                    )
                    draft.edges[direction, node, 0] = first
                    draft.edges[direction, node, 1] = stop
                    volume += stop - first
                end = (layer, low, high, volume)
                front, back = (front, end) if direction else (end, back)

        direction = _BEHIND if back[_VOLUME] < front[_VOLUME] else _AHEAD
        layer, low, high, _ = back if direction else front
        layer = (layer + 1 - 2 * direction + layer_count) % layer_count
        known = layers.size[NODES]
        for node in range(low, high):
            for edge in range(draft.edges[direction, node, 0], draft.edges[direction, node, 1]):
                entity = adjacency.neighbour[edge]
                if distinct and entity == layers.entity[node]:
                    continue
                if layers.node_of[layer, entity] == 0:
                    if closed and left == 1:
                        continue
                    _add_node(layers, layer, entity)
                link = layers.size[LINKS]
                draft.links[link, direction] = node
                draft.links[link, 1 - direction] = layers.node_of[layer, entity]
                layers.size[LINKS] += 1
        end = (layer, known, layers.size[NODES], -1)
        front, back = (front, end) if direction else (end, back)


@inlined
def _add_node(layers: Layers, layer: int, entity: int) -> None:
    node = layers.size[NODES]
    layers.node_of[layer, entity] = node
    layers.entity[node] = entity
    layers.layer[node] = layer
    layers.size[NODES] += 1


@kernel
def _prune(layers: Layers, draft: _Draft, last_layer: int) -> None:
    """Drop most dead ends, and index the rest. `last_layer` is where a chain ends; -1 for a cycle."""
    links = draft.links
    renumbered = draft.renumbered
    first_out = layers.first_out
    first_in = layers.first_in
    nodes = layers.size[NODES]
    count = layers.size[LINKS]
    before = _INFINITE
    while True:
        for node in range(nodes + 1):
            first_out[node] = first_in[node] = 0
        for link in range(count):
            first_out[links[link, 0]] += 1
            first_in[links[link, 1]] += 1
        if count >= before - before // 16:
            break
        before = count
        count = 0
        for link in range(before):
            tail = links[link, 0]
            tip = links[link, 1]
            is_reached = first_in[tail] > 0 or (last_layer > 0 and layers.layer[tail] == 0)
            if is_reached and (first_out[tip] > 0 or layers.layer[tip] == last_layer):
                links[count, 0] = tail
                links[count, 1] = tip
                count += 1

    # A counting sort: each offset starts at the end of its range, and is counted down to the start.
    kept = 1
    for node in range(1, nodes):
        entity = layers.entity[node]
        layer = layers.layer[node]
        layers.node_of[layer, entity] = 0
        if first_out[node] or first_in[node]:
            renumbered[node] = layers.node_of[layer, entity] = kept
            layers.entity[kept] = entity
            layers.layer[kept] = layer
            first_out[kept] = first_out[kept - 1] + first_out[node]
            first_in[kept] = first_in[kept - 1] + first_in[node]
            kept += 1
    first_out[kept] = first_in[kept] = count
    for found in range(count):
        tail = renumbered[links[found, 0]]
        tip = renumbered[links[found, 1]]
        first_out[tail] -= 1
        first_in[tip] -= 1
        link = first_out[tail]
        layers.tail[link] = tail
        layers.tip[link] = tip
        layers.in_link[first_in[tip]] = link
    layers.size[NODES] = kept
    layers.size[LINKS] = count
