"""The text of `phased.vcf.gz`."""

from collections.abc import Iterator

import numpy as np

from pphscan.blocks.haplotypes import ABSENT, LEFT_OUT, Pairs, SolvedBlock, given_allele
from pphscan.dataset.store import Genotypes
from pphscan.genotypes import MISSING, Indices, Mask, Matrix, Planes, pack_mask
from pphscan.io.compression import Bytes
from pphscan.outputs.vcf import NO_LETTER, Record, position_type
from pphscan.runtime.kernel import kernel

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
        blanks = tuple(_blank_calls(block.pairs, is_phased, one) for one in (call, call + b":0"))
        is_solved = pack_mask((block.pairs.ravel() if is_phased else block.pairs[:, 0]) >= 0)
        for start in range(0, len(block.snps), at_once):
            solved = np.ascontiguousarray(block.haplotypes[:, start : start + at_once].T)
            snps = slice(offset + start, offset + start + len(solved))
            has_imputed = np.any(is_solved & ~(planes[snps, 0] | planes[snps, 1]), axis=1)
            text = _write_calls(
                planes[snps],
                is_phased,
                block.pairs,
                solved,
                first_digits[snps],
                has_imputed,
                blanks,
            )
            for line, is_marked in zip(text, has_imputed.tolist()):
                yield line[: len(blanks[is_marked])].data, is_marked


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
    has_imputed: Mask,
    blanks: tuple[Bytes, ...],
) -> Bytes:
    """For each SNP a row of calls such as `0|1:1500:0`, filled in on a copy of the blank ones.

    Those are the second of `blanks`, with FL, if the SNP has any imputed call, and else the first.
    `solved` is SNPs by the block's haplotypes. Whoever is set aside keeps the input's calls.
    """
    text = np.empty((len(planes), len(blanks[1])), dtype=np.uint8)
    for snp in range(len(planes)):
        line, first_digit, is_marked = text[snp], first_digits[snp], has_imputed[snp]
        blank = blanks[int(is_marked)]
        for at in range(len(blank)):
            line[at] = blank[at]
        width = len(blank) // len(pairs)
        for sample in range(len(pairs)):
            for copy in range(2):
                haplotype, at = pairs[sample, copy], sample * width + 1 + 2 * copy
                if haplotype >= 0:
                    line[at] = first_digit + solved[snp, haplotype]
                    if is_marked and given_allele(planes, snp, sample, copy, is_phased) == MISSING:
                        line[(sample + 1) * width - 1] = _ZERO + 1
                elif haplotype == LEFT_OUT:
                    allele = given_allele(planes, snp, sample, copy, is_phased)
                    line[at] = _DOT if allele == MISSING else first_digit + allele
    return text
