"""The files that the benchmarks read. Each is made once, and kept."""

import subprocess
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property, partial
from itertools import islice
from pathlib import Path

import numpy as np
import tskit

from pphscan.benchmark.coalescent import simulated_haplotypes
from pphscan.genotypes import Matrix, as_genotypes
from pphscan.io.atomic import atomic, write_lines
from pphscan.io.bgzf import compress, write_indexed
from pphscan.io.compression import Bytes
from pphscan.io.paths import PLINK_MAGIC
from pphscan.options import Simulation
from pphscan.runtime.threads import available_cores, ordered_map
from pphscan.studies.simulate import add_errors_and_missing_calls, simulate_trees

CHROMOSOME = Simulation(individuals=2504, length=50_000_000, infinite_sites=False)
SCAFFOLDS = 20_000
# The allele index that is written as a dot, as bytes wrap around.
_NO_CALL = (ord(".") - ord("0")) % 256
_TILE_CALLS = 20_000_000
# A .bed file's two bits for each of our codes: 0, 1, the heterozygote and a missing call.
_BED_CODES = np.array([3, 0, 2, 1], dtype=np.uint8)

# A record's contig, its position, its ID to ALT, and two allele indices for each individual.
Record = tuple[str, int, str, Bytes]


class Inputs:
    """Each method returns the path of one input within `folder`, and makes it if need be."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    @cached_property
    def trees(self) -> tskit.TreeSequence:
        """The history of the usual chromosome."""
        path = self.folder / "chromosome.trees"
        if not path.exists():
            with atomic(path) as draft:
                simulate_trees(CHROMOSOME).dump(draft)
        return tskit.load(path)

    def chromosome(self) -> Path:
        """The usual chromosome, with GT alone."""
        return self._vcf("chromosome", _records(self.trees))

    def noisy(self) -> Path:
        """The chromosome with 0.1% of its calls wrong and 1% missing."""
        return self._vcf("noisy", _with_noise(_records(self.trees), 0.001, 0.01))

    def small(self) -> Path:
        """As large as the data of Daly and others (2001): 129 x 103, with a tenth missing."""
        records = _simulated(Simulation(individuals=129, length=100_000), 103)
        return self._vcf("small", _with_noise(records, 0, 0.1))

    def one_block(self, n_snps: int) -> Path:
        """100 individuals without recombination."""
        return self._vcf(f"one_block_{n_snps}", _one_tree(100, n_snps))

    def one_haploid_block(self, n_snps: int) -> Path:
        """100 haploids without recombination, with a tenth of the calls missing."""
        doubled = ((*site, alleles.repeat(2)) for *site, alleles in _one_tree(50, n_snps))
        return self._vcf(f"haploid_{n_snps}", _with_noise(doubled, 0, 0.1))  # type: ignore[arg-type]

    def gatk(self) -> Path:
        """A fifth of the chromosome, with the FORMAT fields that GATK writes."""
        fifth = self.trees.num_sites // 5
        return self._vcf("gatk", islice(_records(self.trees), fifth), with_depths=True)

    def more_snps(self) -> Path:
        """The chromosome ten times over, on one contig."""
        records = (
            (contig, position + copy * (CHROMOSOME.length + 1), names, alleles)
            for copy in range(10)
            for contig, position, names, alleles in _records(self.trees)
        )
        return self._vcf("more_snps", records)

    def more_individuals(self) -> Path:
        """Ten times the individuals, and as many records."""
        larger = replace(CHROMOSOME, individuals=10 * CHROMOSOME.individuals, length=41_000_000)
        return self._vcf("more_individuals", _simulated(larger, self.trees.num_sites))

    def biobank(self, individuals: int, length: int) -> Path:
        """Very many individuals on a short stretch."""
        simulation = replace(CHROMOSOME, individuals=individuals, length=length)
        return self._vcf(f"biobank_{individuals}", _simulated(simulation))

    def scaffolds(self) -> Path:
        """The chromosome's records, cut into many short contigs."""
        records = (
            (f"scaffold{index * SCAFFOLDS // self.trees.num_sites}", *record[1:])
            for index, record in enumerate(_records(self.trees))
        )
        return self._vcf("scaffolds", records)

    def bcf(self) -> Path:
        """The chromosome as bcftools writes it."""
        path = self.folder / "chromosome.bcf"
        if not path.exists():
            with atomic(path) as draft:
                subprocess.run(
                    ["bcftools", "view", "-Ob", "-o", draft, self.chromosome()], check=True
                )
        return path

    def bed(self) -> Path:
        """The chromosome as PLINK 2 writes it."""
        path = self.folder / "chromosome.bed"
        if not path.exists():
            command = ["plink2", "--silent", "--max-alleles", "2", "--make-bed", "--vcf"]
            subprocess.run([*command, self.chromosome(), "--out", path.with_suffix("")], check=True)
        return path

    def tiled_bed(self, individuals: int, n_snps: int) -> Path:
        """A simulated stretch many times over, with 0.1% of its calls wrong and 1% missing."""
        path = self.folder / f"tiled_{individuals}_{n_snps}.bed"
        if not path.exists():
            length = min(200 * _TILE_CALLS // individuals, 10_000_000)
            matrix = as_genotypes(simulated_haplotypes(Simulation(individuals, length)))
            add_errors_and_missing_calls(matrix.T, 0.001, 0.01, np.random.default_rng(1))
            write_bed(path, matrix, n_snps)
        return path

    def _vcf(self, name: str, records: Iterator[Record], with_depths: bool = False) -> Path:
        path = self.folder / f"{name}.vcf.gz"
        if not path.exists():
            texts = _batched(_lines(records, with_depths))
            # bgzip's own level, since it decides how fast a file inflates.
            blocks = ordered_map(partial(compress, level=7), texts, available_cores())
            write_indexed(path, blocks, np.array([0]), preset="vcf")
        return path


def write_bed(path: Path, matrix: Matrix, n_snps: int) -> Path:
    """PLINK's .bed, .bim and .fam, with the matrix's SNPs over and over until there are `n_snps`.

    The number of individuals is a multiple of four.
    """
    codes = _BED_CODES[matrix.T].reshape(-1, len(matrix) // 4, 4)
    rows = np.bitwise_or.reduce(codes << np.arange(0, 8, 2, dtype=np.uint8), axis=2)
    write_lines(path.with_suffix(".fam"), (f"f s{i} 0 0 0 -9\n" for i in range(len(matrix))))
    write_lines(path.with_suffix(".bim"), (f"1 rs{i} 0 {200 * i + 1} C A\n" for i in range(n_snps)))
    with atomic(path) as draft, draft.open("wb") as file:
        file.write(PLINK_MAGIC + b"\x01")
        for start in range(0, n_snps, len(rows)):
            file.write(rows[: n_snps - start].tobytes())
    return path


def _records(trees: tskit.TreeSequence) -> Iterator[Record]:
    for site, variant in enumerate(trees.variants(copy=False)):
        ref, *alts = variant.alleles
        names = f"{site}\t{ref}\t{','.join(alts) or '.'}"
        yield "1", int(trees.sites_position[site]), names, variant.genotypes.astype(np.uint8)


def _simulated(simulation: Simulation, most: int | None = None) -> Iterator[Record]:
    """Nothing is simulated until a record is needed, which it is not if the file is there."""
    yield from islice(_records(simulate_trees(simulation)), most)


def _one_tree(n_individuals: int, n_snps: int) -> Iterator[Record]:
    simulation = Simulation(n_individuals, length=1000 * n_snps, recombination_rate=0)
    return _simulated(simulation, n_snps)


def _with_noise(
    records: Iterable[Record], error_rate: float, missing_rate: float
) -> Iterator[Record]:
    """A wrong call has either of the other two numbers of ALT copies."""
    rng = np.random.default_rng(1)
    for contig, position, names, alleles in records:
        pairs = alleles.reshape(-1, 2)
        wrong, blank = (
            rng.integers(len(pairs), size=rng.binomial(len(pairs), rate))
            for rate in (error_rate, missing_rate)
        )
        copies = np.count_nonzero(pairs[wrong], axis=1) + rng.integers(1, 3, size=len(wrong))
        pairs[wrong] = copies[:, None] % 3 > np.arange(2)
        pairs[blank] = _NO_CALL
        yield contig, position, names, alleles


def _lines(records: Iterable[Record], with_depths: bool) -> Iterator[bytes]:
    rng, fields = np.random.default_rng(1), _gatk_fields()
    for index, (contig, position, names, alleles) in enumerate(records):
        if index == 0:
            yield _header(len(alleles) // 2)
            calls = np.tile(np.frombuffer(b"\t0/0", dtype=np.uint8), len(alleles) // 2)
        pairs = alleles[::2], alleles[1::2]
        calls[1::4], calls[3::4] = (pick(*pairs) + ord("0") for pick in (np.minimum, np.maximum))
        keys, text = "GT", calls.tobytes()
        if with_depths:
            rest = fields[
                np.add(*np.sign(pairs)), rng.integers(fields.shape[1], size=len(calls) // 4)
            ]
            keys, text = "GT:AD:DP:GQ:PL", b"".join(np.char.add(calls.view("S4"), rest).tolist())
        yield f"{contig}\t{position}\t{names}\t.\tPASS\t.\t{keys}".encode() + text + b"\n"


def _gatk_fields() -> np.typing.NDArray[np.bytes_]:
    """For 0, 1 and 2 copies of ALT, a pool of values such as a caller writes at 30x."""
    rng = np.random.default_rng(1)
    pools: list[list[str]] = [[], [], []]
    for depth in rng.poisson(30, 4096).tolist():
        alt, near, far = rng.binomial(depth, 0.5), 3 * depth, int(rng.integers(30, 42) * depth)
        pools[0].append(f":{depth},0:{depth}:{min(near, 99)}:0,{near},{far}")
        pools[1].append(f":{depth - alt},{alt}:{depth}:99:{31 * alt},0,{33 * (depth - alt)}")
        pools[2].append(f":0,{depth}:{depth}:{min(near, 99)}:{far},{near},0")
    return np.array(pools, dtype=np.bytes_)


def _header(n_individuals: int) -> bytes:
    numbers = {"AD": "R", "DP": 1, "GQ": 1, "PL": "G"}
    lines = [
        "##fileformat=VCFv4.2",
        "##contig=<ID=1>",
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="">',
        *(
            f'##FORMAT=<ID={key},Number={n},Type=Integer,Description="">'
            for key, n in numbers.items()
        ),
        "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t"
        + "\t".join(f"s{index}" for index in range(n_individuals)),
    ]
    return "\n".join([*lines, ""]).encode()


def _batched(lines: Iterator[bytes]) -> Iterator[bytes]:
    batch: list[bytes] = []
    for line in lines:
        batch.append(line)
        if len(batch) * len(line) > 8 << 20:
            yield b"".join(batch)
            batch = []
    yield b"".join(batch)
