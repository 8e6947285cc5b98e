"""Scoring a dataset's results against the tree sequence that its genotypes came from."""

from collections.abc import Iterable

import numpy as np
import tskit

from pphscan.blocks.findings import Findings
from pphscan.blocks.haplotypes import SolvedBlock, given_alleles
from pphscan.blocks.partition import breakpoints_of
from pphscan.blocks.solve import solve_blocks
from pphscan.dataset.store import Genotypes
from pphscan.formats.trees import nodes_of_samples
from pphscan.genotypes import MISSING, Mask, Matrix, Planes, pack, with_root
from pphscan.options import ScanOptions
from pphscan.scan.dataset import forced_starts
from pphscan.scan.intervals import ScanInput


class Truth:
    """The true haplotypes of the kept SNPs, whose IDs are the tree sequence's site numbers.

    `root` is the option of that name.
    """

    def __init__(self, trees: tskit.TreeSequence, genotypes: Genotypes, root: str) -> None:
        self.trees, self.genotypes, self.root = trees, genotypes, root
        self.sites = np.array(genotypes.snp_ids(0, len(genotypes.sites)), dtype=np.int64)
        places = nodes_of_samples(trees)
        self.places = np.array([places[name] for name in genotypes.samples]).ravel()
        self.variant = tskit.Variant(trees)

    def haplotypes(self, start: int, stop: int) -> Matrix:
        """The true alleles at these SNPs, in two rows for each sample."""
        columns = np.empty((stop - start, len(self.places)), dtype=np.int8)
        for column, site in zip(columns, self.sites[start:stop].tolist()):
            self.variant.decode(site)
            states = self.variant.genotypes[self.places]
            allele0 = states[states >= 0].min()
            column[:] = np.where(states < 0, MISSING, states > allele0)
        return np.ascontiguousarray(columns.T)

    def scan_input(self, max_gap: int | None = None) -> ScanInput:
        """The true haplotypes for a scan, each as a homozygous individual."""

        def read(start: int, stop: int) -> Planes:
            root = self.genotypes.root(self.root, start, stop)
            return with_root(pack(self.haplotypes(start, stop)), len(self.places), root)[0]

        n_individuals = len(self.places) + (self.root != "unknown")
        return ScanInput(read, n_individuals, forced_starts(self.genotypes, max_gap))

    def score(
        self, findings: Findings, budget: int = ScanOptions.budget, threads: int = 1
    ) -> dict[str, int | float | None]:
        """The row of `truth.tsv`. Phase and imputation are those of statistical phasing."""
        options = ScanOptions(root=self.root, budget=budget, max_gap=findings.max_gap)
        blocks = solve_blocks(
            self.genotypes, findings.partition, options, statistical_phasing=True, threads=threads
        )
        return self._score_breakpoints(findings) | self.score_solutions(blocks)

    def _score_breakpoints(self, findings: Findings) -> dict[str, int | float | None]:
        positions = self.trees.sites_position[self.sites]
        # A tree that starts at x covers x, so gap k holds the changes in (SNP k, SNP k + 1].
        changes_up_to = np.searchsorted(self.trees.breakpoints(as_array=True), positions, "right")
        changes = np.diff(changes_up_to)
        changes[forced_starts(self.genotypes, findings.max_gap)[1:-1] - 1] = 0
        runs = breakpoints_of(self.genotypes, findings.intervals, findings.max_gap)
        gaps = np.arange(len(changes))
        runs_begun = np.searchsorted(runs.firsts, gaps, "right")
        runs_ended = np.searchsorted(runs.lasts, gaps, "right")
        return {
            "true_breakpoints": int(changes.sum()),
            "found_breakpoints": int(changes[runs_begun > runs_ended].sum()),
            "reported_runs": len(runs.firsts),
            "false_runs": int((changes_up_to[runs.firsts] == changes_up_to[runs.lasts]).sum()),
        }

    def score_solutions(self, blocks: Iterable[SolvedBlock]) -> dict[str, int | float | None]:
        """The columns of `truth.tsv` on phase and imputation, without whoever is set aside."""
        totals = np.zeros(4, dtype=np.int64)
        for block in blocks:
            if not block.is_solved:
                continue
            start, stop, is_kept = block.snps.start, block.snps.stop, block.pairs[:, :, None] >= 0
            found = block.haplotypes[np.maximum(block.pairs, 0)]
            true = np.where(is_kept, self.haplotypes(start, stop).reshape(found.shape), MISSING)
            totals[:2] += _count_switches(found, true)
            if block.missing_calls:
                was_missing = given_alleles(self.genotypes, start, stop) == MISSING
                totals[2:] += _count_imputed(found, true, was_missing)
        switches, chances, wrongly_imputed, imputed = totals.tolist()
        return {
            "switch_errors": switches,
            "switch_chances": chances,
            "switch_error_rate": switches / chances if chances else None,
            "filled_calls": imputed,
            "filling_errors": wrongly_imputed,
            "filling_error_rate": wrongly_imputed / imputed if imputed else None,
        }


def _count_switches(found: Matrix, true: Matrix) -> tuple[int, int]:
    """Switch errors, and their chances: a sample's consecutive SNPs that are rightly heterozygous.

    Both arrays are samples by 2 by SNPs. A true allele that is MISSING does not count.
    """
    is_het = (found[:, 0] != found[:, 1]) & (true[:, 0] + true[:, 1] == 1)
    samples, is_same_way = np.nonzero(is_het)[0], (found[:, 0] == true[:, 0])[is_het]
    is_chance = samples[1:] == samples[:-1]
    is_switch = is_chance & (is_same_way[1:] != is_same_way[:-1])
    return int(is_switch.sum()), int(is_chance.sum())


def _count_imputed(found: Matrix, true: Matrix, was_missing: Mask) -> tuple[int, int]:
    """The calls that were imputed as the wrong genotype, and all that were imputed."""
    counts = was_missing & (true != MISSING)
    surplus_ones = np.where(counts, found - true, 0).sum(axis=1)
    return int((surplus_ones != 0).sum()), int(counts.any(axis=1).sum())
