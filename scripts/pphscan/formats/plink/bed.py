"""PLINK 1's binary files: genotypes in .bed, SNPs in .bim and samples in .fam."""

import os
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pphscan.errors import InputError
from pphscan.formats.batches import batch_size, make_batch
from pphscan.formats.plink.samples import read_samples
from pphscan.formats.plink.snp_list import SnpList
from pphscan.formats.records import Batch, ReadRequest, Source, Variants
from pphscan.formats.sources import Input
from pphscan.genotypes import Planes, pack_mask, word_count
from pphscan.io.paths import PLINK_MAGIC, needed_companions
from pphscan.runtime.kernel import inline, kernel
from pphscan.runtime.threads import ordered_map

_SNP_MAJOR = PLINK_MAGIC + b"\x01"
_BATCH_CALLS = 1 << 24
_REF_DOUBT = (
    "A2 of the .bim file is taken as REF, but PLINK 1.9 makes A2 the major allele "
    "unless every command that made the file had --keep-allele-order"
)


def open_input(given: Input) -> Source:
    """A .bed file with the .bim and .fam beside it. A2, the last column of the .bim, is REF."""
    bim, fam = needed_companions(given.name)
    samples, snps = read_samples(fam), SnpList(bim)
    if not given.head.startswith(_SNP_MAJOR):
        raise InputError("this is no SNP-major .bed file; convert it with plink --make-bed")
    n_samples, size = len(samples.families), given.file.seek(0, os.SEEK_END)
    row_bytes = (n_samples + 3) // 4
    if size != len(_SNP_MAJOR) + snps.count * row_bytes:
        raise InputError(
            f"{size:,} bytes do not fit the {snps.count:,} SNPs of its .bim and the {n_samples:,} "
            "samples of its .fam; a file is truncated, or they do not belong together"
        )

    def pieces() -> Iterator[tuple[Variants, NDArray[np.uint8]]]:
        given.file.seek(len(_SNP_MAJOR))
        for indices, variants in snps.batches(batch_size(n_samples, _BATCH_CALLS), samples):
            rows = np.fromfile(given.file, dtype=np.uint8, count=len(indices) * row_bytes)
            given.advance(len(rows))
            yield variants, rows.reshape(-1, row_bytes)

    def batches(request: ReadRequest) -> Iterator[Batch]:
        def as_batch(piece: tuple[Variants, NDArray[np.uint8]]) -> Batch:
            variants, rows = piece
            return make_batch(variants, request, planes=_planes_of(rows, n_samples))

        return ordered_map(as_batch, pieces(), request.threads)

    return snps.as_source(samples, batches, _REF_DOUBT)


def _planes_of(rows: NDArray[np.uint8], n_samples: int) -> Planes:
    words = word_count(n_samples)
    padded = np.zeros((len(rows), 16 * words), dtype=np.uint8)
    padded[:, : rows.shape[1]] = rows
    planes = np.empty((len(rows), 2, words), dtype=np.uint64)
    _split_calls(padded.view(np.uint64), planes.view(np.uint32))
    are_samples = pack_mask(np.ones(n_samples, dtype=np.bool_))
    planes[:, :, -1] &= are_samples[-1]
    return planes


@kernel
def _split_calls(calls: NDArray[np.uint64], planes: NDArray[np.uint32]) -> None:
    """A call has two bits: 00 is A1 twice, 01 missing, 10 the heterozygote and 11 A2 twice.

    So its high bit is set in the carriers of A2, and its low bit is clear in those of A1.
    """
    for snp in range(len(calls)):
        for word in range(calls.shape[1]):
            planes[snp, 0, word] = _even_bits(calls[snp, word] >> np.uint64(1))
            planes[snp, 1, word] = _even_bits(~calls[snp, word])


@inline
def _even_bits(word: np.uint64) -> np.uint32:
    """Bits 0, 2, 4 and so on, side by side. Each shift joins pairs of runs."""
    word &= np.uint64(0x5555555555555555)
    word = (word | word >> np.uint64(1)) & np.uint64(0x3333333333333333)
    word = (word | word >> np.uint64(2)) & np.uint64(0x0F0F0F0F0F0F0F0F)
    word = (word | word >> np.uint64(4)) & np.uint64(0x00FF00FF00FF00FF)
    word = (word | word >> np.uint64(8)) & np.uint64(0x0000FFFF0000FFFF)
    return np.uint32(word | word >> np.uint64(16))
