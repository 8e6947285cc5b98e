"""PLINK 2's binary files, through pgenlib: genotypes in .pgen, SNPs in .pvar, samples in .psam."""

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pgenlib

from pphscan.errors import InputError
from pphscan.formats.batches import batch_size, make_batch
from pphscan.formats.plink.samples import Samples, read_samples
from pphscan.formats.plink.snp_list import SnpList
from pphscan.formats.records import Batch, Calls, Mark, ReadRequest, Source
from pphscan.formats.sources import Input
from pphscan.genotypes import Indices, Planes, pack_mask, word_count
from pphscan.io.paths import needed_companions

_HEADER = np.dtype(
    [("magic", "S2"), ("mode", "u1"), ("snps", "<u4"), ("samples", "<u4"), ("control", "u1")]
)
# The top two bits of the header's control byte say whether some REF alleles, or all, are guesses.
_PROVISIONAL_REF = 0b1000_0000
_REF_DOUBT = "PLINK marks REF as provisional in this file, as it does when converting a .bed file"

_BATCH_CALLS = 1 << 23
_CALLS_AT_ONCE = 1 << 18  # few enough to stay in the processor's cache


def open_input(given: Input) -> Source:
    """The hard calls of a .pgen file, with the .pvar and .psam, or .bim and .fam, beside it."""
    snp_file, sample_file = needed_companions(given.name)
    samples, snps = read_samples(sample_file), SnpList(snp_file)
    if len(given.head) < _HEADER.itemsize:
        raise InputError("the file is truncated inside its header; copy or write it again")
    [header] = np.frombuffer(given.head, dtype=_HEADER, count=1)
    if (header["snps"], header["samples"]) != (snps.count, len(samples.families)):
        raise InputError(
            f"it holds {header['snps']:,} SNPs of {header['samples']:,} samples, but "
            f"{snp_file.name} lists {snps.count:,} and {sample_file.name} "
            f"{len(samples.families):,}; a file is truncated, or they do not belong together"
        )
    ref_doubt = _REF_DOUBT if header["control"] & _PROVISIONAL_REF else None
    batches = partial(_read_batches, given, samples, snps)
    return snps.as_source(samples, batches, ref_doubt)._replace(has_phase=True)


def _read_batches(
    given: Input, samples: Samples, snps: SnpList, request: ReadRequest
) -> Iterator[Batch]:
    use_phase, file_size = request.filters.use_phase, Path(given.name).stat().st_size
    size = batch_size(len(samples.families), _CALLS_AT_ONCE if use_phase else _BATCH_CALLS)
    allele_counts = np.full(snps.count, 2)
    allele_counts[list(snps.allele_counts)] = list(snps.allele_counts.values())
    offsets = np.cumsum(np.append(0, allele_counts), dtype=np.uintp)
    try:
        with pgenlib.PgenReader(os.fsencode(given.name), allele_idx_offsets=offsets) as reader:
            for indices, variants in snps.batches(size, samples):
                chosen = np.arange(indices.start, indices.stop)
                if use_phase:
                    yield make_batch(variants, request, calls=_read_calls(reader, chosen))
                else:
                    rows = np.flatnonzero(allele_counts[chosen] > 2)
                    calls = _read_calls(reader, chosen[rows]) if len(rows) else None
                    yield make_batch(variants, request, _read_planes(reader, chosen), calls, rows)
                given.advance(file_size * len(chosen) // snps.count)
    except RuntimeError as error:
        raise InputError(
            f"pgenlib cannot read it ({str(error).strip()}); "
            "check it with plink2 --validate, and copy or write it again"
        ) from None


def _read_planes(reader: pgenlib.PgenReader, snps: Indices) -> Planes:
    """The planes of consecutive SNPs. They are right for the SNPs that have two alleles."""
    n_samples = reader.get_raw_sample_ct()
    planes = np.empty((len(snps), 2, word_count(n_samples)), dtype=np.uint64)
    at_once = _CALLS_AT_ONCE // n_samples + 1
    for start in range(0, len(snps), at_once):
        some = snps[start : start + at_once]
        copies = np.empty((len(some), n_samples), dtype=np.int8)  # of ALT, or -9 if missing
        reader.read_range(some[0], some[-1] + 1, copies)
        planes[start : start + at_once, 0] = pack_mask(copies.view(np.uint8) < 2)
        planes[start : start + at_once, 1] = pack_mask(copies > 0)
    return planes


def _read_calls(reader: pgenlib.PgenReader, snps: Indices) -> Calls:
    """Both alleles of each call, and whether their order is known."""
    n_samples = reader.get_raw_sample_ct()
    alleles = np.empty((len(snps), 2 * n_samples), dtype=np.int32)
    is_phased = np.empty((len(snps), n_samples), dtype=np.uint8)
    for row, snp in enumerate(snps.tolist()):
        reader.read_alleles_and_phasepresent(snp, alleles[row], is_phased[row])
    first, second = alleles[:, ::2].astype(np.int16), alleles[:, 1::2].astype(np.int16)
    return Calls(first, second, is_phased * np.uint8(Mark.PHASED))
