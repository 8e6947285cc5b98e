"""Incomplete directed perfect phylogeny: the algorithm of Pe'er et al., in O(nm).

Individuals are species and SNPs are characters. A call is solid where it is the derived allele,
forbidden where it is the root's, and optional where it is missing.
"""

from typing import NamedTuple

import numpy as np

from pphscan.genotypes import Indices, Mask, Matrix
from pphscan.runtime.kernel import kernel
from pphscan.solvers.idpp.connectivity import NONE, Connectivity, connect, deactivate, label_species


class Characters(NamedTuple):
    """The active characters, listed by component. A component is named by its lowest species."""

    anchors: Indices  # [character]: one of its solid species; NONE once it is deactivated
    allowed: Indices  # [character]: its solid and optional species within its component (Lemma 3)
    members: Indices  # those of component k are members[starts[k] : starts[k + 1]]
    starts: Indices


class Chains(NamedTuple):
    """The tree so far, as the chain of characters from each species up to the root."""

    above: Indices  # [character]: the next one toward the root
    lowest: Indices  # [species]: the last character on its way from the root


def impute(matrix: Matrix, root: Matrix) -> Matrix | None:
    """Haplotypes that impute the missing calls and fit a tree with this root; None if none do.

    `matrix` is individuals by SNPs, of 0, 1 and -1. Rows 2i and 2i + 1 of the result are alike.
    """
    n_species, n_characters = matrix.shape
    haplotypes = np.tile(root, (2 * n_species, 1))
    if matrix.size == 0:
        return haplotypes
    graph, allowed = connect(matrix == 1 - root), matrix != root
    characters = Characters(
        anchors=_first_anchors(graph),
        allowed=allowed.sum(axis=0, dtype=np.int32).astype(np.int64),
        members=np.empty(n_characters, dtype=np.int64),
        starts=np.empty(n_species + 2, dtype=np.int64),
    )
    tree = Chains(above=np.full(n_characters, NONE), lowest=np.full(n_species, NONE))
    if not _grow(graph, allowed, characters, tree):
        return None
    _mutate(tree, haplotypes)
    return haplotypes


def _first_anchors(graph: Connectivity) -> Indices:
    """For each character, a species that has it, or NONE. The graph numbers them by band."""
    band_height, n_bands = len(graph.queue), len(graph.anchors)
    species = graph.anchors + band_height * np.arange(n_bands)[:, None]
    anchors: Indices = np.where(graph.anchors == NONE, NONE, species).max(axis=0)
    return anchors


@kernel
def _grow(graph: Connectivity, allowed: Mask, characters: Characters, tree: Chains) -> bool:
    """Algorithm 1: each round hangs every component below its semiuniversal characters."""
    before = np.zeros(graph.n_species, dtype=np.int64)
    labels = np.zeros(graph.n_species, dtype=np.int64)
    while True:
        before, labels = labels, before
        label_species(graph, labels)
        if _list_by_component(characters, labels) == 0:
            return True
        _discount(characters, allowed, before, labels)
        if not _deactivate_semiuniversal(graph, characters, labels, tree):
            return False


@kernel
def _list_by_component(characters: Characters, labels: Indices) -> int:
    """A counting sort, which returns the number of active characters."""
    starts, active = characters.starts, 0
    starts.fill(0)
    for anchor in characters.anchors:
        if anchor != NONE:
            starts[labels[anchor] + 2] += 1
            active += 1
    for component in range(2, len(starts)):
        starts[component] += starts[component - 1]
    for character, anchor in enumerate(characters.anchors):
        if anchor != NONE:
            characters.members[starts[labels[anchor] + 1]] = character
            starts[labels[anchor] + 1] += 1
    return active


@kernel
def _discount(characters: Characters, allowed: Mask, before: Indices, labels: Indices) -> None:
    """Visits each pair of a species and a character once: in the round that parts them."""
    starts, members, counts = characters.starts, characters.members, characters.allowed
    first_piece, next_piece = np.full(len(labels), NONE), np.full(len(labels), NONE)
    for piece in range(len(labels)):
        if starts[piece] < starts[piece + 1]:
            next_piece[piece], first_piece[before[piece]] = first_piece[before[piece]], piece
    for species in range(len(labels)):
        piece = first_piece[before[species]]
        while piece != NONE:
            if piece != labels[species]:
                for place in range(starts[piece], starts[piece + 1]):
                    counts[members[place]] -= allowed[species, members[place]]
            piece = next_piece[piece]


@kernel
def _deactivate_semiuniversal(
    graph: Connectivity, characters: Characters, labels: Indices, tree: Chains
) -> bool:
    """False if a component has characters, but none that all of its species allow."""
    starts = characters.starts
    sizes = np.zeros(len(labels), dtype=np.int64)
    for label in labels:
        sizes[label] += 1
    for component in range(len(labels)):
        stuck = starts[component] < starts[component + 1]
        for place in range(starts[component], starts[component + 1]):
            character = characters.members[place]
            if characters.allowed[character] == sizes[component]:
                deactivate(graph, character)
                characters.anchors[character] = NONE
                tree.above[character], tree.lowest[component] = tree.lowest[component], character
                stuck = False
        if stuck:
            return False
    for species, label in enumerate(labels):
        tree.lowest[species] = tree.lowest[label]
    return True


@kernel
def _mutate(tree: Chains, haplotypes: Matrix) -> None:
    for species, character in enumerate(tree.lowest):
        while character != NONE:
            haplotypes[2 * species, character] ^= 1
            haplotypes[2 * species + 1, character] ^= 1
            character = tree.above[character]
