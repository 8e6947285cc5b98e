"""Every column of partitions.tsv and comparison.tsv, against a plain restatement."""

import re
from itertools import combinations, pairwise
from statistics import mean, median

import numpy as np
import pytest

from examples import parse
from files import load, mosaic, rows_of, vcf_text, write
from pphscan.blocks.findings import find_blocks
from pphscan.blocks.partition import Runs
from pphscan.errors import InputError
from pphscan.io.atomic import write_lines
from pphscan.options import ScanOptions
from pphscan.scan.dataset import scan_dataset
from pphscan.studies import partitions
from pphscan.studies.classical import find_candidates
from pphscan.studies.compare import (
    compare,
    partition_lines,
)
from pphscan.studies.partitions import own_partitions, read_partition, users_partitions


def scanned(folder, text, **options):
    genotypes, chosen = load(write(folder / "a.vcf", text)), ScanOptions(**options)
    return genotypes, find_blocks(genotypes, scan_dataset(genotypes, chosen), chosen), chosen


def runs(*blocks):
    return Runs(*np.array(blocks, dtype=np.int64).reshape(-1, 2).T)


def share(flags):
    return mean(map(float, flags)) if flags else None


def plain_row(genotypes, findings, blocks):
    positions, contigs = genotypes.sites["position"].tolist(), genotypes.sites["contig"].tolist()
    lengths, n_snps = findings.intervals.lengths, len(positions)
    gaps = {snp for snp in range(1, n_snps) if contigs[snp - 1] == contigs[snp]}
    boundaries = {snp for a, b in blocks for snp in (a, b + 1)} & gaps
    at_pph = set(findings.partition.starts.tolist()) & gaps
    fewest = [
        cuts
        for cuts in combinations(range(1, n_snps), len(findings.partition.starts) - 2)
        if all(b - a <= lengths[a] for a, b in pairwise([0, *cuts, n_snps]))
    ]

    def bases(spans):
        return {(contigs[a], x) for a, b in spans for x in range(positions[a], positions[b] + 1)}

    whole_contigs = [(a, b - 1) for a, b in pairwise(genotypes.contig_starts)]
    return {
        "blocks": len(blocks),
        "mean_snps": mean(b - a + 1 for a, b in blocks),
        "median_snps": median(b - a + 1 for a, b in blocks),
        "median_bp": median(positions[b] - positions[a] + 1 for a, b in blocks),
        "snp_coverage": share([any(a <= snp <= b for a, b in blocks) for snp in range(n_snps)]),
        "bp_coverage": len(bases(blocks)) / len(bases(whole_contigs)),
        "solvable": share([b < a + lengths[a] for a, b in blocks]),
        "boundaries_at_pph": share([snp in at_pph for snp in boundaries]),
        "boundaries_in_pph_range": share([any(snp in s for s in fewest) for snp in boundaries]),
        "pph_boundaries_shared": share([snp in boundaries for snp in at_pph]),
    }


@pytest.mark.parametrize("tolerance", [0, 1])
@pytest.mark.parametrize("seed", range(6))
def test_every_column_of_the_comparison(seed, tolerance, tmp_path):
    rng = np.random.default_rng(seed)
    positions = [*np.cumsum(rng.integers(1, 30, 11)), *np.cumsum(rng.integers(1, 30, 7))]
    text = vcf_text(mosaic(seed, 14, 18, 0.03, trees=7), ["a"] * 11 + ["b"] * 7, positions)
    genotypes, findings, options = scanned(tmp_path, text, tolerance=tolerance)
    found = own_partitions(genotypes, findings, options, None, {})
    assert np.array_equal(found["pph"].firsts, findings.partition.starts[:-1])
    ends = np.sort([*rng.integers(0, 11, (3, 2)), *rng.integers(11, 18, (2, 2))])
    found["gabriel"] = runs(*sorted(ends.tolist()))
    rows = compare(genotypes, findings, found, ["gabriel"])
    assert [(row.pop("partition"), row.pop("from_file")) for row in rows] == [
        ("pph", 0),
        ("four_gamete", 0),
        ("gabriel", 1),
    ]
    for row, (firsts, lasts) in zip(rows, found.values()):
        expected = plain_row(genotypes, findings, list(zip(firsts.tolist(), lasts.tolist())))
        assert list(row) == list(expected)
        assert row == pytest.approx(expected, abs=1e-6)


def test_boundaries_are_those_of_the_partition_and_not_the_latest_possible(tmp_path):
    genotypes, findings, _ = scanned(tmp_path, vcf_text(parse("2022 0222 2202")))
    assert findings.intervals.lengths.tolist() == [3, 3, 2, 1]
    earlier = findings.partition._replace(starts=np.array([0, 2, 4]))
    others = {"same": runs((0, 1), (2, 3)), "latest": runs((0, 2), (3, 3))}
    same, latest = compare(genotypes, findings._replace(partition=earlier), others)
    assert (same["boundaries_at_pph"], same["boundaries_in_pph_range"]) == (1, 1)
    assert (latest["boundaries_at_pph"], latest["boundaries_in_pph_range"]) == (0, 1)


@pytest.mark.parametrize("long_block", [0, 1000])
def test_the_other_partitions_ignore_the_tolerance(long_block, tmp_path, monkeypatch):
    monkeypatch.setattr(partitions, "_LONG_BLOCK", long_block)
    monkeypatch.setattr(partitions, "_FEW_WORDS", 0)
    text = vcf_text(mosaic(1, n_snps=60))
    strict, tolerant = (
        own_partitions(*scanned(tmp_path, text, tolerance=k), None, {}) for k in (0, 2)
    )
    assert np.array_equal(strict["four_gamete"], tolerant["four_gamete"])


@pytest.mark.parametrize("seed", range(6))
def test_few_snps_get_the_four_gamete_blocks_of_the_kernel(seed, tmp_path, monkeypatch):
    matrix = mosaic(seed, 70, 90, 0.05, trees=6)
    positions = np.cumsum(np.random.default_rng(seed).integers(1, 30, 90))
    lines = vcf_text(matrix, ["a"] * 50 + ["b"] * 40, positions).splitlines()
    if use_phase := seed % 3 == 0:
        for snp in range(-90, 0):
            line = lines[snp].replace("\tGT\t", "\tGT:PS\t")
            lines[snp] = re.sub(r"(\d)/(\d)", rf"\1|\2:{snp // 4 + 99}", line)
    genotypes = load(write(tmp_path / "a.vcf", "\n".join(lines) + "\n"), use_phase=use_phase)
    assert (genotypes.phase_limits is not None) == use_phase
    options = ScanOptions(root=("unknown", "ref")[seed % 2], max_gap=28)
    findings = find_blocks(genotypes, scan_dataset(genotypes, options), options)
    plain = own_partitions(genotypes, findings, options, None, {})["four_gamete"]
    monkeypatch.setattr(partitions, "_FEW_WORDS", 0)
    compiled = own_partitions(genotypes, findings, options, None, {})["four_gamete"]
    assert np.array_equal(plain, compiled)


def test_a_partition_without_blocks_has_no_sizes_or_shares(tmp_path):
    genotypes, findings, options = scanned(tmp_path, vcf_text(parse("00 01 10 11")))
    classical = {"gabriel": find_candidates(genotypes, "gabriel")}
    found = own_partitions(genotypes, findings, options, None, classical)
    row = compare(genotypes, findings, found)[-1]
    assert list(row.values()) == ["gabriel", 0, None, None, None, 0, 0, None, None, None, 0, 0]


def test_a_dataset_without_snps_has_rows_without_blocks(tmp_path):
    genotypes, findings, options = scanned(tmp_path, vcf_text(parse("0 0")))
    rows = compare(genotypes, findings, own_partitions(genotypes, findings, options, None, {}))
    assert [(row["blocks"], row["snp_coverage"]) for row in rows] == [(0, None), (0, None)]


def test_every_column_of_the_list_of_blocks(tmp_path):
    text = vcf_text(parse("00000 11111"), ["a", "a", "a", "b", "b"], [5, 7, 20, 3, 9])
    genotypes = load(write(tmp_path / "a.vcf", text))
    found = {"one": runs((0, 2), (4, 4)), "none": runs(), "two": runs((3, 4))}
    write_lines(tmp_path / "a.tsv", partition_lines(genotypes, found))
    rows = rows_of(tmp_path / "a.tsv")
    assert list(rows[0]) == "partition chrom first_pos last_pos n_snps".split()
    assert [" ".join(row.values()) for row in rows] == [
        "one a 5 20 3",
        "one b 9 9 1",
        "two b 3 9 2",
    ]


FILES = {
    "a.bed": "chrX\t100\t400\nchrX\t99\t200\nchrX\t410\t420\nchr9\t1\t2\n",
    "a.blocks.det": " CHR BP1 BP2 KB NSNPS SNPS\n 23 100 200 0.1 2 a|b\n 23 101 499 0.2 3 b|c|d\n",
}


@pytest.mark.parametrize("name", FILES)
def test_another_tools_blocks_are_trimmed_to_the_snps(name, tmp_path):
    text = vcf_text(parse("000000 111111"), ["1", *"XXXXX"], [150, 100, 200, 300, 400, 500])
    genotypes = load(write(tmp_path / "a.vcf", text))
    found = read_partition(genotypes, str(write(tmp_path / name, FILES[name])))
    assert list(zip(*found)) == [(1, 2), (2, 4)]


def test_a_file_gives_way_only_to_a_partition_that_was_made(tmp_path, caplog):
    genotypes = load(write(tmp_path / "a.vcf", vcf_text(parse("20 02"))))
    files = {
        "gabriel": str(write(tmp_path / "a.bed", "1\t0\t100\n")),
        "gabriel_file": str(write(tmp_path / "b.bed", "1\t0\t200\n")),
    }
    assert list(users_partitions(genotypes, files, ["pph"])) == list(files)
    assert not caplog.text
    found = users_partitions(genotypes, files, ["pph", "gabriel"])
    assert {name: blocks.lasts.tolist() for name, blocks in found.items()} == {
        "gabriel_file_file": [0],
        "gabriel_file": [1],
    }
    assert "a.bed are listed as gabriel_file_file" in caplog.text


def test_blocks_on_other_contigs_are_refused(tmp_path):
    genotypes = load(write(tmp_path / "a.vcf", vcf_text(parse("20 02"))))
    with pytest.raises(InputError, match="none of its contigs, such as 'NC_1'"):
        read_partition(genotypes, str(write(tmp_path / "a.bed", "NC_1\t0\t500\n")))
