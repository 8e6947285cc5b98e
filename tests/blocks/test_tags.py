"""Tag SNPs, against a search of all sets of SNPs."""

from itertools import combinations

import numpy as np
import pytest

from examples import tree_haplotypes
from pphscan.blocks.tags import tag_snps


def tells_apart(haplotypes, snps):
    return len({tuple(one[snp] for snp in snps) for one in haplotypes}) == len(haplotypes)


@pytest.mark.parametrize("seed", range(40))
def test_tags_are_the_fewest_snps_then_the_best_called_then_the_earliest(seed):
    rng = np.random.default_rng(seed)
    haplotypes = np.unique(tree_haplotypes(rng, 9, 9) ^ rng.integers(2, size=9), axis=0)
    some = rng.permutation(haplotypes)[: rng.integers(1, len(haplotypes) + 1)]
    missing = rng.integers(4, size=9)
    every = (list(snps) for size in range(10) for snps in combinations(range(9), size))
    best = min((len(snps), missing[snps].sum(), snps) for snps in every if tells_apart(some, snps))
    assert tag_snps(some, missing) == best[-1]


@pytest.mark.parametrize("seed", range(5))
def test_of_many_snps_that_serve_alike_the_first_of_the_best_called_is_the_tag(seed):
    # Any sort keeps ties in order on a few items, so this takes hundreds.
    rng = np.random.default_rng(seed)
    carriers, missing = rng.integers(1, 6, size=500), rng.integers(3, size=500, dtype=np.int32)
    haplotypes = (np.arange(6)[:, None] == carriers).astype(np.int8)
    firsts = [np.flatnonzero((carriers == row) & (missing == 0))[0] for row in range(1, 6)]
    assert tag_snps(haplotypes, missing) == sorted(firsts)
