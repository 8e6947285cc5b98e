"""Which boundaries the report and `pphscan plot` draw heavily, and the colour of rho."""

import numpy as np

from pphscan.blocks.partition import Runs
from pphscan.genotypes import Indices
from pphscan.outputs.rho_track import Rho

RHO_COLOUR, RHO_SIGN = "#a3243b", "\N{GREEK SMALL LETTER RHO}"

_TIMES_THE_MEAN = 5
# Where nothing recombines, wrong calls give a gap up to about this much.
_NOISE = 0.25


def least_strong_rho(mean_rho: float) -> float:
    """The rho from which a boundary is strong, given the mean of all the dataset's gaps.

    It has two digits, so that a caption can state it exactly.

    >>> least_strong_rho(0.411), least_strong_rho(0.01)
    (2.1, 0.25)
    """
    return max(float(f"{_TIMES_THE_MEAN * mean_rho:.2g}"), _NOISE)


def strong_boundary_key(least: float) -> str:
    """What a figure's key calls their lines."""
    return f"strong boundary: estimated {RHO_SIGN} ≥ {least:g}"


def strong_boundaries(blocks: Runs, rho: Rho) -> tuple[Indices, float]:
    """The SNP before each strong boundary of a dataset's PPH blocks, and the least rho of one."""
    least = least_strong_rho(np.nansum(rho) / (np.count_nonzero(~np.isnan(rho)) or 1))
    return blocks.lasts[rho[blocks.lasts] >= least], least
