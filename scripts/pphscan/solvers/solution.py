"""What every solver returns."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pphscan.genotypes import MISSING, Indices, Matrix
from pphscan.solvers.newick import newick
from pphscan.solvers.tree import tree_of

FIXED = -1


class Phasing(NamedTuple):
    """One solution of a complete matrix, and the way to all others.

    `choice` gives each SNP the number of its free choice, from 0, or FIXED. Swapping everyone's two
    haplotypes at the SNPs of any set of choices gives another solution, and each one once.
    """

    haplotypes: Matrix
    choice: Indices


class Solution:
    """Haplotypes that explain a genotype matrix and fit a tree. `pphscan.solve` makes these.

    Iterating yields every solution once, as an array like `haplotypes`. With missing calls or a
    limit on the leaves, the search for the next can raise `BudgetExceededError`.

    Attributes:
        haplotypes: an int8 array of shape (2 * n_individuals, n_snps), of the alleles 0 and 1.
            Rows 2i and 2i + 1 explain individual i, and impute its missing calls
        set_aside: the individuals that a tolerance left out, as a rising list of rows of the
            genotype matrix. Their haplotypes hold -1, and all else describes the others
        count: the number of solutions, an int of any size; None where calls are missing

    Args:
        haplotypes: as above
        root: the ancestral haplotype, an int8 array of 0 and 1 of shape (n_snps,); None if unknown
        choice: for each SNP the number of its free choice, from 0, or -1 if it has none. Swapping
            everyone's two alleles at the SNPs of one choice gives another solution
        completions: where no `choice` describes the solutions, a function that yields them all
    """

    def __init__(
        self,
        haplotypes: Matrix,
        root: Matrix | None,
        choice: Indices | None = None,
        completions: Callable[[], Iterator[Matrix]] | None = None,
    ) -> None:
        self.haplotypes = haplotypes
        self.set_aside: list[int] = []
        self._root, self._choice, self._completions = root, choice, completions

    @property
    def count(self) -> int | None:
        """The number of solutions; None where calls are missing."""
        if self._choice is None:
            return None
        n_free_choices = int(self._choice.max(initial=FIXED)) + 1
        return 2**n_free_choices

    def __iter__(self) -> Iterator[Matrix]:
        yield self.haplotypes.copy()
        if self._completions:
            first = _unordered(self.haplotypes)
            yield from (found for found in self._completions() if _unordered(found) != first)
        elif self._choice is not None:
            current = self.haplotypes.copy()
            for number in range(1, self.count or 0):
                # A Gray code: each number makes or unmakes the choice of its lowest set bit.
                lowest_bit = number & -number
                snps = self._choice == lowest_bit.bit_length() - 1
                current[0::2, snps], current[1::2, snps] = current[1::2, snps], current[0::2, snps]
                yield current.copy()

    def newick(
        self, samples: Sequence[str] | None = None, snps: Sequence[str] | None = None
    ) -> str:
        """The tree of `haplotypes`, from the given root or else the majority haplotype.

        A sample's two leaves are `NAME.a` and `NAME.b`. An inner node is labelled with the SNPs
        that mutate on the branch above it, and that branch is as long as they are many.

        Args:
            samples: a name for each individual, also those set aside; by default ind1, ind2, ...
            snps: a name for each SNP; by default snp1, snp2, ...

        Returns:
            The tree in Newick format, ending in a semicolon.

        >>> import pphscan
        >>> pphscan.solve([[1, 2], [0, 0]], root=[0, 0]).newick()
        '(ind2.a:0,ind2.b:0,(ind1.b:0,(ind1.a:0)snp2:1)snp1:1);'
        """
        n_haplotypes, n_snps = self.haplotypes.shape
        samples = _names(samples, n_haplotypes // 2, "ind")
        kept = np.delete(np.arange(len(samples)), self.set_aside)
        leaves = [f"{samples[individual]}.{copy}" for individual in kept for copy in "ab"]
        tree = tree_of(self.haplotypes[_rows_of(kept)], self._root)
        return newick(tree, leaves, _names(snps, n_snps, "snp"))

    def __repr__(self) -> str:
        n_haplotypes, n_snps = self.haplotypes.shape
        return f"<Solution for {n_haplotypes // 2} individuals and {n_snps} SNPs>"


def with_set_aside(solution: Solution, set_aside: Indices) -> Solution:
    """Turn the solution of a matrix without some individuals into one of the whole matrix."""
    n_individuals = len(solution.haplotypes) // 2 + len(set_aside)
    kept_rows = _rows_of(np.delete(np.arange(n_individuals), set_aside))

    def widen(haplotypes: Matrix) -> Matrix:
        whole = np.full((2 * n_individuals, haplotypes.shape[1]), MISSING, dtype=np.int8)
        whole[kept_rows] = haplotypes
        return whole

    others = solution._completions
    completions = (lambda: map(widen, others())) if others else None
    widened = Solution(widen(solution.haplotypes), solution._root, solution._choice, completions)
    widened.set_aside = set_aside.tolist()
    return widened


def _rows_of(individuals: Indices) -> Indices:
    return np.column_stack([2 * individuals, 2 * individuals + 1]).ravel()


def _names(given: Sequence[str] | None, count: int, prefix: str) -> list[str]:
    if given is None:
        return [f"{prefix}{number}" for number in range(1, count + 1)]
    if len(given) != count:
        raise ValueError(f"{len(given)} names were given where the matrix needs {count}")
    return [str(name) for name in given]


def _unordered(haplotypes: Matrix) -> list[set[bytes]]:
    return [{bytes(one), bytes(other)} for one, other in zip(haplotypes[::2], haplotypes[1::2])]
