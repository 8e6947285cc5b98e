"""The scores of the estimated map in `truth.tsv`, against sums over single bases."""

from itertools import combinations, pairwise
from statistics import correlation, fmean

import numpy as np
import pytest
import tskit

from files import load, rows_of, write
from in_process import draw_quickly, run
from pphscan.options import Simulation
from pphscan.studies.rho_score import score_rho
from pphscan.studies.simulate import simulate_trees
from pphscan.studies.truth import Truth

LENGTH = 120_000
MAP = "pos cM/Mb\n0 0.5\n41000 30\n43000 1\n80000 0\n120000 0\n"
MORGANS_OF_BASES = np.repeat([0.5, 30, 1, 0], [41_000, 2000, 37_000, 40_000]) * 1e-8
DEMES = """
time_units: generations
demes:
  - {name: old, epochs: [{start_size: 5000, end_time: 3000}]}
  - {name: big, ancestors: [old], epochs: [{start_size: 20000}]}
  - {name: small, ancestors: [old], epochs: [{start_size: 2000}]}
"""


@pytest.fixture(autouse=True)
def quick_figures(monkeypatch):
    draw_quickly(monkeypatch)


def check_scores(folder, population_size):
    estimated, true = np.full(LENGTH, np.nan), 4 * population_size * MORGANS_OF_BASES
    for line in (folder / "recombination.bedgraph").read_text().splitlines()[1:]:
        _, start, end, rate = line.split()
        estimated[int(start) + 1 : int(end) + 1] = float(rate)
    windows = [slice(*ends) for ends in pairwise(range(0, LENGTH + 1, 10_000))]
    windows = [window for window in windows if not np.isnan(estimated[window]).any()]
    sums = [[rates[window].sum() for window in windows] for rates in (estimated, true)]
    [row] = rows_of(folder / "truth.tsv")
    assert list(row)[-2:] == ["rho_correlation", "rho_ratio"]
    assert float(row["rho_correlation"]) == pytest.approx(correlation(*sums), abs=1e-4)
    ratio = np.nansum(estimated) / true[~np.isnan(estimated)].sum()
    assert float(row["rho_ratio"]) == pytest.approx(ratio, rel=1e-4)
    return len(windows)


def test_windows_and_totals_leave_out_the_ends_and_wide_gaps(tmp_path):
    simulate = {"individuals": 20, "recombination_map": str(write(tmp_path / "map.txt", MAP))}
    dataset = {"simulate": simulate, "recombination": True}
    run({"whole": dataset, "broken": dataset | {"max_gap": 2000}}, tmp_path)
    assert check_scores(tmp_path / "broken", 10_000) < check_scores(tmp_path / "whole", 10_000)


def test_each_deme_is_scored_by_its_own_size(tmp_path):
    simulate = {
        "recombination_map": str(write(tmp_path / "map.txt", MAP)),
        "demography": str(write(tmp_path / "demes.yaml", DEMES)),
        "individuals": {"big": 6, "small": 6},
    }
    run({"d": {"simulate": simulate, "recombination": True}}, tmp_path)
    trees = tskit.load(tmp_path / "d/truth.trees")
    for name, nodes in {"d": range(24), "d-big": range(12), "d-small": range(12, 24)}.items():
        pairs = list(combinations(nodes, 2))
        times = [tree.span * fmean(tree.tmrca(*pair) for pair in pairs) for tree in trees.trees()]
        check_scores(tmp_path / name, sum(times) / LENGTH / 2)


@pytest.mark.parametrize(
    ("settings", "known"),
    [
        ({}, ["rho_ratio"]),
        ({"length": 9000}, ["rho_ratio"]),
        ({"recombination_rate": 0}, []),
        ({"mutation_rate": 0}, []),
    ],
)
def test_what_is_undefined_has_no_value(settings, known, tmp_path):
    simulation = Simulation(**{"individuals": 5, "length": LENGTH} | settings)
    trees = simulate_trees(simulation)
    trees.dump(tmp_path / "a.trees")
    truth = Truth(trees, load(tmp_path / "a.trees"), "unknown")
    rho = np.random.default_rng(1).random(len(truth.sites))
    rho[-1:] = np.nan
    assert [k for k, value in score_rho(rho, truth, simulation).items() if value] == known
    assert score_rho(rho, truth, None) == {"rho_correlation": None, "rho_ratio": None}
