"""The copying model's forward-backward algorithm, against a plain sum over all paths."""

from itertools import product

import numpy as np
import pytest

from pphscan.blocks.phasing import fit
from pphscan.blocks.phasing.fit import CopyingModel, expected_events, fit_model
from pphscan.blocks.phasing.strings import as_strings


def sum_over_paths(haplotype, is_missing, templates, model):
    """A path is a first template, and in each gap either no switch (None) or the one drawn."""
    total, switches, mismatches = 0.0, np.zeros(len(model.switches)), 0.0
    choices = range(len(templates))
    for first, *draws in product(choices, *[[None, *choices]] * len(model.switches)):
        chance, copied = 1 / len(templates), [first]
        for draw, switch in zip(draws, model.switches):
            chance *= 1 - switch if draw is None else switch / len(templates)
            copied.append(copied[-1] if draw is None else draw)
        n_wrong = np.sum((templates[copied, range(len(copied))] != haplotype) & ~is_missing)
        chance *= model.mismatch**n_wrong
        total += chance
        switches += chance * np.array([draw is not None for draw in draws])
        mismatches += chance * n_wrong
    return switches / total, mismatches / total


@pytest.mark.parametrize("seed", range(12))
def test_expected_events_are_those_of_a_sum_over_all_paths(seed):
    rng = np.random.default_rng(seed)
    n_snps, n_templates = 1 + seed % 5, 2 + seed % 2
    haplotypes = rng.integers(2, size=(2 + n_templates, n_snps))
    is_missing = rng.random(haplotypes.shape) < 0.15
    switches = rng.choice([1e-5, 0.01, 0.3, 1], size=n_snps - 1)
    model = CopyingModel(switches, rng.choice([0.001, 0.1]), n_templates)
    plain = [sum_over_paths(haplotypes[i], is_missing[i], haplotypes[2:], model) for i in (0, 1)]

    # Missing calls say nothing, and with these in front the SNPs straddle two words.
    strings = as_strings(np.pad(haplotypes, [(0, 0), (30, 0)]))
    missing = as_strings(np.pad(is_missing, [(0, 0), (30, 0)], constant_values=True))
    model = model._replace(switches=np.r_[np.full(30, 0.1), switches])
    sources = np.tile(np.arange(2, 2 + n_templates), (2, 1))
    n_switches, n_mismatches = expected_events(strings, missing, np.arange(2), sources, model)
    assert n_switches[:30] == pytest.approx(0.2, rel=1e-3)
    assert n_switches[30:] == pytest.approx(plain[0][0] + plain[1][0], rel=1e-3)
    assert n_mismatches == pytest.approx(plain[0][1] + plain[1][1], rel=1e-3, abs=1e-6)


def test_rounding_does_not_build_up_along_a_window():
    rng = np.random.default_rng(1)
    haplotypes, n_templates = rng.integers(2, size=(33, 8000)), 32
    model = CopyingModel(rng.choice([1e-6, 0.01], size=7999), 0.0005, n_templates)
    emissions = np.where(haplotypes[1:] == haplotypes[0], 1, model.mismatch).T

    def filtered(emissions, switches):
        states = [emissions[0] / emissions[0].sum()]
        for emission, switch in zip(emissions[1:], switches):
            joint = ((1 - switch) * states[-1] + switch / n_templates) * emission
            states.append(joint / joint.sum())
        return np.array(states)

    before = filtered(emissions, model.switches)[:-1]
    after = filtered(emissions[::-1], model.switches[::-1])[::-1][1:]
    stay, switch = (1 - model.switches) * (before * after).sum(axis=1), model.switches / n_templates
    strings = as_strings(haplotypes)
    found, _ = expected_events(strings, 0 * strings, np.array([0]), np.arange(1, 33)[None], model)
    assert found == pytest.approx(switch / (stay + switch), rel=0.02)


@pytest.mark.parametrize("error_rate", [0.003, 0.02])
def test_fitting_finds_the_mismatch_rate_and_the_gap_with_switches(error_rate):
    rng = np.random.default_rng(1)
    founders = rng.integers(2, size=(4, 400))
    left, right = founders[rng.integers(4, size=(2, 80))]
    haplotypes = np.hstack([left[:, :200], right[:, 200:]]) ^ (rng.random((80, 400)) < error_rate)
    strings, start = as_strings(haplotypes), CopyingModel(np.full(399, 0.01))
    model = fit_model(strings, 0 * strings, np.arange(80), start, [80] * 12)
    # A haplotype's own errors are mismatches, and so are some of its templates'.
    assert error_rate < model.mismatch / fit._LENIENCE < 2 * error_rate
    assert abs(model.switches.argmax() - 199) <= 3
