"""The columns of `truth.tsv`, against their definitions."""

from itertools import pairwise, product

import numpy as np
import pytest

from described import found_in
from files import load, vcf_text, whole_matrix, write
from pphscan.blocks.partition import breakpoints
from pphscan.blocks.solve import solve_blocks
from pphscan.dataset.ingest import ingest_source
from pphscan.dataset.merge import merge
from pphscan.formats.trees import open_trees
from pphscan.options import Filters, ScanOptions, Simulation
from pphscan.studies.simulate import (
    add_errors_and_missing_calls,
    simulate_trees,
    with_errors_and_missing_calls,
)
from pphscan.studies.truth import Truth


def simulated(folder, **parameters):
    """Trees of 30 individuals, and the genotypes of all but the first three."""
    trees = simulate_trees(Simulation(individuals=30, length=200_000, **parameters))
    trees.dump(folder / "a.trees")
    return trees, load(folder / "a.trees", samples=[f"tsk_{index}" for index in range(3, 30)])


@pytest.mark.parametrize(("seed", "root"), list(product([1, 2], ["unknown", "aa"])))
def test_every_reported_breakpoint_holds_a_true_recombination(seed, root, tmp_path):
    trees, genotypes = simulated(tmp_path, seed=seed)
    findings, positions = found_in(genotypes, ScanOptions(root)), genotypes.sites["position"]
    runs = breakpoints(findings.intervals, genotypes.contig_starts)
    runs = list(zip(positions[runs.firsts], positions[runs.lasts]))
    assert len(runs) > 10
    assert all(trees.at(first).index != trees.at(last).index for first, last in runs)
    score = Truth(trees, genotypes, root).score(findings)
    true = [x for x in trees.breakpoints() if positions[0] < x <= positions[-1]]
    found = [x for x in true if any(first < x <= last for first, last in runs)]
    assert list(score.values())[:4] == [len(true), len(found), len(runs), 0]
    assert list(score.values())[-3:] == [0, 0, None]


def test_repeat_mutations_make_false_breakpoints(tmp_path):
    trees, genotypes = simulated(
        tmp_path, recombination_rate=0, mutation_rate=3e-7, infinite_sites=False
    )
    score = Truth(trees, genotypes, "unknown").score(found_in(genotypes, ScanOptions()))
    assert score["false_runs"] == score["reported_runs"] > 0


@pytest.mark.parametrize("tolerance", [0, 2])
def test_switches_and_imputation_errors_are_counted_call_by_call(tolerance, tmp_path):
    trees, clean = simulated(tmp_path)
    matrix, names = whole_matrix(clean), clean.snp_ids(0, len(clean.sites))
    add_errors_and_missing_calls(matrix, 0.002, 0.1, np.random.default_rng(1))
    text = vcf_text(matrix, None, clean.sites["position"], clean.samples, names)
    genotypes, options = load(write(tmp_path / "a.vcf", text)), ScanOptions(tolerance=tolerance)
    findings, matrix = found_in(genotypes, options), whole_matrix(genotypes)
    sites = [int(name) for name in genotypes.snp_ids(0, len(genotypes.sites))]
    truth = trees.genotype_matrix()[sites, 6:].reshape(len(sites), -1, 2).tolist()
    switches, is_wrong = [], []
    for index, block in enumerate(
        solve_blocks(genotypes, findings.partition, options, statistical_phasing=True)
    ):
        for sample in set(range(27)) - set(findings.partition.set_aside(index)):
            found = block.haplotypes[block.pairs[sample]].T.tolist()
            calls = [(truth[snp][sample], ours) for snp, ours in zip(block.snps, found)]
            same_way = [true == ours for true, ours in calls if sum(true) == sum(ours) == 1]
            switches += [before != after for before, after in pairwise(same_way)]
            imputed = [call for snp, call in zip(block.snps, calls) if matrix[sample, snp] == -1]
            is_wrong += [sum(true) != sum(ours) for true, ours in imputed]
    assert any(switches) and any(is_wrong)
    score = Truth(trees, genotypes, "unknown").score(findings)
    assert dict(list(score.items())[4:]) == {
        "switch_errors": sum(switches),
        "switch_chances": len(switches),
        "switch_error_rate": sum(switches) / len(switches),
        "filled_calls": len(is_wrong),
        "filling_errors": sum(is_wrong),
        "filling_error_rate": sum(is_wrong) / len(is_wrong),
    }


def test_the_inputs_own_phase_has_no_switch_errors(tmp_path):
    simulation, filters = Simulation(30, 200_000, missing_rate=0.05), Filters(use_phase=True)
    trees = simulate_trees(simulation)
    ingest_source(with_errors_and_missing_calls(open_trees(trees), simulation), filters, tmp_path)
    genotypes = merge([tmp_path], filters, "the simulation")
    score = Truth(trees, genotypes, "unknown").score(found_in(genotypes, ScanOptions()))
    assert score["switch_error_rate"] < 0.001
    assert score["filled_calls"] == pytest.approx(genotypes.sites["missing"].sum(), rel=0.1)
    assert 0 < score["filling_error_rate"] < 0.03
