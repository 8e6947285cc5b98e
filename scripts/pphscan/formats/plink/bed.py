"""PLINK 1's binary files: genotypes in .bed, SNPs in .bim and samples in .fam."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pphscan.errors import InputError
from pphscan.formats.batches import make_batch
from pphscan.formats.planes import pack_mask
from pphscan.formats.plink.fileset import plink_source
from pphscan.formats.plink.samples import Samples, read_samples
from pphscan.formats.plink.snp_list import SnpList
from pphscan.formats.records import Batch, ReadRequest, Source, Variants
from pphscan.genotypes import Planes, word_count
from pphscan.io.paths import PLINK_MAGIC, needed_companions
from pphscan.runtime.kernel import inline, kernel
from pphscan.runtime.threads import Advance, ordered_map

_SNP_MAJOR = PLINK_MAGIC + b"\x01"
_BATCH_BYTES = 4 << 20
_MOST_SNPS_IN_A_BATCH = 1 << 13
_REF_DOUBT = (
    "A2 of the .bim file is taken as REF, but PLINK 1.9 makes A2 the major allele "
    "unless every command that made the file had --keep-allele-order"
)


def open_bed(path: Path, advance: Advance) -> Source:
    """A .bed file with the .bim and .fam beside it. A2, the last column of the .bim, is REF."""
    bim, fam = needed_companions(path)
    samples, snps = read_samples(fam), SnpList(bim)
    with path.open("rb") as file:
        if file.read(len(_SNP_MAJOR)) != _SNP_MAJOR:
            raise InputError("this is no SNP-major .bed file; convert it with plink --make-bed")
    n_samples, size = len(samples.families), path.stat().st_size
    if size != len(_SNP_MAJOR) + snps.count * _row_bytes(n_samples):
        raise InputError(
            f"{size:,} bytes do not fit the {snps.count:,} SNPs of its .bim and the {n_samples:,} "
            "samples of its .fam; a file is truncated, or they do not belong together"
        )
    batches = partial(_read_batches, path, samples, snps, advance)
    return plink_source(samples, snps, batches)._replace(ref_doubt=_REF_DOUBT)


def _row_bytes(n_samples: int) -> int:
    return (n_samples + 3) // 4


def _read_batches(
    path: Path, samples: Samples, snps: SnpList, advance: Advance, request: ReadRequest
) -> Iterator[Batch]:
    n_samples = len(samples.families)
    row_bytes = _row_bytes(n_samples)
    size = min(_BATCH_BYTES // row_bytes + 1, _MOST_SNPS_IN_A_BATCH)

    def read() -> Iterator[tuple[Variants, NDArray[np.uint8]]]:
        with path.open("rb") as file:
            file.seek(len(_SNP_MAJOR))
            for indices, variants in snps.batches(size, samples.males):
                rows = np.fromfile(file, dtype=np.uint8, count=len(indices) * row_bytes)
                advance(len(rows))
                yield variants, rows.reshape(-1, row_bytes)

    def as_batch(piece: tuple[Variants, NDArray[np.uint8]]) -> Batch:
        variants, rows = piece
        return make_batch(variants, request, planes=_planes_of(rows, n_samples))

    return ordered_map(as_batch, read(), request.threads)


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
