"""The partitions that the PPH blocks are compared with: other rules', and other tools' files."""

import logging
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pphscan.blocks.findings import Findings
from pphscan.blocks.four_gamete import four_gamete_starts, plain_four_gamete_starts
from pphscan.blocks.partition import Runs
from pphscan.dataset.regions import match_contigs, read_partition_file
from pphscan.dataset.store import Genotypes
from pphscan.errors import InputError
from pphscan.genotypes import Indices, word_count
from pphscan.options import ScanOptions
from pphscan.scan.dataset import scan_dataset, scan_input_of
from pphscan.studies.classical import choose_blocks
from pphscan.studies.classical.candidates import Candidates

if TYPE_CHECKING:
    from pphscan.studies.truth import Truth

# In blocks of more SNPs, testing every pair takes longer than a strict scan does.
_LONG_BLOCK = 2000
# With fewer words in all pairs of SNPs, numpy can test them before numba would have loaded.
_FEW_WORDS = 5_000_000

log = logging.getLogger(__name__)


def own_partitions(
    genotypes: Genotypes,
    findings: Findings,
    options: ScanOptions,
    truth: "Truth | None",
    classical: Mapping[str, Candidates],
) -> dict[str, Runs]:
    """The blocks of each partition that pphscan makes, by name, with `pph` first.

    `classical` has the candidates of the classical partitions that were asked for.
    """
    scan_input = scan_input_of(genotypes, options.root, options.max_gap)
    starts, limits = {"pph": findings.partition.starts}, genotypes.phase_limits
    is_small = len(genotypes.sites) ** 2 * word_count(scan_input.n_individuals) < _FEW_WORDS
    if is_small and not truth:  # The truth needs numba anyway.
        starts["four_gamete"] = plain_four_gamete_starts(scan_input, limits)
    else:
        lengths = _strict_lengths(genotypes, findings, options)
        starts["four_gamete"] = four_gamete_starts(scan_input, lengths, limits)
    if truth:
        starts["true_haplotypes"] = four_gamete_starts(truth.scan_input(options.max_gap))
    partitions = {name: Runs.between(found) for name, found in starts.items()}
    for name, candidates in classical.items():
        partitions[name] = choose_blocks(genotypes, name, candidates)
    return partitions


def _strict_lengths(
    genotypes: Genotypes, findings: Findings, options: ScanOptions
) -> Indices | None:
    """The interval lengths with nobody set aside, if they are at hand or worth a scan."""
    if findings.tolerance == 0:
        return findings.intervals.lengths
    if findings.intervals.lengths.max(initial=0) <= _LONG_BLOCK:
        return None
    return scan_dataset(genotypes, replace(options, tolerance=0)).lengths


def users_partitions(
    genotypes: Genotypes, files: Mapping[str, str], own_names: Collection[str]
) -> dict[str, Runs]:
    """The blocks of each `compare` file, by its name. One of `own_names` gets `_file` added."""
    partitions = {}
    for given, path in files.items():
        name = given
        while name in own_names or (name != given and name in files):
            name += "_file"
        if name != given:
            log.warning(
                "the blocks of %s are listed as %s, since %s is a partition", path, name, given
            )
        partitions[name] = read_partition(genotypes, path)
    return partitions


def read_partition(genotypes: Genotypes, path: str) -> Runs:
    """The dataset's SNPs within each block of a BED or .blocks.det file, in order.

    A block that holds none is left out. Blocks may overlap.
    """
    blocks = read_partition_file(path)
    matches = match_contigs({block.contig for block in blocks}, genotypes.contigs)
    if blocks and genotypes.contigs and not matches:
        raise InputError(
            f"{path}: none of its contigs, such as {blocks[0].contig!r}, has SNPs in the dataset, "
            f"whose first contig is {genotypes.contigs[0]!r}; rename them to match"
        )
    numbers = {name: number for number, name in enumerate(genotypes.contigs)}
    positions, runs = np.ascontiguousarray(genotypes.sites["position"]), []
    for block in blocks:
        if block.contig not in matches:
            continue
        number = numbers[matches[block.contig]]
        start, stop = genotypes.contig_starts[number : number + 2]
        first, after = start + positions[start:stop].searchsorted([block.start, block.end + 1])
        if first < after:
            runs.append((first, after - 1))
    return Runs(*np.array(sorted(runs), dtype=np.int64).reshape(-1, 2).T)
