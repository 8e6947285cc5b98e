"""A gap wider than `max_gap` must act as a contig's end, in every result."""

from itertools import pairwise

import numpy as np
import pytest

import pphscan
from described import described, found_in
from files import load, mosaic, vcf_text, write
from pphscan.blocks.partition import Runs
from pphscan.options import CLASSICAL_PARTITIONS, ScanOptions, Simulation
from pphscan.outputs.tracks import write_tracks
from pphscan.outputs.wide_gaps import warn_of_wide_gaps
from pphscan.report.shared_boundaries import shared_boundaries
from pphscan.scan import dataset
from pphscan.scan.dataset import forced_starts, scan_dataset
from pphscan.scan.intervals import join
from pphscan.studies.compare import compare
from pphscan.studies.partitions import own_partitions
from pphscan.studies.simulate import simulate_trees
from pphscan.studies.sweep import sweep_rows
from pphscan.studies.truth import Truth

MAX_GAP, CUTS = 1000, [1, 20, 21, 50, 87, 119]


@pytest.fixture
def files(tmp_path):
    """One contig with wide gaps, and the same SNPs with a new contig at each such gap."""
    gaps = np.random.default_rng(1).choice([10, 300, MAX_GAP], 120)
    gaps[CUTS] = MAX_GAP + 1
    matrix, positions = mosaic(1, n_individuals=60, missing=0.03), np.cumsum(gaps)
    contigs = [f"c{number}" for number in np.searchsorted(CUTS, range(120), "right")]
    apart = write(tmp_path / "apart.vcf", vcf_text(matrix, None, positions))
    return apart, write(tmp_path / "cut.vcf", vcf_text(matrix, contigs, positions))


def test_forced_starts_are_those_of_contigs_and_wide_gaps(tmp_path, monkeypatch):
    monkeypatch.setattr(dataset, "_SNPS_AT_ONCE", 2)
    text = vcf_text(mosaic(1, n_snps=7), list("aaaabbc"), [1, 11, 22, 33, 90, 91, 5])
    genotypes = load(write(tmp_path / "a.vcf", text))
    assert forced_starts(genotypes, None).tolist() == [0, 4, 6, 7]
    assert forced_starts(genotypes, 10).tolist() == [0, 2, 3, 4, 6, 7]


@pytest.mark.parametrize("tolerance", [0, 2])
def test_intervals_blocks_and_the_summary(tolerance, files):
    apart = pphscan.scan_file(files[0], max_gap="1kb", tolerance=tolerance)
    cut = pphscan.scan_file(files[1], tolerance=tolerance)
    assert apart.intervals.drop(columns="chrom").equals(cut.intervals.drop(columns="chrom"))
    assert apart.blocks.drop(columns="chrom").equals(cut.blocks.drop(columns="chrom"))
    assert apart.set_aside.equals(cut.set_aside)
    assert apart.summary == cut.summary | {"contigs": 1}


def test_any_chunks_give_the_same_intervals(files):
    genotypes, options = load(files[0]), ScanOptions(max_gap=MAX_GAP)
    chunks = [range(*ends) for ends in pairwise([0, 1, 19, 50, 51, 120])]
    joined = join([scan_dataset(genotypes, options, snps) for snps in chunks])
    assert np.array_equal(joined.lengths, scan_dataset(genotypes, options).lengths)


def test_tracks_and_comparisons(files, tmp_path):
    results = []
    for path, options in zip(files, (ScanOptions(max_gap=MAX_GAP), ScanOptions())):
        genotypes = load(path)
        findings = found_in(genotypes, options)
        write_tracks(genotypes, findings, tmp_path)
        tracks = [
            (tmp_path / name).read_text() for name in ("breakpoints.bed", "intervals.bedgraph")
        ]
        cells = [line.split("\t")[1:] for track in tracks for line in track.splitlines()]
        partitions = own_partitions(genotypes, findings, options, None, {})
        results.append((cells, compare(genotypes, findings, partitions)))
    assert results[0] == results[1]


def test_each_blocks_row_with_statistical_phasing(files, tmp_path):
    apart = described(tmp_path / "apart", files[0].read_text(), max_gap=MAX_GAP)
    cut = described(tmp_path / "cut", files[1].read_text())
    assert [row | {"chrom": "1"} for row in cut] == apart


def test_the_boundaries_that_groups_share(files):
    tables = []
    for path, max_gap in zip(files, (MAX_GAP, None)):
        genotypes = load(path)
        options = [ScanOptions(tolerance=tolerance, max_gap=max_gap) for tolerance in (0, 2)]
        groups = [(genotypes, found_in(genotypes, one).partition.starts[:-1]) for one in options]
        tables.append(shared_boundaries(groups, max_gap))
    assert tables[0] == tables[1]


def test_a_users_block_across_a_wide_gap_covers_no_more_than_all(files):
    genotypes = load(files[0])
    findings = found_in(genotypes, ScanOptions(max_gap=MAX_GAP))
    [row] = compare(genotypes, findings, {"all": Runs.between(np.array([0, 120]))})
    assert row["bp_coverage"] == 1


def test_a_sweep(files, tmp_path):
    cases, settings = [{"tolerance": 1, "seed": 1}], {"partitions": CLASSICAL_PARTITIONS}
    [apart] = sweep_rows(cases, settings | {"max_gap": MAX_GAP}, load(files[0]), tmp_path)
    assert [apart] == list(sweep_rows(cases, settings, load(files[1]), tmp_path))


def test_the_truth_within_a_wide_gap_does_not_count(tmp_path):
    trees = simulate_trees(Simulation(individuals=30, length=200_000))
    trees.dump(tmp_path / "a.trees")
    genotypes, options = load(tmp_path / "a.trees"), ScanOptions(max_gap=MAX_GAP)
    findings, truth = found_in(genotypes, options), Truth(trees, genotypes, "unknown")
    positions = genotypes.sites["position"]
    narrow = [(a, b) for a, b in pairwise(positions) if b - a <= MAX_GAP]
    true = [x for x in trees.breakpoints() if any(a < x <= b for a, b in narrow)]
    score = truth.score(findings)
    assert (score["true_breakpoints"], score["false_runs"]) == (len(true), 0)
    after_wide_gaps = set(np.flatnonzero(np.diff(positions) > MAX_GAP) + 1)
    assert len(after_wide_gaps) > 10
    for blocks in own_partitions(genotypes, findings, options, truth, {}).values():
        assert after_wide_gaps <= set(blocks.firsts)


def test_a_block_that_is_mostly_one_gap_points_to_max_gap(tmp_path):
    positions = [*range(100_000, 1_000_000, 100_000), 14_800_000]
    path = write(tmp_path / "a.vcf", vcf_text(mosaic(1, n_snps=10, trees=1), None, positions))
    [warning] = pphscan.scan_file(path).summary["warnings"]
    assert "13.9 Mb (1:900,000-14,800,000); --max-gap" in warning
    assert pphscan.scan_file(path, max_gap="20Mb").summary["warnings"] == []


@pytest.mark.parametrize(
    ("positions", "starts"),
    [
        ([1, 2, 3, 4, 900_000], [0, 5]),  # The gap is wide only beside the others.
        ([1, 2e6, 4e6, 6e6, 16e6], [0, 5]),  # All gaps are wide.
        ([1, 2, 3, 4, 9e6], [0, 4, 5]),  # It lies between blocks.
        ([1, 2, 3, 4, 5, 2e6, 4e6, 6e6], [0, 8]),  # It is a small part of its block.
    ],
)
def test_other_gaps_get_no_warning(positions, starts, tmp_path, caplog):
    text = vcf_text(mosaic(1, n_snps=len(positions)), None, list(map(int, positions)))
    warn_of_wide_gaps(load(write(tmp_path / "a.vcf", text)), Runs.between(np.array(starts)))
    assert not caplog.text
