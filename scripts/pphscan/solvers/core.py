"""Shrinking a long window to its core: a few SNPs that all the others can copy.

A tree on 2n haplotypes has under 4n branches, so a long solvable window repeats itself. If a SNP's
known calls agree with those of a solved SNP, it can mutate on the same branch, and is solved too.
"""

import numpy as np

from pphscan.genotypes import Indices, Planes
from pphscan.runtime.kernel import inline, kernel

NO_MODEL = -1


@kernel
def drop_repeats(planes: Planes, snps: Indices, limit: int) -> Indices:
    """Some of `snps`, which are solvable exactly if all are. It stops at more than `limit`.

    A SNP is dropped if another has all of its known calls, perhaps with the alleles swapped.
    """
    kept, count = np.empty(limit + 1, dtype=np.int64), 0
    for snp in snps:
        for place in range(count):
            if _repeats(planes, snp, kept[place]):
                break
            if _repeats(planes, kept[place], snp):
                kept[place] = snp
                break
        else:
            kept[count] = snp
            count += 1
            if count > limit:
                break
    return kept[:count]


@inline
def _repeats(planes: Planes, snp: int, other: int) -> bool:
    """Whether `other` has every known call of `snp`, as it is or with the alleles swapped."""
    as_it_is = swapped = True
    for word in range(planes.shape[2]):
        zero, one = planes[snp, 0, word], planes[snp, 1, word]
        called = zero | one
        other_zero, other_one = planes[other, 0, word] & called, planes[other, 1, word] & called
        as_it_is &= (zero == other_zero) & (one == other_one)
        swapped &= (zero == other_one) & (one == other_zero)
        if not (as_it_is or swapped):
            return False
    return True


@kernel
def find_models(planes: Planes, core: Indices, models: Indices) -> Indices:
    """Give each SNP a model to copy, and return the core, grown by those that found none.

    In `planes`, allele 1 is the rarer, and the SNPs of `core` have been imputed. A model
    is a SNP of the core that agrees wherever both are called. `models` has each SNP's place in the
    core, or NO_MODEL; it is updated. If the core has not grown, every SNP is solved.
    """
    grown = np.empty(len(planes), dtype=np.int64)
    size = len(core)
    for place, snp in enumerate(core):
        grown[place] = snp
    for snp in range(len(planes)):
        if models[snp] != NO_MODEL and _agree(planes, snp, grown[models[snp]]):
            continue
        place = 0
        while place < size and not _agree(planes, snp, grown[place]):
            place += 1
        models[snp] = place
        if place == size:
            grown[size] = snp
            size += 1
    return grown[:size]


@inline
def _agree(planes: Planes, a: int, b: int) -> bool:
    """Whether two SNPs have the same call wherever both are called."""
    for word in range(planes.shape[2]):
        a_zero, a_one = planes[a, 0, word], planes[a, 1, word]
        b_zero, b_one = planes[b, 0, word], planes[b, 1, word]
        differing = (a_zero ^ b_zero) | (a_one ^ b_one)
        if differing & (a_zero | a_one) & (b_zero | b_one):
            return False
    return True
