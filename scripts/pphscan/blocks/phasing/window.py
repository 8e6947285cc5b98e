"""Statistical phasing and imputation of a window of SNPs, in time linear in its calls."""

from typing import NamedTuple

import numpy as np

from pphscan.blocks.phasing.draft import first_draft
from pphscan.blocks.phasing.fit import CopyingModel, fit_model
from pphscan.blocks.phasing.rephase import Effort, rephase
from pphscan.blocks.phasing.strings import Strings
from pphscan.genotypes import Planes

# So many SNPs on each side of those that are wanted help to phase their ends.
FLANK_SNPS = 256

# Rounds that ignore the phase so far come first: trusted too early, its errors confirm themselves.
QUICK = Effort(reach=1, trusts_phase=False)
_WIDE = Effort(reach=2, trusts_phase=False)
_TRUSTING = Effort(reach=2, trusts_phase=True)
_FIRST_SWITCH, _FITTING_ROUNDS = 0.01, (64, 64, 64, 64)


class PhasedWindow(NamedTuple):
    """Estimated haplotypes, for the dataset's SNPs from `first_snp` on."""

    strings: Strings
    first_snp: int


def phase_and_impute(planes: Planes, n_individuals: int) -> Strings:
    """Two estimated haplotypes for each individual, which explain its calls but need fit no tree.

    Missing calls get several times the work, with a switch probability fitted to each gap.
    An individual that is nowhere heterozygous gets the same haplotype twice.
    """
    draft = rephase(first_draft(planes, n_individuals), QUICK)
    if n_individuals > 1 and draft.missing.any():
        alike = CopyingModel(np.full(len(planes) - 1, _FIRST_SWITCH))
        everyone, missing = np.arange(2 * n_individuals), draft.missing.repeat(2, axis=0)
        switches = fit_model(draft.strings, missing, everyone, alike, _FITTING_ROUNDS).switches
        draft = rephase(rephase(draft, _WIDE, switches), _TRUSTING, switches, rounds=2)
    homozygous = np.flatnonzero(~draft.hets.any(axis=1))
    draft.strings[2 * homozygous + 1] = draft.strings[2 * homozygous]
    return draft.strings
