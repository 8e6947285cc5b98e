"""The text of `phased.vcf.gz`."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pphscan.blocks.haplotypes import ABSENT, LEFT_OUT, Pairs, SolvedBlock, given_allele
from pphscan.dataset.store import Genotypes
from pphscan.genotypes import MISSING, Indices, Matrix, Planes
from pphscan.io.compression import Bytes
from pphscan.outputs.vcf import NO_LETTER, Record, position_type
from pphscan.runtime.bits import ONE_BIT, first_bits, lowest_bit
from pphscan.runtime.kernel import kernel

Flags = NDArray[np.bool_]

_CALLS_AT_ONCE = 1 << 18
# Where a call such as "\t0|1:1500" has the letter between its alleles.
_SEPARATOR = 2
_DOT, _ZERO = b".0"


def phased_definitions(genotypes: Genotypes) -> list[str]:
    """The header's lines on the fields."""
    return [
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype, phased within its block">',
        f"##FORMAT=<ID=PS,Number=1,Type={position_type(genotypes)},"
        'Description="Phase set: the first position of the block">',
        '##FORMAT=<ID=FL,Number=1,Type=Integer,Description="1 if the call was missing, and is '
        'filled in to fit the tree of the block">',
    ]


def phased_records(genotypes: Genotypes, blocks: list[SolvedBlock]) -> Iterator[Record]:
    """A record for each SNP of consecutive blocks of one contig."""
    first, stop = blocks[0].snps.start, blocks[-1].snps.stop
    sites = genotypes.sites[first:stop]
    contig = genotypes.contigs[sites["contig"][0]]
    columns = (sites[name].tolist() for name in ("position", "ref", "allele0", "allele1"))
    for name, position, ref, allele0, allele1, (calls, has_imputed) in zip(
        genotypes.snp_ids(first, stop), *columns, _calls(genotypes, blocks)
    ):
        if ref == allele0:
            alleles = chr(allele0), chr(allele1)
        else:
            alleles = chr(ref or ord("N")), f"{allele0:c},{allele1:c}"
        keys = "GT:PS:FL" if has_imputed else "GT:PS"
        yield (contig, position, name, *alleles, ".", ".", ".", keys), calls


def _calls(genotypes: Genotypes, blocks: list[SolvedBlock]) -> Iterator[tuple[memoryview, bool]]:
    """For each of the blocks' SNPs, the text of its calls and whether any of them is imputed."""
    first, stop = blocks[0].snps.start, blocks[-1].snps.stop
    sites, planes = genotypes.sites[first:stop], genotypes.planes.read(first, stop)
    # REF may be an allele that no sample has. The SNP's two are then numbers 1 and 2.
    first_digits = np.where(sites["ref"] == sites["allele0"], _ZERO, _ZERO + 1)
    at_once, is_phased = _CALLS_AT_ONCE // len(genotypes.samples) + 1, genotypes.is_phased
    for block in blocks:
        offset = block.snps.start - first
        call = b"\t0|0:%d" % sites["position"][offset]
        plain, marked = (_blank_calls(block.pairs, is_phased, one) for one in (call, call + b":0"))
        for start in range(0, len(block.snps), at_once):
            solved = np.ascontiguousarray(block.haplotypes[:, start : start + at_once].T)
            snps = slice(offset + start, offset + start + len(solved))
            text, has_imputed = _write_calls(
                planes[snps], is_phased, block.pairs, solved, first_digits[snps], plain, marked
            )
            for line, is_marked in zip(text, has_imputed.tolist()):
                yield line[: len(marked if is_marked else plain)].data, is_marked


def _blank_calls(pairs: Pairs, is_phased: bool, call: bytes) -> Bytes:
    """The call once for each sample, in the form that the sample's calls have in this block."""
    calls = np.frombuffer(bytearray(call) * len(pairs), dtype=np.uint8).reshape(len(pairs), -1)
    if is_phased:
        calls[pairs[:, 1] == ABSENT, _SEPARATOR : _SEPARATOR + 2] = NO_LETTER
    else:
        calls[pairs[:, 0] == LEFT_OUT, _SEPARATOR] = ord("/")
    return calls.ravel()


@kernel
def _write_calls(
    planes: Planes,
    is_phased: bool,
    pairs: Pairs,
    solved: Matrix,
    first_digits: Indices,
    plain: Bytes,
    marked: Bytes,
) -> tuple[Bytes, Flags]:
    """For each SNP a row of calls such as `0|1:1500:0`, and whether any of them is imputed.

    If so, the row is a copy of the blank calls `marked` with FL, and otherwise of `plain`.
    `solved` is SNPs by the block's haplotypes. Whoever is set aside keeps the input's calls.
    """
    text = np.empty((len(planes), len(marked)), dtype=np.uint8)
    has_imputed, is_imputed = np.empty(len(planes), np.bool_), np.empty(len(pairs), np.bool_)
    for snp in range(len(planes)):
        has_imputed[snp] = _mark_imputed(planes, snp, is_phased, pairs, is_imputed)
        line, first_digit = text[snp], first_digits[snp]
        blank = marked if has_imputed[snp] else plain
        for at in range(len(blank)):
            line[at] = blank[at]
        width = len(blank) // len(pairs)
        for sample in range(len(pairs)):
            for copy in range(2):
                haplotype, at = pairs[sample, copy], sample * width + 1 + 2 * copy
                if haplotype >= 0:
                    line[at] = first_digit + solved[snp, haplotype]
                elif haplotype == LEFT_OUT:
                    allele = given_allele(planes, snp, sample, copy, is_phased)
                    line[at] = _DOT if allele == MISSING else first_digit + allele
            if is_imputed[sample]:
                line[(sample + 1) * width - 1] = _ZERO + 1
    return text, has_imputed


@kernel
def _mark_imputed(planes: Planes, snp: int, is_phased: bool, pairs: Pairs, marks: Flags) -> bool:
    """Mark the samples whose missing allele the solution supplies; return whether there are any."""
    marks.fill(False)
    n_individuals, has_any = len(pairs) * (2 if is_phased else 1), False
    for word in range(planes.shape[2]):
        called = planes[snp, 0, word] | planes[snp, 1, word]
        missing = ~called & first_bits(n_individuals - 64 * word)
        while missing:
            individual = 64 * word + lowest_bit(missing)
            sample, copy = (individual // 2, individual % 2) if is_phased else (individual, 0)
            if pairs[sample, copy] >= 0:
                marks[sample] = has_any = True
            missing &= missing - ONE_BIT
    return has_any
