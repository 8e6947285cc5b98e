"""Steered solutions: that they stay exact, follow the estimate, and beat the first one found."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import definition
from examples import genotypes_of, parse, small_cases, tree_haplotypes
from pphscan.benchmark import imputation_targets
from pphscan.blocks import steering
from pphscan.blocks.phasing.draft import first_draft
from pphscan.blocks.phasing.strings import as_strings, mirrored
from pphscan.blocks.phasing.templates import find_neighbours, make_templates, prefix_arrays
from pphscan.blocks.phasing.window import phase_and_impute
from pphscan.genotypes import pack
from pphscan.options import Simulation
from pphscan.studies.simulate import add_errors_and_missing_calls, simulate_trees


def as_alleles(strings, n_snps):
    return np.unpackbits(strings.view(np.uint8), 1, n_snps, "little").astype(np.int8)


def estimated(matrix):
    return as_alleles(phase_and_impute(pack(matrix), len(matrix)), matrix.shape[1])


def steered(matrix, estimate, offset=0):
    strings = as_strings(np.pad(estimate, [(0, 0), (offset, 0)]))
    everyone = np.ones(len(matrix), dtype=bool)
    haplotypes, stand_ins = steering.steered_solution(
        pack(matrix), len(matrix), everyone, strings, offset, budget=10_000
    )
    return haplotypes.reshape(-1, 2, matrix.shape[1])[stand_ins].reshape(estimate.shape)


@pytest.mark.parametrize("shape", [(1, 1), (1, 40), (2, 32), (3, 33), (64, 5), (70, 100)])
def test_an_estimate_explains_the_known_calls(shape):
    matrix = np.random.default_rng(1).integers(-1, 3, size=shape).astype(np.int8)
    assert np.array_equal(genotypes_of(estimated(matrix))[matrix >= 0], matrix[matrix >= 0])


def test_a_mosaic_of_few_founders_is_imputed_on_both_sides_of_a_hotspot():
    rng = np.random.default_rng(1)
    left, right = rng.integers(2, size=(5, 90))[rng.integers(5, size=(2, 200))]
    truth = genotypes_of(np.hstack([left[:, :45], right[:, 45:]]))
    is_blank = rng.random(truth.shape) < 0.1
    found = genotypes_of(estimated(np.where(is_blank, -1, truth).astype(np.int8, "C")))
    assert np.mean((found != truth)[is_blank]) < 0.005


def test_haploids_are_estimated_to_be_haploid():
    matrix = np.random.default_rng(1).integers(-1, 2, size=(30, 200)).astype(np.int8)
    assert 2 not in genotypes_of(estimated(matrix))


def test_mirroring_reverses_the_snps():
    haplotypes = np.random.default_rng(1).integers(2, size=(3, 64))
    assert np.array_equal(mirrored(as_strings(haplotypes)), as_strings(haplotypes[:, ::-1]))


def test_the_first_draft_follows_the_homozygotes_with_the_longest_match():
    matrix = parse("000000 111111 222222 0000?? 11?11? 22222?")
    draft = first_draft(pack(matrix), len(matrix))
    expected = parse("000000 111111 000000 111111").take([0, 0, 1, 1, 0, 1, 0, 0, 1, 1, 0, 1], 0)
    assert definition.as_pairs(as_alleles(draft.strings, 6)) == definition.as_pairs(expected)
    assert np.array_equal(as_alleles(draft.hets, 6), matrix == 2)
    assert np.array_equal(as_alleles(draft.missing, 6), matrix == -1)


def test_prefix_arrays_sort_haplotypes_by_their_alleles_read_backward():
    haplotypes = (np.random.default_rng(1).random((40, 96)) < 0.02).astype(np.int8)
    orders, ranks = prefix_arrays(as_strings(haplotypes))
    for word, stop in enumerate((32, 64, 96)):
        expected = sorted(range(40), key=lambda row: haplotypes[row, :stop].tolist()[::-1])
        assert orders[word].tolist() == expected
        assert ranks[expected, word].tolist() == list(range(40))


@pytest.mark.parametrize("reach", [1, 2])
@pytest.mark.parametrize("n_haplotypes", [4, 60])
def test_templates_are_others_and_hold_every_words_neighbours(n_haplotypes, reach):
    strings = np.random.default_rng(1).integers(2**32, size=(n_haplotypes, 40), dtype=np.uint32)
    arrays = prefix_arrays(strings)
    neighbours = find_neighbours(arrays, 1, reach)
    templates = make_templates(strings, 1, neighbours, np.zeros(n_haplotypes, dtype=np.int32))
    assert templates.shape == (40, 32 * reach)
    for word, order in enumerate(arrays.orders.tolist()):
        ranks = order.index(2), order.index(3)
        near = {other for rank in ranks for other in order[max(rank - reach, 0) : rank + reach + 1]}
        assert set(neighbours[word]) - {2, 3} == near - {2, 3}
        others = set(np.delete(strings[:, word], [2, 3]))
        assert set(strings[list(near - {2, 3}), word]) <= set(templates[word]) <= others


@given(small_cases(missing=0.25), st.integers(0, 1000))
def test_any_estimate_leaves_an_exact_solution_and_no_call_is_dropped_needlessly(case, seed):
    matrix, _ = case
    if not definition.solvable(matrix):
        return
    rng = np.random.default_rng(seed)
    explanations = [sorted(definition.explanations(row)) for row in matrix.tolist()]
    estimate = np.vstack([pairs[rng.integers(len(pairs))] for pairs in explanations]).astype(
        np.int8
    )
    found = steered(matrix, estimate, offset=seed % 70)
    assert definition.is_solution(found, matrix)
    wanted = genotypes_of(estimate)
    kept = np.where(genotypes_of(found) == wanted, wanted, -1)
    for cell in map(tuple, np.argwhere(kept == -1)):
        with_one_more = kept.copy()
        with_one_more[cell] = wanted[cell]
        assert not definition.solvable(with_one_more)


@pytest.mark.parametrize("seed", range(30))
def test_an_estimate_that_fits_a_tree_is_kept_whole(seed):
    rng = np.random.default_rng(seed)
    truth = tree_haplotypes(rng, 2 * (1 + seed % 10), 12)
    matrix = genotypes_of(truth)
    matrix[rng.random(matrix.shape) < 0.2] = -1
    assert definition.as_pairs(steered(matrix, truth, seed)) == definition.as_pairs(truth)


@given(small_cases(max_individuals=4, max_snps=6))
def test_every_solution_of_complete_calls_can_be_steered_to(case):
    matrix, _ = case
    for pairs in definition.solutions(matrix):
        estimate = np.vstack(pairs).astype(np.int8)
        assert definition.as_pairs(steered(matrix, estimate)) == pairs


def test_a_free_choice_follows_the_majority():
    together, apart = parse("11 00"), parse("10 01")
    for most, rest in ((together, apart), (apart, together)):
        found = steered(parse("22 22 22"), np.vstack([rest, most, most[::-1]]))
        assert definition.as_pairs(found) == definition.as_pairs(np.vstack([most] * 3))


def test_a_block_stays_solvable_when_its_trials_run_out(monkeypatch):
    monkeypatch.setattr(steering, "_MOST_TRIALS", 1)
    matrix = parse("00 01 10 1? ?1")
    assert definition.is_solution(steered(matrix, parse("00 01 10 11 11").repeat(2, 0)), matrix)


def test_the_estimate_alone_is_nearly_right():
    truth = simulate_trees(Simulation(150, length=500_000)).genotype_matrix().T.astype(np.int8)
    matrix = np.ascontiguousarray(genotypes_of(truth))
    add_errors_and_missing_calls(matrix, 0, 0.05, np.random.default_rng(1))
    estimate = estimated(matrix)
    assert np.mean((genotypes_of(estimate) != genotypes_of(truth))[matrix == -1]) < 0.006
    same_way = [(estimate[2 * i] == truth[2 * i])[row == 2] for i, row in enumerate(matrix)]
    assert np.mean(np.concatenate([np.diff(flags) for flags in same_way])) < 0.015


def test_the_steered_solution_meets_its_targets(monkeypatch):
    monkeypatch.setattr(imputation_targets.shutil, "which", lambda name: None)
    simulation = Simulation(150, length=500_000, missing_rate=0.05)
    ratios = {name: value for name, value, _ in imputation_targets.simulated_targets(simulation)}
    assert ratios["wrongly imputed calls: steered solution / first"] < 0.1
    assert ratios["switch errors: steered solution / first"] < 0.9


@pytest.mark.parametrize(
    ("n_snps", "n_individuals", "trials"),
    [(64, 500_000, 128), (2000, 100, 128), (640, 10_000, 13), (100_000, 2500, 1)],
)
def test_only_blocks_that_are_long_and_large_get_fewer_trials(n_snps, n_individuals, trials):
    assert steering._count_trials(n_snps, n_individuals) == trials
