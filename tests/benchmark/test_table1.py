"""The timing table: what is measured, and how it is summed up."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import pphscan
from pphscan.benchmark import table1
from pphscan.benchmark.coalescent import coalescent_matrix
from pphscan.benchmark.table1_summary import (
    distinct_table,
    growth_sentence,
    markdown,
    summary_table,
)
from pphscan.io.tables import read_table, write_table

SETTINGS = table1.DEFAULTS | {"grid": [{"sites": 8, "individuals": 4, "cases": 3}]}

pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


def test_the_data_has_exactly_m_mutations_on_one_tree():
    matrix = coalescent_matrix(50, 400, seed=3)
    assert np.array_equal(matrix, coalescent_matrix(50, 400, seed=3))
    assert pphscan.solve(matrix, root=np.zeros(400))
    assert ((matrix != 0).any(axis=0) & (matrix != 1).any(axis=0)).all()


def test_each_method_is_timed_on_the_same_cases():
    rows = list(table1.time_solvers(SETTINGS))
    assert [(row["method"], row["seed"], row["status"]) for row in rows] == [
        (method, seed, "solved") for method in ("lpph", "dpph", "gpph") for seed in (1, 2, 3)
    ]
    assert 2 ** rows[0]["log2_solutions"] == pphscan.solve(coalescent_matrix(4, 8, 1)).count


def test_each_case_is_timed_again_on_its_distinct_columns(monkeypatch, tmp_path):
    """The clock here is the number of columns solved so far."""
    clock = [0]

    def counting(matrix, method):
        clock[0] += matrix.shape[1]
        return pphscan.solve(matrix)

    monkeypatch.setattr(table1, "solve", counting)
    monkeypatch.setattr(table1, "time", SimpleNamespace(perf_counter=lambda: clock[0]))
    grid = [{"sites": 30, "individuals": 4, "cases": 2}, {"sites": 9, "individuals": 5, "cases": 1}]
    rows = list(table1.time_solvers(SETTINGS | {"grid": grid, "methods": ["lpph"]}))
    assert (
        list(rows[0])[:7] == "sites individuals method seed status seconds log2_solutions".split()
    )
    for row, (n, m, seed) in zip(rows, [(4, 30, 1), (4, 30, 2), (5, 9, 3)], strict=True):
        matrix = coalescent_matrix(n, m, seed)
        distinct, bits = len(np.unique(matrix.T, axis=0)), np.log2(pphscan.solve(matrix).count)
        assert list(row.values()) == [
            m,
            n,
            "lpph",
            seed,
            "solved",
            m,
            bits,
            distinct,
            "solved",
            distinct,
        ]
    write_table(tmp_path / "timings.tsv", rows)
    assert markdown(read_table(tmp_path / "timings.tsv")).count("| 30 | 4 |") == 2


def test_a_wrong_answer_stops_the_benchmark(monkeypatch):
    monkeypatch.setattr(table1, "solve", lambda matrix, method: pphscan.solve(0 * matrix))
    with pytest.raises(AssertionError, match="wrong answer"):
        list(table1.time_solvers(SETTINGS))


def test_a_solver_that_raises_stops_the_benchmark(monkeypatch):
    monkeypatch.setattr(table1, "solve", lambda matrix, method: matrix[50])
    with pytest.raises(AssertionError, match="lpph failed"):
        list(table1.time_solvers(SETTINGS))


def test_a_method_that_never_ends_is_shown_as_over_the_limit(monkeypatch):
    def endless(matrix, method):
        while matrix.shape == (4, 8):
            pass
        return pphscan.solve(matrix)

    monkeypatch.setattr(table1, "solve", endless)
    timings = pd.DataFrame(table1.time_solvers(SETTINGS | {"time_limit": 0.05}))
    assert summary_table(timings)[1][0][3:7] == ["over the limit of 0.05 s"] * 3 + [""]
    assert list(timings["distinct_status"]) == ["solved"] * 3


def test_ratios_and_exponents():
    rows = [
        (2 * n, n, method, 1, "solved", seconds)
        for n in (250, 500, 1000)
        for method, seconds in (("lpph", n**2 / 1e9), ("dpph", n**3 / 1e10))
    ]
    timings = pd.DataFrame(
        rows, columns=["sites", "individuals", "method", "seed", "status", "seconds"]
    )
    assert summary_table(timings)[1][-1][3:] == [
        *("1.0 (1.0 to 1.0)", "100 (100 to 100)", "100"),
        *("467,180", "1,890", "247"),
    ]
    assert "LPPH 1.00, DPPH 1.50" in growth_sentence(timings)
    assert distinct_table(timings) is None
    assert "duplicate" not in markdown(timings)
    timings["distinct_sites"] = timings["sites"] // 4
    timings["distinct_status"] = [*["solved"] * 5, "time limit"]
    timings["distinct_seconds"] = [0.001, 0.002, 0.003, 0.015, 0.004, 30]
    assert distinct_table(timings)[1][1:] == [
        ["1,000", "500", "250", "3.0 (3.0 to 3.0)", "15 (15 to 15)", "5.0"],
        ["2,000", "1,000", "500", "4.0 (4.0 to 4.0)", "over the limit of 30 s", ""],
    ]
