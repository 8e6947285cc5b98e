"""`pphscan.scan_file`, and the results that it shares with `pphscan scan`."""

import logging
from itertools import pairwise

import numpy as np
import pandas as pd
import pysam
import pytest

import definition
import pphscan
from examples import parse
from files import header, mosaic, summary_of, vcf_text, write
from pphscan.cli.main import main

SQUARE = "00 00 01 01 10 10 11"


def test_every_column_of_a_case_worked_out_by_hand(tmp_path):
    # The first two SNPs fit without s6 alone; the next conflicts with them in pairs of samples.
    matrix = parse("0000 0011 0100 0111 1000 1011 11?0 0000 0011 0100 0111 1000 1011")
    ids = ["a", ".", "c", "d"]
    text = vcf_text(matrix, ["x"] * 3 + ["y"], [10, 25, 40, 7], ids=ids)
    found = pphscan.scan_file(write(tmp_path / "a.vcf", text), tolerance=1)
    assert found.intervals.to_dict("list") == {
        "chrom": ["x", "x", "x", "y"],
        "pos": [10, 25, 40, 7],
        "id": ids,
        "end_pos": [25, 25, 40, 7],
        "n_snps": [2, 1, 1, 1],
        "exact": [1, 1, 1, 1],
    }
    assert found.blocks.to_dict("list") == {
        "chrom": ["x", "x", "y"],
        "first_pos": [10, 40, 7],
        "last_pos": [25, 40, 7],
        "block": ["block1", "block2", "block3"],
        "span_bp": [16, 1, 1],
        "n_snps": [2, 1, 1],
        "exact": [1, 1, 1],
        "set_aside": [1, 0, 0],
        "least_cost": [1, 1, 1],
    }
    assert found.set_aside.to_dict("list") == {"block": ["block1"], "sample": ["s6"]}
    expected = {
        "records": 4,
        "snps": 4,
        "samples": 13,
        "contigs": 2,
        "blocks": 3,
        "undecided": 0,
        "min_recombinations": 1,
        "mean_interval": 1.25,
        "longest_interval": 2,
        "root": "unknown",
        "snps_without_root": 4,
        "missing_calls": 1,
        "use_phase": False,
        "tolerance": 1,
        "set_aside": 1,
        "unproven_costs": 0,
        "suspect_samples": {},
        "suggested_tolerance": None,
        "warnings": [],
        "format_version": 1,
    }
    assert {key: found.summary[key] for key in expected} == expected
    assert list(tmp_path.iterdir()) == [tmp_path / "a.vcf"]


@pytest.mark.parametrize("tolerance", ["0", "10%"])
def test_the_command_writes_what_the_function_returns(tolerance, tmp_path):
    ids = ['"odd', 'a"b', *(f"rs{snp}" for snp in range(118))]
    samples = ['"s', *(f"s{index}" for index in range(29))]
    text = vcf_text(mosaic(1, 30, missing=0.02), ["a"] * 70 + ["b"] * 50, None, samples, ids)
    path, out = write(tmp_path / "a.vcf", text), tmp_path / "out"
    flags = ["--tolerance", tolerance, "--min-maf", "0.05"]
    assert main(["scan", str(path), "--out", str(out), *flags]) == 0
    found = pphscan.scan_file(path, tolerance=tolerance, min_maf=0.05, threads=1)
    assert found.summary == summary_of(out)
    table = pd.read_csv(out / "intervals.tsv.gz", sep="\t")
    assert table.to_dict("list") == found.intervals.to_dict("list")
    assert len(list(pysam.TabixFile(str(out / "intervals.tsv.gz")).fetch("b"))) == sum(
        table["chrom"] == "b"
    )
    blocks = found.blocks.itertuples()
    bed = [f"{row.chrom}\t{row.first_pos - 1}\t{row.last_pos}\t{row.block}" for row in blocks]
    assert (out / "blocks.bed").read_text().splitlines() == bed
    assert (out / "set_aside.tsv").exists() == (tolerance != "0")
    if tolerance != "0":
        table = pd.read_csv(out / "set_aside.tsv", sep="\t")
        assert table.to_dict("list") == found.set_aside.to_dict("list")
        assert len(table) == found.summary["set_aside"] > 0


@pytest.mark.parametrize("tolerance", [0, 1])
def test_a_file_without_snps_gives_empty_tables(tolerance, tmp_path):
    found = pphscan.scan_file(write(tmp_path / "a.vcf", header(["a", "b"])), tolerance=tolerance)
    assert (found.intervals.shape, found.blocks.shape) == ((0, 6), (0, 9))
    assert (found.summary["blocks"], found.summary["mean_interval"]) == (0, None)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"min_mav": 0.1}, "min_maf"),
        ({"min_maf": 2}, "min_maf"),
        ({"tolerance": 7}, "not below the number of samples"),
        ({"tolerance": -1}, "negative"),
        ({"samples": ["nobody"]}, "nobody"),
        ({"threads": 0}, "threads"),
    ],
)
def test_bad_options_raise_input_error(options, words, tmp_path):
    with pytest.raises(pphscan.InputError, match=words):
        pphscan.scan_file(write(tmp_path / "a.vcf", vcf_text(parse(SQUARE))), **options)


def test_a_missing_file_raises_a_value_error(tmp_path):
    with pytest.raises(ValueError, match="no such file"):
        pphscan.scan_file(tmp_path / "absent.vcf")
    with pytest.raises(pphscan.InputError, match="one file"):
        pphscan.scan_file([tmp_path / "a.vcf", tmp_path / "b.vcf"])


def test_a_contaminated_sample_is_pointed_out(tmp_path):
    matrix = mosaic(2, n_individuals=61, n_snps=1500, trees=60)
    # Reads of a second person make every difference between the two a heterozygote.
    matrix[17] = np.where(matrix[17] == matrix[60], matrix[17], 2)
    path = write(tmp_path / "a.vcf", vcf_text(matrix[:60]))
    summary = pphscan.scan_file(path, tolerance=1).summary
    assert list(summary["suspect_samples"]) == ["s17"]
    assert f"s17 ({summary['suspect_samples']['s17']})" in summary["warnings"][-1]
    clean = pphscan.scan_file(path, tolerance=1, exclude_samples=["s17"]).summary
    assert clean["suspect_samples"] == {}


@pytest.mark.parametrize(("n_samples", "suggested"), [(100, "2%"), (20, "1"), (8, None)])
def test_a_tolerance_is_suggested_for_fragments(n_samples, suggested, tmp_path, caplog):
    caplog.set_level(logging.INFO, "pphscan")
    noise = np.random.default_rng(1).integers(3, size=(n_samples, 60))
    path = write(tmp_path / "a.vcf", vcf_text(noise))
    assert pphscan.scan_file(path).summary["suggested_tolerance"] == suggested
    assert (f"--tolerance {suggested}" in caplog.text) == bool(suggested)
    assert pphscan.scan_file(path, tolerance=1).summary["suggested_tolerance"] is None


def test_short_contigs_and_long_blocks_bring_no_suggestion(tmp_path):
    matrix = mosaic(1, 40, n_snps=240, trees=16)
    for contigs in (None, [f"locus{snp // 2}" for snp in range(240)]):
        path = write(tmp_path / "a.vcf", vcf_text(matrix, contigs))
        assert pphscan.scan_file(path).summary["suggested_tolerance"] is None


def test_a_share_that_rounds_down_to_nobody_is_pointed_out(tmp_path):
    found = pphscan.scan_file(write(tmp_path / "a.vcf", vcf_text(parse(SQUARE))), tolerance="2%")
    assert found.summary["tolerance"] == 0
    assert "rounded down to none" in found.summary["warnings"][0]


def phased_vcf(path, haplotypes, phase_sets):
    lines = [
        f"1\t{snp + 1}\t.\tA\tC\t.\t.\t.\tGT:PS\t"
        + "\t".join(f"{a}|{b}:{phase_set}" for a, b in zip(alleles[::2], alleles[1::2]))
        for snp, (alleles, phase_set) in enumerate(zip(haplotypes.T, phase_sets))
    ]
    samples = [f"s{index}" for index in range(len(haplotypes) // 2)]
    return write(path, header(samples) + "\n".join([*lines, ""]))


def test_under_use_phase_a_tolerance_counts_haplotypes(tmp_path):
    haplotypes = parse("00 00 01 10 01 10 00 11")
    path = phased_vcf(tmp_path / "a.vcf", haplotypes, [1, 1])
    assert pphscan.scan_file(path).intervals["n_snps"].tolist() == [2, 1]
    strict = pphscan.scan_file(path, use_phase=True)
    assert strict.intervals["n_snps"].tolist() == definition.longest_intervals(haplotypes) == [1, 1]
    found = pphscan.scan_file(path, use_phase=True, tolerance="13%")
    assert found.set_aside.to_dict("list") == {"block": ["block1"], "sample": ["s3"], "copy": [2]}


@pytest.mark.parametrize("tolerance", [0, 1])
def test_a_break_in_phase_ends_blocks_but_is_no_breakpoint(tolerance, tmp_path):
    path = phased_vcf(tmp_path / "a.vcf", parse("00000 11111 00000 00000"), [1, 1, 3, 3, 3])
    found = pphscan.scan_file(path, use_phase=True, tolerance=tolerance)
    assert found.intervals["n_snps"].tolist() == [2, 1, 3, 2, 1]
    assert list(zip(found.blocks["first_pos"], found.blocks["last_pos"] + 1)) == [
        *pairwise([1, 3, 6])
    ]
    assert found.summary["min_recombinations"] == found.summary["undecided"] == 0


def test_a_conflict_within_a_phase_set_is_a_breakpoint(tmp_path):
    path = phased_vcf(tmp_path / "a.vcf", parse("000 011 101 110"), [1, 1, 3])
    found = pphscan.scan_file(path, use_phase=True)
    assert found.intervals["n_snps"].tolist() == found.intervals["exact"].tolist() == [1, 1, 1]
    assert found.summary["min_recombinations"] == 1
