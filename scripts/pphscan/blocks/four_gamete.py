"""The partition by the pairwise four-gamete rule, on genotypes or on true haplotypes."""

from itertools import pairwise

import numpy as np

from pphscan.blocks.identical_snps import previous_identical
from pphscan.genotypes import Indices, Mask, Planes
from pphscan.runtime.kernel import kernel
from pphscan.scan.intervals import ScanInput, span_length
from pphscan.solvers.gametes import count_alleles, show_four_gametes


def four_gamete_starts(
    scan_input: ScanInput, solvable_lengths: Indices | None = None, limits: Indices | None = None
) -> Indices:
    """The fewest runs in which no two SNPs force four gametes, taken greedily from the left.

    The result has each block's first SNP, and last the number of SNPs. `limits` has for each
    SNP the first that may not share its block, as after a break in phase.

    `solvable_lengths` only saves time. It gives, from each SNP, the length of a run that is
    solvable with nobody set aside. No pair within such a run needs a test.
    """
    n_snps, span = int(scan_input.contig_starts[-1]), span_length(scan_input.n_individuals)
    solvable_ends = np.arange(n_snps) + (1 if solvable_lengths is None else solvable_lengths)
    limits = np.full(n_snps, n_snps) if limits is None else limits
    is_start = np.zeros(n_snps + 1, dtype=np.bool_)
    is_start[scan_input.contig_starts] = True
    start = done = 0
    while done < n_snps:
        # The unfinished block is read again, so a long one doubles what is read.
        stop = min(done + max(span, done - start), n_snps)
        planes = scan_input.read(start, stop)
        _, copies, _ = count_alleles(planes)
        start += _mark_starts(
            planes,
            copies,
            previous_identical(planes),
            solvable_ends[start:stop] - start,
            limits[start:stop] - start,
            done - start,
            is_start[start:stop],
        )
        done = stop
    return np.flatnonzero(is_start)


def plain_four_gamete_starts(scan_input: ScanInput, limits: Indices | None) -> Indices:
    """What `four_gamete_starts` gives, without numba: it tests every pair within a block."""
    planes = scan_input.read(0, scan_input.contig_starts[-1])
    hets, starts = planes[:, 0] & planes[:, 1], []
    for start, stop in pairwise(scan_input.contig_starts):
        starts.append(start)
        for snp in range(start + 1, stop):
            block = slice(starts[-1], snp)
            forcing = ~(hets[block] & hets[snp])  # A double heterozygote forces no gamete.
            carriers = planes[block, :, None] & planes[snp] & forcing[:, None, None]
            has_all_four = carriers.any(axis=3).all(axis=(1, 2))
            if has_all_four.any() or (limits is not None and snp >= limits[starts[-1]]):
                starts.append(snp)
    return np.array([*starts, len(planes)])


@kernel
def _mark_starts(
    planes: Planes,
    copies: Indices,
    identical: Indices,
    solvable_ends: Indices,
    limits: Indices,
    done: int,
    is_start: Mask,
) -> int:
    """Go on with a block that holds the first `done` SNPs, and return where the last one starts."""
    # The block's SNPs that can conflict: no singletons, and only the first of identical ones.
    members = np.empty(len(planes), dtype=np.int64)
    start = n_members = 0
    for b in range(len(planes)):
        if b >= limits[start]:
            is_start[b] = True
        if b >= done and not is_start[b] and copies[b] > 1 and identical[b] < start:
            for a in members[:n_members]:
                if solvable_ends[a] > b:
                    break
                if show_four_gametes(planes, a, b):
                    is_start[b] = True
                    break
        if is_start[b]:
            start, n_members = b, 0
        if copies[b] > 1 and identical[b] < start:
            members[n_members] = b
            n_members += 1
    return start
