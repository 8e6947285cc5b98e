"""What a finished run found in one region, read from its results files.

Only files that the manual describes are read, so a folder of an earlier release will do.
"""

import json
import logging
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pphscan.blocks.partition import Runs
from pphscan.dataset.regions import Region, match_contigs, parse_region
from pphscan.dataset.store import Genotypes
from pphscan.errors import InputError, some_of
from pphscan.formats.records import Table
from pphscan.genotypes import Indices, Matrix
from pphscan.io.tables import table_rows
from pphscan.io.text import text_lines
from pphscan.plot.looks import Look, read_looks
from pphscan.plot.region_rho import RegionRho, read_rho

MOST_SNPS = 20_000

log = logging.getLogger(__name__)


class Lane(NamedTuple):
    """The blocks of one partition that reach into the region.

    Their SNPs count from the region's first, so a block that goes on beyond an end of the region
    has a negative first SNP, or a last one past the region's.
    """

    look: Look
    blocks: Runs


class BlockHaplotypes(NamedTuple):
    """A block's common haplotypes, as rows of 0 and 1, at its SNPs that lie in the region."""

    first_snp: int
    alleles: Matrix
    frequencies: list[float]


@dataclass
class RegionResults:
    """The SNPs from `start` to `end` of a contig, both included, and what was found about them.

    `snps` are their numbers in `genotypes`, and `lengths` the SNPs in the interval of each.
    `lanes` starts with the PPH blocks, and `haplotypes` has an entry for each of those.
    """

    dataset: str
    genotypes: Genotypes
    tolerance: int
    contig: str
    start: int
    end: int
    snps: Indices
    lengths: Indices
    lanes: list[Lane]
    haplotypes: list[BlockHaplotypes]
    rho: RegionRho | None = None

    @cached_property
    def sites(self) -> Table:
        """The SNPs' rows of `genotypes.sites`."""
        return self.genotypes.sites[self.snps]

    @property
    def positions(self) -> Indices:
        """The position of each SNP."""
        return self.sites["position"]

    @cached_property
    def ids(self) -> list[str]:
        """The ID of each SNP, or a dot."""
        return [self.genotypes.snp_ids(snp, snp + 1)[0] for snp in self.snps.tolist()]

    @property
    def unit(self) -> str:
        """What the rows of the matrix are, and so what a tolerance counts."""
        return "haplotype" if self.genotypes.is_phased else "individual"

    def name_of(self, snp: int) -> str:
        """What a figure calls the region's SNP: its ID, or its position if it has none."""
        return f"{self.positions[snp]:,}" if self.ids[snp] == "." else self.ids[snp]

    def snp_at(self, position: int) -> int | None:
        """The SNP at a position, counted from the region's first, if there is one."""
        snp = int(self.positions.searchsorted(position))
        return snp if snp < len(self.snps) and self.positions[snp] == position else None

    def allele_frequencies(self) -> NDArray[np.float64]:
        """The frequency of allele 1 among each SNP's calls."""
        return self.sites["ones"] / (2 * (self.genotypes.n_individuals - self.sites["missing"]))

    def minor_alleles(self) -> Matrix:
        """Each SNP's rarer allele, 0 or 1."""
        return (self.allele_frequencies() <= 0.5).astype(np.int8)

    def spell(self, alleles: Matrix, snps: Indices) -> list[str]:
        """Haplotypes over some of the region's SNPs, as bases, or 0 and 1 where there are none."""
        bases = np.where(alleles, self.sites["allele1"][snps], self.sites["allele0"][snps])
        letters = np.where(self._has_bases[snps], bases, alleles + ord("0")).astype(np.uint8)
        return [row.tobytes().decode("latin-1") for row in letters]

    @cached_property
    def _has_bases(self) -> NDArray[np.bool_]:
        first, last = self.snps[[0, -1]].tolist()
        return self.genotypes.has_bases(first, last + 1)[self.snps - first]

    def only(self, chosen: Indices) -> Self:
        """These of the region's SNPs alone, with the blocks that hold any, and no haplotypes."""
        lanes = [Lane(lane.look, _among(lane.blocks, chosen)) for lane in self.lanes]
        snps, lengths = self.snps[chosen], self.lengths[chosen]
        return replace(self, snps=snps, lengths=lengths, lanes=lanes, haplotypes=[])


def _among(blocks: Runs, chosen: Indices) -> Runs:
    """The blocks that hold a chosen SNP, with their ends counted among the chosen."""
    firsts = chosen.searchsorted(blocks.firsts)
    lasts = chosen.searchsorted(blocks.lasts, "right") - 1
    return Runs(firsts[firsts <= lasts], lasts[firsts <= lasts])


def place_region(text: str, genotypes: Genotypes, folder: Path) -> Region:
    """A region such as `chr1:100-900` under the dataset's name for its contig, with both ends."""
    # A contig's own name may look like a region.
    region = Region(text, text) if text in genotypes.contigs else parse_region(text)
    if region.doubt:
        log.warning("%s", region.doubt)
    contig = dataset_contig(region.contig, genotypes, folder)
    positions, whole = contig_positions(genotypes, contig)[1], Region(text, contig)
    if region.end != whole.end:
        return region._replace(contig=contig)
    start = int(positions[0]) if region.start == whole.start else region.start
    return Region(text, contig, start, max(start, int(positions[-1])))


def dataset_contig(name: str, genotypes: Genotypes, folder: Path) -> str:
    """The dataset's name for a contig that a user typed."""
    if contig := match_contigs([name], genotypes.contigs).get(name):
        return contig
    advice = f"use one of {some_of(genotypes.contigs)}" if genotypes.contigs else ""
    raise InputError(
        f"{folder}: the dataset has no SNPs on a contig {name!r}; {advice or 'it has none at all'}"
    )


def contig_positions(genotypes: Genotypes, contig: str) -> tuple[int, Indices]:
    """The number of a contig's first SNP, and the positions of all its SNPs."""
    number = genotypes.contigs.index(contig)
    start, stop = genotypes.contig_starts[number : number + 2].tolist()
    return start, np.array(genotypes.sites["position"][start:stop])


def read_region(folder: Path, genotypes: Genotypes, place: Region) -> RegionResults:
    """The results in a dataset's folder for a region on one of its contigs."""
    contig, start, end = place.contig, place.start, place.end
    contig_start, positions = contig_positions(genotypes, contig)
    first, stop = np.searchsorted(positions, [start, end + 1]).tolist()
    if stop - first > MOST_SNPS:
        raise InputError(
            f"the region {contig}:{start}-{end} has {stop - first:,} SNPs, and a figure can show "
            f"at most {MOST_SNPS:,}; choose a shorter --flank, or a --region such as "
            f"{contig}:{positions[first]}-{positions[first + 499]}, which has 500"
        )
    snps = range(contig_start + first, contig_start + stop)
    reader = _BlockReader(folder, contig, positions, range(first, stop))
    try:
        summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
        lengths = _read_lengths(folder / "intervals.tsv.gz", snps, positions[first:stop])
        lanes = reader.lanes()
        haplotypes = reader.haplotypes(genotypes.sites["allele1"][snps.start : snps.stop])
        rho = read_rho(folder, place, [row for row, _ in reader.pph_rows])
    except InputError:
        raise
    except (ValueError, LookupError, TypeError):
        raise InputError(
            f"{folder}: its results are damaged, or do not belong to the SNPs in genotypes/; "
            "run `pphscan run` again, into an empty folder"
        ) from None
    name, tolerance = folder.resolve().name, summary.get("tolerance", 0)
    numbers = np.arange(snps.start, snps.stop)
    return RegionResults(
        name, genotypes, tolerance, contig, start, end, numbers, lengths, lanes, haplotypes, rho
    )


def _read_lengths(path: Path, snps: range, positions: Indices) -> Indices:
    """The `n_snps` of these SNPs' rows, which must be at these positions."""
    lines = text_lines(path)
    columns = next(lines, "").split("\t")
    rows = [line.split("\t") for line in islice(lines, snps.start, snps.stop)]
    if [int(row[columns.index("pos")]) for row in rows] != positions.tolist():
        raise ValueError("other SNPs")
    return np.array([int(row[columns.index("n_snps")]) for row in rows], dtype=np.int64)


class _BlockReader:
    """Reads the blocks that reach into `snps`, which count among the `positions` of one contig."""

    def __init__(self, folder: Path, contig: str, positions: Indices, snps: range) -> None:
        self.folder, self.contig, self.positions, self.snps = folder, contig, positions, snps

    @cached_property
    def pph_rows(self) -> list[tuple[dict[str, str], int]]:
        """The `_rows` of `blocks.tsv`."""
        return self._rows("blocks.tsv")

    def lanes(self) -> list[Lane]:
        """A lane for every partition, also for one that has no block here."""
        ends = defaultdict(list)
        for row, first in self._rows("partitions.tsv"):
            ends[row["partition"]].append((first, first + int(row["n_snps"]) - 1))
        return [
            Lane(look, Runs(*np.array(ends[name], dtype=np.int64).reshape(-1, 2).T))
            for name, look in read_looks(self.folder / "comparison.tsv").items()
        ]

    def haplotypes(self, second_bases: NDArray[np.uint8]) -> list[BlockHaplotypes]:
        """The common haplotypes of each PPH block. `second_bases` are the SNPs' alleles 1."""
        found = []
        for row, first in self.pph_rows:
            texts, frequencies = [], []
            if row["common_frequencies"] != "NA":
                texts = row["common_haplotypes"].split(",")
                frequencies = [float(text) for text in row["common_frequencies"].split(",")]
            bases = np.frombuffer("".join(texts).encode("latin-1"), dtype=np.uint8)
            inside = slice(max(-first, 0), len(self.snps) - first)
            bases = bases.reshape(len(texts), int(row["n_snps"]))[:, inside]
            start = max(first, 0)
            alleles = bases == second_bases[start : start + bases.shape[1]]
            found.append(BlockHaplotypes(start, alleles.astype(np.int8), frequencies))
        return found

    def _rows(self, name: str) -> list[tuple[dict[str, str], int]]:
        """A table's rows for blocks in the region, each with its first SNP as `Lane` counts."""
        if not self.snps:
            return []
        low, high = int(self.positions[self.snps[0]]), int(self.positions[self.snps[-1]])
        return [
            (row, int(self.positions.searchsorted(int(row["first_pos"]))) - self.snps.start)
            for row in table_rows(self.folder / name)
            if row["chrom"] == self.contig
            and int(row["first_pos"]) <= high
            and int(row["last_pos"]) >= low
        ]
