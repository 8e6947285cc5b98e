"""The text of `phased.vcf.gz`."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pphscan.blocks.haplotypes import ABSENT, Pairs, SolvedBlock, given_allele
from pphscan.dataset.store import Genotypes
from pphscan.genotypes import MISSING, Indices, Matrix, Planes
from pphscan.io.compression import Bytes
from pphscan.outputs.vcf import Record, position_type
from pphscan.runtime.bits import ONE_BIT, first_bits, lowest_bit
from pphscan.runtime.kernel import kernel

Flags = NDArray[np.bool_]

_CALLS_AT_ONCE = 1 << 18
_CALL_BYTES = len("\t0|1:0")  # at most, without the phase set
_TAB, _PIPE, _SLASH, _COLON, _DOT, _ZERO = b"\t|/:.0"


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
    step = _CALLS_AT_ONCE // len(genotypes.samples) + 1
    for block in blocks:
        offset = block.snps.start - first
        phase_set = np.frombuffer(b":%d" % sites["position"][offset], dtype=np.uint8)
        for start in range(0, len(block.snps), step):
            solved = np.ascontiguousarray(block.haplotypes[:, start : start + step].T)
            snps = slice(offset + start, offset + start + len(solved))
            text, lengths, has_imputed = _write_calls(
                planes[snps],
                genotypes.is_phased,
                block.pairs,
                solved,
                first_digits[snps],
                phase_set,
            )
            for line, length, flag in zip(text, lengths.tolist(), has_imputed.tolist()):
                yield line[:length].data, flag


@kernel
def _write_calls(
    planes: Planes,
    is_phased: bool,
    pairs: Pairs,
    solved: Matrix,
    first_digits: Indices,
    phase_set: Bytes,
) -> tuple[Bytes, Indices, Flags]:
    """For each SNP a row of calls such as `0|1:1500:0`, the length used, and whether it has FL.

    `solved` is SNPs by the block's haplotypes. Whoever is set aside keeps the input's calls.
    """
    text = np.empty((len(planes), len(pairs) * (_CALL_BYTES + len(phase_set))), dtype=np.uint8)
    lengths, has_imputed = np.empty(len(text), np.int64), np.empty(len(text), np.bool_)
    is_imputed = np.empty(len(pairs), dtype=np.bool_)
    for snp in range(len(text)):
        has_imputed[snp] = _mark_imputed(planes, snp, is_phased, pairs, is_imputed)
        line, first_digit, at = text[snp], first_digits[snp], 0
        for sample in range(len(pairs)):
            separator = _PIPE if is_phased or pairs[sample, 0] >= 0 else _SLASH
            for copy in range(1 if pairs[sample, 1] == ABSENT else 2):
                if pairs[sample, copy] >= 0:
                    allele = solved[snp, pairs[sample, copy]]
                else:
                    allele = given_allele(planes, snp, sample, copy, is_phased)
                line[at] = separator if copy else _TAB
                line[at + 1] = _DOT if allele == MISSING else first_digit + allele
                at += 2
            for place in range(len(phase_set)):
                line[at + place] = phase_set[place]
            at += len(phase_set)
            if has_imputed[snp]:
                line[at], line[at + 1] = _COLON, _ZERO + is_imputed[sample]
                at += 2
        lengths[snp] = at
    return text, lengths, has_imputed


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
