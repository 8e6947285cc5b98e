"""Every column of sweep.tsv, against each case run on its own."""

import re
from itertools import pairwise
from statistics import mean, median

import numpy as np
import pytest

from files import load, mosaic, rows_of, vcf_text, write
from in_process import draw_quickly, run
from pphscan.blocks.findings import find_blocks
from pphscan.blocks.four_gamete import four_gamete_starts
from pphscan.errors import InputError
from pphscan.options import CLASSICAL_PARTITIONS, ScanOptions, Simulation
from pphscan.scan.dataset import scan_dataset, scan_input_of
from pphscan.studies import sweep
from pphscan.studies.classical import choose_blocks, find_candidates
from pphscan.studies.simulate import simulate_trees
from pphscan.studies.sweep import sweep_rows
from pphscan.studies.truth import Truth


def plain_row(genotypes, options, truth=None, classical=()):
    findings = find_blocks(genotypes, scan_dataset(genotypes, options), options)
    positions, lengths = genotypes.sites["position"].tolist(), findings.intervals.lengths.tolist()
    starts = findings.partition.starts.tolist()
    blocks = list(pairwise(starts))
    row = {
        "snps": len(positions),
        "mean_interval": mean(lengths),
        "undecided": findings.intervals.exact.tolist().count(False),
        "blocks": len(blocks),
        "mean_block_snps": len(positions) / len(blocks),
        "median_block_bp": median(positions[b - 1] - positions[a] + 1 for a, b in blocks),
        "four_gamete_blocks": len(four_gamete_starts(scan_input_of(genotypes, options.root))) - 1,
    }
    if truth:
        row["true_haplotypes_blocks"] = len(four_gamete_starts(truth.scan_input())) - 1
    row["min_recombinations"] = len(blocks) - len(genotypes.contigs)
    row |= truth.score(findings) if truth else {}
    row["set_aside"] = len(findings.partition.individuals)
    row["tolerance_count"] = findings.tolerance
    for name in classical:
        found = choose_blocks(genotypes, name, find_candidates(genotypes, name))
        row[f"{name}_blocks"] = len(found.firsts)
    return row


@pytest.mark.parametrize("root", ["unknown", "aa"])
def test_every_column_of_a_simulated_sweep(root, tmp_path):
    shared = {
        "individuals": 30,
        "length": 150_000,
        "root": root,
        "partitions": CLASSICAL_PARTITIONS,
    }
    cases = [
        {"min_maf": 0, "tolerance": 0, "replicate": 1, "seed": 1},
        {"min_maf": 0.1, "tolerance": "7%", "replicate": 2, "seed": 2},
    ]
    rows = list(sweep_rows(cases, shared, None, tmp_path))
    assert [row["tolerance_count"] for row in rows] == [0, 2]
    for case, row in zip(cases, rows):
        trees = simulate_trees(Simulation.of(shared | case))
        trees.dump(tmp_path / "a.trees")
        genotypes = load(tmp_path / "a.trees", min_maf=case["min_maf"])
        truth, options = Truth(trees, genotypes, root), ScanOptions.of(shared | case)
        expected = case | plain_row(genotypes, options, truth, CLASSICAL_PARTITIONS)
        assert list(row) == list(expected)
        assert row == pytest.approx(expected)
    strict = rows[0]
    assert strict["four_gamete_blocks"] <= strict["blocks"] <= strict["true_haplotypes_blocks"]


def test_a_sweep_of_a_file_draws_its_samples_by_the_seed(tmp_path):
    path = write(tmp_path / "a.vcf", vcf_text(mosaic(1, n_individuals=20, missing=0.1)))
    cases = [{"individuals": 9, "max_missing": 0.15, "seed": seed} for seed in (1, 2)]
    for case, row in zip(cases, sweep_rows(cases, {}, load(path), tmp_path)):
        drawn = np.random.default_rng(case["seed"]).permutation(20)[:9]
        genotypes = load(path, samples=[f"s{index}" for index in drawn], max_missing=0.15)
        assert row == pytest.approx(case | plain_row(genotypes, ScanOptions()))


def test_a_sweep_with_recombination_has_the_columns_of_a_run(tmp_path, monkeypatch):
    draw_quickly(monkeypatch)
    simulate = {"individuals": 20, "length": 100_000, "recombination_map": "demo"}
    dataset = {"simulate": simulate, "recombination": True, "max_gap": 2000}
    run({"d": dataset | {"sweep": {"tolerance": [0]}}}, tmp_path)
    [case], [truth] = (rows_of(tmp_path / "d" / name) for name in ("sweep.tsv", "truth.tsv"))
    pph = rows_of(tmp_path / "d/comparison.tsv")[0]
    assert list(case.items())[-3:] == [*list(pph.items())[-1:], *list(truth.items())[-2:]]
    assert float(case["rho_ratio"]) > 0


def test_a_sweep_counts_the_undecided_intervals(tmp_path, monkeypatch):
    def with_doubts(genotypes, options):
        intervals = scan_dataset(genotypes, options)
        intervals.exact[[1, 5, 6]] = False
        return intervals

    monkeypatch.setattr(sweep, "scan_dataset", with_doubts)
    stored = load(write(tmp_path / "a.vcf", vcf_text(mosaic(1))))
    [row] = sweep_rows([{"seed": 1}], {}, stored, tmp_path)
    assert row["undecided"] == 3


def test_a_sweep_of_a_phased_file_keeps_pairs_and_breaks_in_phase(tmp_path):
    text = vcf_text(mosaic(1, n_snps=40, trees=2)).replace("/", "|").replace("\tGT\t", "\tGT:PS\t")
    lines = text.splitlines()
    for snp in range(40):
        line = len(lines) - 40 + snp
        lines[line] = re.sub(r"(\d\|\d)", rf"\1:{snp // 5 + 1}", lines[line])
    path = write(tmp_path / "a.vcf", "\n".join(lines) + "\n")
    stored, case = load(path, use_phase=True), {"min_maf": 0.05, "seed": 1}
    [row] = sweep_rows([case], {}, stored, tmp_path)
    genotypes = load(path, use_phase=True, min_maf=0.05)
    lengths = scan_dataset(genotypes, ScanOptions()).lengths
    assert (row["snps"], row["mean_interval"]) == (len(lengths), lengths.mean())
    assert row["blocks"] > 4


def test_more_individuals_than_the_file_has_are_refused(tmp_path):
    stored = load(write(tmp_path / "a.vcf", vcf_text(mosaic(1))))
    with pytest.raises(InputError, match="asks for 13 individuals of only 12"):
        list(sweep_rows([{"individuals": 13, "seed": 1}], {}, stored, tmp_path))
