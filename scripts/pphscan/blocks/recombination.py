"""An estimate of the population recombination rate, rho = 4Nr, between neighbouring SNPs.

Window by window, the common SNPs of a subsample are phased, and the copying model is fitted to the
haplotypes. With k templates, a gap's switch probability is about 1 - exp(-rho / k).
"""

import math
from functools import partial
from itertools import pairwise

import numpy as np

from pphscan.blocks.phasing.draft import first_draft
from pphscan.blocks.phasing.fit import MOST_SWITCH, CopyingModel, fit_model
from pphscan.blocks.phasing.rephase import rephase
from pphscan.blocks.phasing.strings import Strings, as_strings
from pphscan.blocks.phasing.window import QUICK
from pphscan.dataset.store import Genotypes
from pphscan.genotypes import HET, Floats, Indices, Matrix, count_bits, pack
from pphscan.runtime.threads import ordered_map
from pphscan.scan.intervals import span_length

_WINDOW_SNPS = 8192
# So many SNPs are read on either side of a window, and the nearest common ones among them are used.
_FLANK_SNPS, _FLANK_COMMON_SNPS = 2048, 192
_MOST_SAMPLES = 200
# Rarer alleles are on few templates, and their wrong calls look much like recombination.
_LEAST_FREQUENCY, _LEAST_COPIES = 0.05, 2
# The fit starts from these odds of a switch in a gap of median length, and explains so many
# haplotypes in each round.
_FIRST_ODDS = 0.003
_ROUNDS_BEFORE_REPHASING, _LAST_ROUNDS = (48, 48, 48), (64, 64, 96, 256)
# Switches outnumber what rho and k predict, as Li and Stephens found. This factor comes from
# coalescent simulations of a constant population.
_EXCESS_OF_SWITCHES = 1.1
# A haplotype needs this share of the known alleles that the best one has.
_LEAST_SHARE_KNOWN = 0.25
# A sample is inbred if its haplotypes differ by no more than this share of what is usual.
_SHARE_FOR_INBRED = 0.25
# Two samples are duplicates likewise, or else near misses. But over few SNPs, or where near misses
# are many, as without recombination, samples may well agree by chance.
_SHARE_FOR_DUPLICATES, _SHARE_FOR_NEAR_MISS = 0.1, 0.3
_SNPS_TO_TELL_DUPLICATES, _SNPS_TO_COMPARE, _MOST_NEAR_MISSES = 128, 2048, 0.01


def estimate_recombination(
    genotypes: Genotypes, snps: range | None = None, threads: int = 1
) -> Floats:
    """For each of the dataset's SNPs, or of some, the rho summed from it to the next SNP.

    It is 0 at a contig's last SNP, and where there are too few haplotypes or common SNPs to tell.
    A SNP's value is the same whichever others are asked for, and for any number of threads.
    """
    snps = range(len(genotypes.sites)) if snps is None else snps
    if not snps:
        return np.zeros(0)
    windows = _windows(genotypes.contig_starts, snps)
    samples = np.sort(np.random.default_rng(0).permutation(len(genotypes.samples))[:_MOST_SAMPLES])
    estimate = partial(_estimate_window, genotypes, samples)
    rho = np.concatenate(list(ordered_map(estimate, windows, threads)))
    return rho[snps.start - windows[0].start : snps.stop - windows[0].start]


def _windows(contig_starts: Indices, snps: range) -> list[range]:
    """The windows that hold any of `snps`, on a grid that depends on nothing but the data.

    A long contig has windows of its own. Short ones share a window, and so their mismatch rate.
    """
    starts, stops = contig_starts[:-1], contig_starts[1:]
    is_long = stops - starts > _WINDOW_SNPS // 8
    cuts = {*starts[np.diff(starts // _WINDOW_SNPS, prepend=-1) > 0].tolist(), int(stops[-1])}
    for start, stop in zip(starts[is_long].tolist(), stops[is_long].tolist()):
        cuts.update(range(start, stop, _WINDOW_SNPS), [stop])
    windows = [range(start, stop) for start, stop in pairwise(sorted(cuts))]
    return [window for window in windows if window.stop > snps.start and window.start < snps.stop]


def _estimate_window(genotypes: Genotypes, samples: Indices, window: range) -> Floats:
    contigs, positions = genotypes.sites["contig"], genotypes.sites["position"]
    start = max(window.start - _FLANK_SNPS, genotypes.contig_starts[contigs[window.start]])
    stop = min(window.stop + _FLANK_SNPS, genotypes.contig_starts[contigs[window.stop - 1] + 1])
    calls = _without_duplicates(_read_calls(genotypes, samples, range(start, stop)))
    common = start + _common_snps(calls)
    first, last = np.searchsorted(common, [window.start, window.stop])
    common = common[max(first - _FLANK_COMMON_SNPS, 0) : last + _FLANK_COMMON_SNPS]
    is_linked = np.diff(contigs[common]) == 0
    if not is_linked.any():
        return np.zeros(len(window))

    lengths = np.diff(positions[common]).clip(min=1)
    # The median, so that one huge gap does not set the scale for all.
    odds = np.minimum(_FIRST_ODDS * lengths / np.median(lengths[is_linked]), 1)
    model = _fit(calls.take(common - start, axis=2), np.where(is_linked, odds / (1 + odds), 1))
    if model is None:
        return np.zeros(len(window))
    rho = _as_rho(model.switches, model.n_templates)
    most_rho = _as_rho(np.ones(1), model.n_templates)

    # Gaps between two common SNPs share their rho by length. Those toward a contig's ends have a
    # common SNP on one side at most, and get the window's mean rate.
    mean_rate = rho[is_linked].sum() / lengths[is_linked].sum()
    rates = np.r_[mean_rate, np.where(is_linked, rho / lengths, mean_rate), mean_rate]
    snps = np.arange(window.start, window.stop)
    following = np.minimum(snps + 1, len(contigs) - 1)
    gaps = np.where(contigs[following] == contigs[snps], positions[following] - positions[snps], 0)
    return np.minimum(rates[np.searchsorted(common, snps, "right")] * gaps, most_rho)


def _as_rho(switches: Floats, n_templates: int) -> Floats:
    # numpy's logarithm differs in its last bits between processors, which may share out the chunks.
    logs = [math.log1p(-switch) for switch in np.minimum(switches, MOST_SWITCH).tolist()]
    return np.array(logs) * (-n_templates / _EXCESS_OF_SWITCHES)


def _read_calls(genotypes: Genotypes, samples: Indices, snps: range) -> Matrix:
    """Samples by rows by SNPs: a row of genotypes, or two haplotypes if phase holds throughout."""
    n_rows = 2 if genotypes.is_phased else 1
    rows: Indices = n_rows * samples[:, None] + np.arange(n_rows)
    at_once, parts = span_length(genotypes.n_individuals), []
    for start in range(snps.start, snps.stop, at_once):
        octets = genotypes.planes.read(start, min(start + at_once, snps.stop)).view(np.uint8)
        parts.append(octets.take(rows // 8, axis=2) >> (rows % 8).astype(np.uint8) & 1)
    carries = np.concatenate(parts).view(np.int8)
    limits = genotypes.phase_limits
    if limits is not None and limits[snps.start] < snps.stop:
        carries = carries.max(axis=3, keepdims=True)
    return np.ascontiguousarray((carries[:, 0] + 2 * carries[:, 1] - 1).transpose(1, 2, 0))


def _common_snps(calls: Matrix) -> Indices:
    n_hets = np.count_nonzero(calls == HET, axis=(0, 1))
    copies = [2 * np.count_nonzero(calls == allele, axis=(0, 1)) + n_hets for allele in (0, 1)]
    least = np.maximum(_LEAST_FREQUENCY * (copies[0] + copies[1]), _LEAST_COPIES)
    return np.flatnonzero(np.minimum(*copies) >= least)


def _without_duplicates(calls: Matrix) -> Matrix:
    """Drop each sample that repeats an earlier one: it would copy that without ever switching."""
    snps = _common_snps(calls)
    if len(snps) < _SNPS_TO_TELL_DUPLICATES:
        return calls
    common = calls.take(snps[:: len(snps) // _SNPS_TO_COMPARE + 1], axis=2)
    has_zero = as_strings(np.any((common == 0) | (common == HET), axis=1))
    has_one = as_strings(np.any(common > 0, axis=1))
    is_known = has_zero | has_one
    n_compared, n_different = np.empty((2, len(calls), len(calls)), dtype=np.int64)
    for sample in range(len(calls)):
        compared = is_known & is_known[sample]
        different = (has_zero ^ has_zero[sample] | has_one ^ has_one[sample]) & compared
        n_compared[sample], n_different[sample] = count_bits(compared), count_bits(different)
    n_usual = n_compared * (n_different.sum() / n_compared.sum())
    is_copy = n_different < _SHARE_FOR_DUPLICATES * n_usual
    if np.mean(~is_copy & (n_different < _SHARE_FOR_NEAR_MISS * n_usual)) > _MOST_NEAR_MISSES:
        return calls
    is_copy &= n_compared >= _SNPS_TO_TELL_DUPLICATES
    return calls[~np.tril(is_copy, -1).any(axis=1)]


def _fit(calls: Matrix, switches: Floats) -> CopyingModel | None:
    """Phase and fit in turn, since each helps the other. None if too few haplotypes are known."""
    is_phased, matrix = calls.shape[1] == 2, calls.reshape(-1, calls.shape[2])
    draft = rephase(first_draft(pack(matrix), len(matrix)), QUICK)
    # A phased haplotype is treated like a homozygous individual, and so comes out twice.
    rows = np.arange(0, 2 * len(matrix), 2 if is_phased else 1)
    missing = draft.missing[rows // 2]
    haplotypes = _independent_haplotypes(draft.strings[rows], missing, len(switches) + 1)
    if len(haplotypes) < 4:
        return None
    model = CopyingModel(switches)
    model = fit_model(draft.strings[rows], missing, haplotypes, model, _ROUNDS_BEFORE_REPHASING)
    draft = rephase(draft, QUICK, model.switches)
    return fit_model(draft.strings[rows], missing, haplotypes, model, _LAST_ROUNDS)


def _independent_haplotypes(strings: Strings, missing: Strings, n_snps: int) -> Indices:
    """All but those that are mostly imputed, and the second of a haploid or inbred sample."""
    n_known = n_snps - count_bits(missing)
    is_used = n_known > n_known.max() * _LEAST_SHARE_KNOWN
    first, second = strings[::2], strings[1::2]
    usual = count_bits(first ^ np.roll(first, 1, axis=0)).mean()
    is_copy = count_bits(first ^ second) <= _SHARE_FOR_INBRED * usual
    is_used[1::2] &= ~(is_copy & is_used[::2])
    return np.flatnonzero(is_used)
