"""Choosing samples from a batch's planes."""

import numpy as np

from pphscan.genotypes import Indices, Planes, Words, word_count
from pphscan.runtime.kernel import kernel


def take_individuals(planes: Planes, chosen: Indices) -> Planes:
    """New planes that hold the chosen individuals, in the order given."""
    # Neighbours are moved together, as long as they share a word both before and after.
    places = np.arange(len(chosen))
    starts_run = (np.diff(chosen, prepend=-2) != 1) | (chosen % 64 == 0) | (places % 64 == 0)
    targets = np.flatnonzero(starts_run)
    lengths = np.diff(targets, append=len(chosen)).astype(np.uint64)
    masks = ~np.uint64(0) >> (np.uint64(64) - lengths)
    taken = np.zeros((len(planes), 2, word_count(len(chosen))), dtype=np.uint64)
    _move_runs(np.ascontiguousarray(planes), chosen[targets], targets, masks, taken)
    return taken


@kernel
def _move_runs(
    planes: Planes, sources: Indices, targets: Indices, masks: Words, taken: Planes
) -> None:
    for snp in range(len(planes)):
        zeros = ones = np.uint64(0)
        for run in range(len(sources)):
            word, down = np.uint64(sources[run] >> 6), np.uint64(sources[run] & 63)
            target, up = np.uint64(targets[run] >> 6), np.uint64(targets[run] & 63)
            if up == 0:
                zeros = ones = np.uint64(0)
            zeros |= (planes[snp, 0, word] >> down & masks[run]) << up
            ones |= (planes[snp, 1, word] >> down & masks[run]) << up
            taken[snp, 0, target] = zeros
            taken[snp, 1, target] = ones
