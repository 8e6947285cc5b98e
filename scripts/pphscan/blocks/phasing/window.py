"""Statistical phasing and imputation of a window of SNPs, in time linear in its calls."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pphscan.blocks.phasing.draft import Draft, first_draft
from pphscan.blocks.phasing.fit import CopyingModel, fit_model
from pphscan.blocks.phasing.rephase import Effort, rephase
from pphscan.blocks.phasing.strings import Strings
from pphscan.genotypes import Mask, Planes

# So many SNPs on each side of those that are wanted help to phase their ends.
FLANK_SNPS = 256

# Rounds that ignore the phase so far come first: trusted too early, its errors confirm themselves.
QUICK = Effort(reach=1, trusts_phase=False)
_WIDE = Effort(reach=2, trusts_phase=False)
_TRUSTING = Effort(reach=2, trusts_phase=True)
_FIRST_SWITCH, _FITTING_ROUNDS = 0.01, (64, 64, 64, 64)
# A call is near a missing one if it lies within so many bytes of it, of eight SNPs each.
_NEAR_BYTES = 3


class PhasedWindow(NamedTuple):
    """Estimated haplotypes, for the dataset's SNPs from `first_snp` on."""

    strings: Strings
    first_snp: int


def phase_and_impute(planes: Planes, n_individuals: int, is_wanted: Mask | bool = True) -> Strings:
    """Two estimated haplotypes for each individual, which explain its calls but need fit no tree.

    Where no call is missing, individuals that `is_wanted` does not mark get only a rough phase.
    Missing calls get several times the work, with a switch probability fitted to each gap.
    An individual that is nowhere heterozygous gets the same haplotype twice.
    """
    draft = first_draft(planes, n_individuals)
    has_missing, homozygous = bool(draft.missing.any()), np.flatnonzero(~draft.hets.any(axis=1))
    draft = rephase(draft, QUICK, is_wanted=is_wanted | has_missing)
    if n_individuals > 1 and has_missing:
        alike = CopyingModel(np.full(len(planes) - 1, _FIRST_SWITCH))
        everyone, missing = np.arange(2 * n_individuals), draft.missing.repeat(2, axis=0)
        switches = fit_model(draft.strings, missing, everyone, alike, _FITTING_ROUNDS).switches
        draft = _settle_far_heterozygotes(rephase(draft, _WIDE, switches))
        draft = rephase(draft, _TRUSTING, switches, rounds=2)
    draft.strings[2 * homozygous + 1] = draft.strings[2 * homozygous]
    return draft.strings


def _settle_far_heterozygotes(draft: Draft) -> Draft:
    """Those far from a missing call are open no longer: more passes would not phase them better."""
    missing = np.pad(draft.missing.view(np.uint8), [(0, 0), (_NEAR_BYTES, _NEAR_BYTES)])
    is_near = sliding_window_view(missing, 2 * _NEAR_BYTES + 1, axis=1).any(axis=2)
    return draft._replace(hets=(draft.hets.view(np.uint8) * is_near).view(np.uint32))
