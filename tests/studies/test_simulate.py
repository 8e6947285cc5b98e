import numpy as np
import pytest

from pphscan.options import Simulation
from pphscan.studies.simulate import add_errors_and_missing_calls, simulate_trees


def test_errors_and_missing_calls_come_at_their_rates():
    truth = np.zeros((400, 500), dtype=np.int8)
    add_errors_and_missing_calls(truth, 0.1, 0.2, np.random.default_rng(1))
    shares = np.bincount(truth.ravel() + 1) / truth.size
    assert shares == pytest.approx([0.2, 0.72, 0.04, 0.04], abs=0.003)


def test_infinite_sites_have_one_mutation_each():
    dense = {"individuals": 5, "length": 1000, "mutation_rate": 1e-5}
    finite, infinite = (
        simulate_trees(Simulation(**dense, infinite_sites=x)) for x in (False, True)
    )
    assert (
        finite.num_mutations > finite.num_sites > infinite.num_sites == infinite.num_mutations > 0
    )


def test_a_haploids_errors_flip_its_allele_and_leave_its_missing_calls():
    calls = np.array([[0, 1, -1] * 50], dtype=np.int8)
    add_errors_and_missing_calls(calls, 1, 0, np.random.default_rng(1), is_haploid=True)
    assert calls.tolist() == [[1, 0, -1] * 50]
