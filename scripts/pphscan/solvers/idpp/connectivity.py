"""Components of a bipartite graph of species and characters, while characters are deactivated.

This is section 4 of Bernardini, Bonizzoni and Gawrychowski (2021): O(nm) for all updates, and
O(n + m) for a query. The graph is cut into square tiles (Lemma 4). Each tile has a decomposition
tree, a heap whose nodes keep the components that their own characters make.

Two changes shrink it, and leave the bounds alone. A leaf holds a word of 64 characters, not one.
And components list only species, since a character lies where any of its species does.
"""

from math import ceil, log2
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.genotypes import Indices, Mask, Words, word_count
from pphscan.runtime.bits import NO_BITS, ONE_BIT, bit, lowest_bit
from pphscan.runtime.kernel import inline, kernel
from pphscan.solvers.disjoint_sets import find, unite

NONE = -1

Lists = NDArray[np.int32]

# The fields of a record in `Connectivity.lists` (Lemma 1): three of species i, two of component i.
_COMPONENT, _NEXT, _PREVIOUS, _HEAD, _SIZE = range(5)


class Connectivity(NamedTuple):
    """The graph and its components. A band is a row of tiles, and numbers its species from 0."""

    n_species: int
    edges: Words  # [band, word, species]: the active characters that the species has
    anchors: Indices  # [band, character]: one of its species, or NONE
    lists: Lists  # [band, tile, node, field, species or component]
    counts: Indices  # [band, tile, node]: components made so far
    queue: Indices
    colours: Indices  # [species]: the clock when a search last reached it
    clock: Indices  # the number of searches so far


def connect(solid: Mask) -> Connectivity:
    """Build the structure. `solid[species, character]` marks the edges; the array is not empty."""
    n_species, n_characters = solid.shape
    tile_words = word_count(min(n_species, n_characters))
    leaves = 2 ** ceil(log2(tile_words))
    height = min(n_species, 64 * leaves)
    bands, tiles = ceil(n_species / height), ceil(word_count(n_characters) / leaves)
    octets = np.zeros((bands * height, 8 * tiles * leaves), dtype=np.uint8)
    octets[:n_species, : (n_characters + 7) // 8] = np.packbits(solid, axis=1, bitorder="little")
    graph = Connectivity(
        n_species,
        edges=octets.view(np.uint64).reshape(bands, height, -1).transpose(0, 2, 1).copy(),
        anchors=np.full((bands, n_characters), NONE),
        lists=np.empty((bands, tiles, 2 * leaves, 5, height), dtype=np.int32),
        counts=np.ones((bands, tiles, 2 * leaves), dtype=np.int64),
        queue=np.empty(height, dtype=np.int64),
        colours=np.zeros(height, dtype=np.int64),
        clock=np.zeros(1, dtype=np.int64),
    )
    _build(graph)
    return graph


@kernel
def deactivate(graph: Connectivity, character: int) -> None:
    """Remove a character's edges. It climbs from its leaf for as long as a component splits."""
    leaves, word = graph.lists.shape[2] // 2, character >> 6
    for band in range(len(graph.anchors)):
        anchor = graph.anchors[band, character]
        if anchor == NONE:
            continue
        graph.anchors[band, character] = NONE
        tree, counts = graph.lists[band, word // leaves], graph.counts[band, word // leaves]
        node = leaves + word % leaves
        old, first_new = tree[node, _COMPONENT, anchor], counts[node]
        edges = graph.edges[band, word]
        for species in range(len(edges)):
            edges[species] &= ~bit(character)
        counts[node] = _split_leaf(tree[node], edges, old, first_new)
        while node > 1 and counts[node] > first_new:
            before = counts[node >> 1]
            old = _split_parent(graph, tree, counts, node, old, first_new)
            node, first_new = node >> 1, before


@kernel
def label_species(graph: Connectivity, labels: Indices) -> None:
    """Labels each species with the lowest species of its component, by joining the tiles' roots."""
    height = len(graph.queue)
    for species in range(graph.n_species):
        labels[species] = species
    for band in range(len(graph.anchors)):
        first = band * height
        for tile in range(graph.lists.shape[1]):
            root = graph.lists[band, tile, 1]
            for species in range(min(height, graph.n_species - first)):
                unite(labels, first + species, first + root[_HEAD, root[_COMPONENT, species]])
    if len(graph.anchors) > 1:
        _join_bands(graph, labels)
    for species in range(graph.n_species):
        labels[species] = find(labels, species)


@kernel
def _join_bands(graph: Connectivity, labels: Indices) -> None:
    for character in range(graph.anchors.shape[1]):
        last = NONE
        for band in range(len(graph.anchors)):
            if graph.anchors[band, character] != NONE:
                species = band * len(graph.queue) + graph.anchors[band, character]
                if last != NONE:
                    unite(labels, last, species)
                last = species


@kernel
def _build(graph: Connectivity) -> None:
    """Each node starts as one component, which is then split, from the leaves up (Lemma 5)."""
    bands, tiles, nodes = graph.counts.shape
    leaves = nodes // 2
    for band in range(bands):
        for word in range(tiles * leaves):
            _find_anchors(graph.edges[band, word], graph.anchors[band, 64 * word :])
        for tile in range(tiles):
            tree, counts = graph.lists[band, tile], graph.counts[band, tile]
            for node in range(nodes - 1, 0, -1):
                _make_whole(tree[node])
                if node >= leaves:
                    edges = graph.edges[band, tile * leaves + node - leaves]
                    counts[node] = _split_leaf(tree[node], edges, 0, 1)
                else:
                    _split_parent(graph, tree, counts, 2 * node, 0, 1)


@kernel
def _find_anchors(edges: Words, anchors: Indices) -> None:
    seen = NO_BITS
    for species in range(len(edges)):
        fresh = edges[species] & ~seen
        seen |= fresh
        while fresh:
            anchors[lowest_bit(fresh)] = species
            fresh &= fresh - ONE_BIT


@kernel
def _make_whole(lists: Lists) -> None:
    height = lists.shape[1]
    for index in range(height):
        lists[_COMPONENT, index], lists[_HEAD, index], lists[_SIZE, index] = 0, NONE, 0
        lists[_PREVIOUS, index] = index - 1
        lists[_NEXT, index] = index + 1 if index + 1 < height else NONE
    lists[_HEAD, 0], lists[_SIZE, 0] = 0, height


@kernel
def _split_leaf(lists: Lists, edges: Words, old: int, count: int) -> int:
    """Splits component `old` naively, and returns the new count. Its head's piece stays `old`.

    Sweeping all species is within the bound, and misses the cache far less than walking a list.
    """
    components, head = lists[_COMPONENT], lists[_HEAD, old]
    linked = _link_characters(components, edges, old)
    staying = linked[lowest_bit(edges[head])]
    pieces = np.full(65, NONE)
    for species in range(len(edges)):
        if (components[species] == old) & (edges[species] & staying == 0) & (species != head):
            group = lowest_bit(linked[lowest_bit(edges[species])])
            if group == 64 or pieces[group] == NONE:
                pieces[group] = count
                count += 1
            _move(lists, species, pieces[group])
    return count


@kernel
def _link_characters(components: Lists, edges: Words, component: int) -> Words:
    """For each character of a leaf, those that the component's species connect it with."""
    linked = np.zeros(65, dtype=np.uint64)
    for species in range(len(edges)):
        group = rest = edges[species] * np.uint64(components[species] == component)
        if group & ~linked[lowest_bit(group)]:
            while rest:
                known = linked[lowest_bit(rest)]
                group |= known
                rest &= (rest - ONE_BIT) & ~known
            rest = group
            while rest:
                linked[lowest_bit(rest)] = group
                rest &= rest - ONE_BIT
    return linked


@kernel
def _split_parent(
    graph: Connectivity, tree: Lists, counts: Indices, node: int, old: int, first_new: int
) -> int:
    """Passes a split of `old` up to the parent, and returns the parent's component that held it.

    The pieces are `old` and those from `first_new` on. The largest is red, and is never walked.
    """
    child, parent = tree[node], tree[node >> 1]
    largest = old
    for piece in range(first_new, counts[node]):
        if child[_SIZE, piece] > child[_SIZE, largest]:
            largest = piece
    whole: int = parent[_COMPONENT, child[_HEAD, old]]
    graph.clock[0] += 1
    red = graph.clock[0]
    for index in range(first_new - 1, counts[node]):
        piece = index if index >= first_new else old
        start = child[_HEAD, piece]
        if piece != largest and graph.colours[start] < red:
            size = _search(graph, tree, node, start, largest, red)
            for place in range(size):
                _move(parent, graph.queue[place], counts[node >> 1])
            counts[node >> 1] += size > 0
    return whole


@kernel
def _search(graph: Connectivity, tree: Lists, node: int, start: int, largest: int, red: int) -> int:
    """Walks the star forests of a node and its sibling (Lemma 2), until it meets a red species.

    If it does, all that it saw turns red and the result is 0. Otherwise the queue holds a new
    component, whose size is the result. Colours below `red` are white, those above it black.
    """
    queue, colours = graph.queue, graph.colours
    graph.clock[0] += 1
    black = graph.clock[0]
    queue[0], colours[start] = start, black
    size, done = 1, 0
    while done < size:
        species = queue[done]
        done += 1
        for side in (node, node ^ 1):
            neighbour = centre = tree[side, _HEAD, tree[side, _COMPONENT, species]]
            while neighbour != NONE:
                if colours[neighbour] == red or tree[node, _COMPONENT, neighbour] == largest:
                    for place in range(size):
                        colours[queue[place]] = red
                    return 0
                if colours[neighbour] != black:
                    queue[size], colours[neighbour] = neighbour, black
                    size += 1
                neighbour = tree[side, _NEXT, neighbour] if species == centre else NONE
    return size


@inline
def _move(lists: Lists, species: int, component: int) -> None:
    old = lists[_COMPONENT, species]
    before, after = lists[_PREVIOUS, species], lists[_NEXT, species]
    if before == NONE:
        lists[_HEAD, old] = after
    else:
        lists[_NEXT, before] = after
    if after != NONE:
        lists[_PREVIOUS, after] = before
    head = lists[_HEAD, component]
    if head != NONE:
        lists[_PREVIOUS, head] = species
    lists[_COMPONENT, species] = component
    lists[_PREVIOUS, species], lists[_NEXT, species] = NONE, head
    lists[_HEAD, component] = species
    lists[_SIZE, old] -= 1
    lists[_SIZE, component] += 1
