"""What a finished run found in one region, read from its results files.

Only files that the manual describes are read, so a folder of an earlier release will do.
"""

import json
import logging
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.dataset.store import Genotypes
from pphscan.errors import InputError
from pphscan.formats.records import Table
from pphscan.genotypes import Floats, Indices, Matrix
from pphscan.io.tables import table_rows
from pphscan.io.text import text_lines
from pphscan.plot.contigs import DrawnRegion
from pphscan.plot.looks import Look, read_looks
from pphscan.plot.snp_names import snp_name
from pphscan.plot.strong_boundaries import least_strong_rho

MOST_SNPS = 20_000

Row = dict[str, str]

log = logging.getLogger(__name__)


class Block(NamedTuple):
    """The positions of a block's first and last SNP, which may lie beyond the region."""

    start: int
    end: int


class Lane(NamedTuple):
    """The blocks of one partition that reach into the region."""

    look: Look
    blocks: list[Block]


class BlockHaplotypes(NamedTuple):
    """A block's common haplotypes, as rows of 0 and 1, at its SNPs that lie in the region."""

    alleles: Matrix
    frequencies: list[float]


class Gap(NamedTuple):
    """The positions of two neighbouring SNPs, and the rho per base pair between them."""

    left: int
    right: int
    rate: float


class RegionRho(NamedTuple):
    """The gaps that reach into a region, and the position of the SNP before each strong boundary.

    `least_strong` is the rho from which a boundary is strong, which the whole dataset decides.
    """

    gaps: list[Gap]
    strong: list[int]
    least_strong: float


@dataclass
class RegionResults:
    """The SNPs at a place, and what was found about them.

    `snps` are their numbers in `genotypes`; everywhere else, they count from the region's first.
    `lengths` are the SNPs in the interval of each. `lanes` starts with the PPH blocks, and
    `haplotypes` has an entry for each of those.
    """

    dataset: str
    genotypes: Genotypes
    tolerance: int
    place: DrawnRegion
    snps: Indices
    lengths: Indices
    lanes: list[Lane]
    haplotypes: list[BlockHaplotypes]
    rho: RegionRho | None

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
    def blocks(self) -> list[Block]:
        """The PPH blocks."""
        return self.lanes[0].blocks

    @property
    def unit(self) -> str:
        """What the rows of the matrix are, and so what a tolerance counts."""
        return "haplotype" if self.genotypes.is_phased else "individual"

    def name_of(self, snp: int) -> str:
        """What a figure calls the SNP."""
        return snp_name(self.ids[snp], self.positions[snp])

    def snp_at(self, position: int) -> int | None:
        """The SNP at a position, if there is one."""
        snp = bisect_left(self.positions, position)
        return snp if snp < len(self.snps) and self.positions[snp] == position else None

    def snps_in(self, block: Block) -> Indices:
        """The SNPs that a block holds."""
        return np.flatnonzero((block.start <= self.positions) & (self.positions <= block.end))

    def strong_borders(self) -> Indices:
        """The SNPs that a strong boundary parts from the SNP before."""
        strong = self.rho.strong if self.rho else []
        borders = np.unique(self.positions.searchsorted(strong, "right"))
        return borders[(borders > 0) & (borders < len(self.snps))]

    def allele_frequencies(self) -> Floats:
        """The frequency of allele 1 among each SNP's calls."""
        return self.sites["ones"] / (2 * (self.genotypes.n_individuals - self.sites["missing"]))

    def minor_alleles(self) -> Matrix:
        """Each SNP's rarer allele, 0 or 1."""
        return (self.allele_frequencies() <= 0.5).astype(np.int8)

    def spell(self, alleles: Matrix, snps: Indices) -> str:
        """A haplotype over some of the SNPs, as bases, or 0 and 1 where there are none."""
        return self._letters[alleles, snps].tobytes().decode("latin-1")

    @cached_property
    def _letters(self) -> NDArray[np.uint8]:
        first, last = self.snps[[0, -1]].tolist()
        has_bases = self.genotypes.has_bases(first, last + 1)[self.snps - first]
        bases, digits = [self.sites["allele0"], self.sites["allele1"]], [[ord("0")], [ord("1")]]
        return np.where(has_bases, bases, digits).astype(np.uint8)


def read_region(folder: Path, genotypes: Genotypes, place: DrawnRegion) -> RegionResults:
    """The results in a dataset's folder for a region on one of its contigs."""
    snps = _snps_between(genotypes, place.contig, place.start, place.end)
    positions = genotypes.sites["position"][snps]
    if len(snps) > MOST_SNPS:
        raise InputError(
            f"the region {place} has {len(snps):,} SNPs, and a figure can show at most "
            f"{MOST_SNPS:,}; choose a shorter --flank, or a --region such as "
            f"{place.contig}:{positions[0]}-{positions[499]}, which has 500"
        )
    try:
        summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
        blocks = _rows_reaching(place, folder / "blocks.tsv")
        return RegionResults(
            dataset=folder.resolve().name,
            genotypes=genotypes,
            tolerance=summary.get("tolerance", 0),
            place=place,
            snps=snps,
            lengths=_read_lengths(folder / "intervals.tsv.gz", snps, positions),
            lanes=_read_lanes(folder, place),
            haplotypes=[_common_haplotypes(row, genotypes, place) for row in blocks],
            rho=_read_rho(folder / "recombination.bedgraph", place, blocks),
        )
    except InputError:
        raise
    except (ValueError, LookupError, TypeError):
        raise InputError(
            f"{folder}: its results are damaged, or do not belong to the SNPs in genotypes/; "
            "run `pphscan run` again, into an empty folder"
        ) from None


def _snps_between(genotypes: Genotypes, contig: str, start: int, end: int) -> Indices:
    """The dataset's SNPs from one position to another. numpy's search would copy all positions."""
    number, positions = genotypes.contigs.index(contig), genotypes.sites["position"]
    ends = genotypes.contig_starts[number : number + 2].tolist()
    return np.arange(bisect_left(positions, start, *ends), bisect_right(positions, end, *ends))


def _read_lengths(path: Path, snps: Indices, positions: Indices) -> Indices:
    """The `n_snps` of these SNPs' rows, which must be at these positions."""
    lines, first = text_lines(path), snps[0] if len(snps) else 0
    columns = next(lines, "").split("\t")
    rows = [line.split("\t") for line in islice(lines, first, first + len(snps))]
    if [int(row[columns.index("pos")]) for row in rows] != positions.tolist():
        raise ValueError("other SNPs")
    return np.array([int(row[columns.index("n_snps")]) for row in rows], dtype=np.int64)


def _block_in(row: Row) -> Block:
    return Block(int(row["first_pos"]), int(row["last_pos"]))


def _rows_reaching(place: DrawnRegion, path: Path) -> list[Row]:
    rows = (row for row in table_rows(path) if row["chrom"] == place.contig)
    return [row for row in rows if place.overlaps(*_block_in(row))]


def _read_lanes(folder: Path, place: DrawnRegion) -> list[Lane]:
    """A lane for every partition, also for one that has no block here."""
    rows = _rows_reaching(place, folder / "partitions.tsv")
    return [
        Lane(look, [_block_in(row) for row in rows if row["partition"] == name])
        for name, look in read_looks(folder / "comparison.tsv").items()
    ]


def _common_haplotypes(row: Row, genotypes: Genotypes, place: DrawnRegion) -> BlockHaplotypes:
    texts, frequencies = [], []
    if row["common_frequencies"] != "NA":
        texts = row["common_haplotypes"].split(",")
        frequencies = [float(text) for text in row["common_frequencies"].split(",")]
    sites = genotypes.sites[_snps_between(genotypes, place.contig, *_block_in(row))]
    bases = np.frombuffer("".join(texts).encode("latin-1"), dtype=np.uint8)
    alleles = bases.reshape(len(texts), len(sites)) == sites["allele1"]
    is_inside = (place.start <= sites["position"]) & (sites["position"] <= place.end)
    return BlockHaplotypes(alleles[:, is_inside].astype(np.int8), frequencies)


def _read_rho(path: Path, place: DrawnRegion, blocks: list[Row]) -> RegionRho | None:
    """The estimate, if the run made one. `blocks` are the region's rows of `blocks.tsv`."""
    if not blocks or "rho_to_next" not in blocks[0]:
        return None
    if not path.is_file():
        log.warning("%s is gone, so recombination is not drawn; `pphscan run` makes it again", path)
        return None
    gaps, total, n_gaps = [], 0.0, 0
    for line in islice(text_lines(path), 1, None):
        contig, start, end, value = line.split("\t")
        left, right, rate = int(start) + 1, int(end) + 1, float(value)
        total, n_gaps = total + rate * (right - left), n_gaps + 1
        if contig == place.contig and left < place.end and right > place.start:
            gaps.append(Gap(left, right, rate))
    least = least_strong_rho(total / max(n_gaps, 1))
    known = [row for row in blocks if row["rho_to_next"] != "NA"]
    strong = [int(row["last_pos"]) for row in known if float(row["rho_to_next"]) >= least]
    return RegionRho(gaps, strong, least)
