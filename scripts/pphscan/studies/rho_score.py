"""Scoring the estimate of recombination against the genetic map that a simulation used."""

import numpy as np

from pphscan.genotypes import Indices
from pphscan.options import Simulation
from pphscan.outputs.rho_track import Rho
from pphscan.studies.simulate import true_rho
from pphscan.studies.truth import Truth

_WINDOW_BP = 10_000
# An even rate differs between windows by this share at most, through rounding alone.
_ROUNDING = 1e-6


def score_rho(rho: Rho, truth: Truth, simulation: Simulation | None) -> dict[str, float | None]:
    """The last columns of `truth.tsv`. A tree sequence alone does not tell its rates."""
    if simulation is None or np.isnan(rho).all():
        return {"rho_correlation": None, "rho_ratio": None}
    positions, nodes = truth.genotypes.sites["position"], truth.trees.samples()[truth.places]
    is_counted = ~np.isnan(rho[:-1])
    true_total = true_rho(simulation, truth.trees, positions, nodes)[is_counted].sum()

    edges = _WINDOW_BP * np.arange(-(-positions[0] // _WINDOW_BP), positions[-1] // _WINDOW_BP + 1)
    estimated = _in_windows(np.nan_to_num(rho[:-1]), positions, edges)
    true = true_rho(simulation, truth.trees, edges, nodes)
    is_whole = _in_windows(1.0 - is_counted, positions, edges) == 0
    return {
        "rho_correlation": _correlation(estimated[is_whole], true[is_whole]),
        "rho_ratio": round(float(np.nansum(rho) / true_total), 6) if true_total else None,
    }


def _in_windows(of_gaps: Rho, positions: Indices, edges: Indices) -> Rho:
    """What lies between each edge and the next, if each gap's amount is spread evenly over it."""
    return np.diff(np.interp(edges, positions, np.append(0, np.cumsum(of_gaps))))


def _correlation(first: Rho, second: Rho) -> float | None:
    if not len(first) or any(np.ptp(each) <= _ROUNDING * each.max() for each in (first, second)):
        return None
    return round(float(np.corrcoef(first, second)[0, 1]), 6)
