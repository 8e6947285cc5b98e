"""The matrix as LPPH wants it: 1 for the derived allele, and columns by falling leaf count."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.genotypes import Indices, Planes
from pphscan.runtime.bits import ONE_BIT, lowest_bit, popcount
from pphscan.runtime.kernel import inline, kernel

ROOT_COLUMN = 0
ABSENT = -1
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Columns(NamedTuple):
    """Columns count from 1, and column 0 is the root.

    Of identical SNPs only two get columns: the second shows whether copies are free of each other,
    and stands for the rest. `of_snp` is ROOT_COLUMN where nobody has the derived allele.

    Row r's 2 entries are `entries[starts[r]:starts[r + 1]]`, rising. Its root is its rightmost 1
    entry. `initial_parents` is the initial tree, of the columns with a 1 entry; others are ABSENT.
    """

    derived: Indices
    of_snp: Indices
    row_order: Indices
    row_roots: Indices
    starts: Indices
    entries: NDArray[np.int32]
    initial_parents: Indices
    is_possible: bool


@kernel
def arrange(planes: Planes, n_rows: int, derived: Indices) -> Columns:
    """Sort a complete matrix's columns and list its rows. `derived` has each SNP's new allele.

    `is_possible` is false in the result if that alone shows that there is no solution.
    """
    snps, of_snp = _choose_columns(planes, n_rows, derived)
    row_roots, parents = np.zeros(n_rows, dtype=np.int64), np.full(len(snps), ABSENT)
    # A tree with 2n leaves has under 4n branches. The bound also keeps all merges within O(nm).
    is_possible = len(snps) <= 8 * n_rows + 1 and _find_roots(
        planes, derived, snps, row_roots, parents
    )
    starts, entries = _list_twos(planes, snps, n_rows)
    row_order = _falling_order(row_roots, len(snps))
    return Columns(derived, of_snp, row_order, row_roots, starts, entries, parents, is_possible)


@kernel
def _choose_columns(planes: Planes, n_rows: int, derived: Indices) -> tuple[Indices, Indices]:
    """Each column's SNP, and each SNP's column."""
    leaf_counts = np.full(len(planes), n_rows)
    for snp in range(len(planes)):
        for word in range(planes.shape[2]):
            leaf_counts[snp] += popcount(planes[snp, derived[snp], word])
            leaf_counts[snp] -= popcount(planes[snp, 1 - derived[snp], word])
    snps, of_snp = np.zeros(len(planes) + 1, dtype=np.int64), np.zeros(len(planes), dtype=np.int64)
    seen = np.full(2 * len(planes) + 1, ABSENT)
    second_copies = np.zeros(len(seen), dtype=np.int64)
    n_columns = 1
    for snp in _falling_order(leaf_counts, 2 * n_rows + 1):
        if leaf_counts[snp] == 0:
            break
        slot = _find_slot(planes, derived, seen, snp)
        if second_copies[slot]:
            of_snp[snp] = second_copies[slot]
            continue
        second_copies[slot] = 0 if seen[slot] == ABSENT else n_columns
        seen[slot], snps[n_columns], of_snp[snp] = snp, snp, n_columns
        n_columns += 1
    return snps[:n_columns], of_snp


@inline
def _find_slot(planes: Planes, derived: Indices, seen: Indices, snp: int) -> int:
    """The place in a hash table that holds a SNP identical to this one, or else is free."""
    digest = ONE_BIT
    for word in range(planes.shape[2]):
        digest = (digest ^ planes[snp, derived[snp], word]) * _MIXER
        digest = (digest >> np.uint64(32)) + (digest ^ planes[snp, 1 - derived[snp], word]) * _MIXER
    slot = np.int64(digest >> ONE_BIT) % len(seen)
    while seen[slot] != ABSENT and not _are_identical(planes, derived, snp, seen[slot]):
        slot = (slot + 1) % len(seen)
    return int(slot)


@inline
def _are_identical(planes: Planes, derived: Indices, a: int, b: int) -> bool:
    for allele in range(2):
        for word in range(planes.shape[2]):
            if planes[a, allele ^ derived[a], word] != planes[b, allele ^ derived[b], word]:
                return False
    return True


@kernel
def _falling_order(values: Indices, bound: int) -> Indices:
    """A counting sort of values below `bound`."""
    places, order = np.zeros(bound + 1, dtype=np.int64), np.empty(len(values), dtype=np.int64)
    for value in values:
        places[bound - value] += 1
    for rank in range(bound):
        places[rank + 1] += places[rank]
    for item, value in enumerate(values):
        order[places[bound - 1 - value]] = item
        places[bound - 1 - value] += 1
    return order


@kernel
def _find_roots(
    planes: Planes, derived: Indices, snps: Indices, row_roots: Indices, parents: Indices
) -> bool:
    """Merge the rows' paths of 1 entries into the initial tree, if they form one."""
    for column in range(1, len(snps)):
        snp = snps[column]
        for word in range(planes.shape[2]):
            rows = planes[snp, derived[snp], word] & ~planes[snp, 1 - derived[snp], word]
            while rows:
                row, rows = 64 * word + lowest_bit(rows), rows & rows - ONE_BIT
                if parents[column] not in (ABSENT, row_roots[row]):
                    return False
                parents[column], row_roots[row] = row_roots[row], column
    return True


@kernel
def _list_twos(planes: Planes, snps: Indices, n_rows: int) -> tuple[Indices, NDArray[np.int32]]:
    """Counts each row's 2 entries, and then writes its list from the back."""
    starts, entries = np.zeros(n_rows + 1, dtype=np.int64), np.empty(0, dtype=np.int32)
    for change in (1, -1):
        for column in range(len(snps) - 1, 0, -1):
            for word in range(planes.shape[2]):
                rows = planes[snps[column], 0, word] & planes[snps[column], 1, word]
                while rows:
                    row, rows = 64 * word + lowest_bit(rows), rows & rows - ONE_BIT
                    starts[row] += change
                    if change < 0:
                        entries[starts[row]] = column
        if change > 0:
            for row in range(n_rows):
                starts[row + 1] += starts[row]
            entries = np.empty(starts[n_rows], dtype=np.int32)
    return starts, entries
