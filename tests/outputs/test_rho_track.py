"""What `recombination` adds to a run's results, against plain restatements."""

from itertools import pairwise

import numpy as np
import pytest

from examples import parse
from files import load, mosaic, rows_of, vcf_text, write
from in_process import draw_quickly, results_in, run
from pphscan.blocks.recombination import estimate_recombination
from pphscan.outputs.rho_track import bedgraph_lines, checked_rho

MAX_GAP = 5000
# The first contig has a wide gap, the second one SNP, and the third positions of 18 digits.
PLACES = [
    *(("a", 100 * snp + 7 * (snp % 5) + (snp > 70) * 9000) for snp in range(1, 151)),
    ("b", 5),
    *(("c", 10**17 + 31 * snp) for snp in range(49)),
]
THEIRS = [("a", 150, 2000), ("a", 1500, 3000), ("a", 3050, 3150), ("a", 6000, 18_000)]


@pytest.fixture(autouse=True)
def quick_figures(monkeypatch):
    draw_quickly(monkeypatch)


@pytest.fixture
def dataset(tmp_path):
    contigs, positions = zip(*PLACES)
    vcf = write(tmp_path / "a.vcf", vcf_text(mosaic(1, 24, 200, 0.02, 12), contigs, positions))
    bed = write(tmp_path / "a.bed", "".join(f"{c}\t{a - 1}\t{b}\n" for c, a, b in THEIRS))
    return {"input": str(vcf), "max_gap": MAX_GAP, "compare": {"theirs": str(bed)}}


def gaps_of(genotypes):
    """The estimate for each gap that counts, by its contig and its two positions."""
    snps = [(genotypes.contigs[site["contig"]], int(site["position"])) for site in genotypes.sites]
    return {
        (contig, left, right): rho
        for ((contig, left), (other, right)), rho in zip(
            pairwise(snps), estimate_recombination(genotypes)
        )
        if contig == other and right - left <= MAX_GAP
    }


def check_results(folder, gaps):
    heading, *lines = (folder / "recombination.bedgraph").read_text().splitlines()
    assert heading.startswith("track type=bedGraph ")
    rates = {(c, int(a) + 1, int(b) + 1): float(rate) for c, a, b, rate in map(str.split, lines)}
    assert list(rates) == list(gaps)
    assert rates == pytest.approx({(c, a, b): gaps[c, a, b] / (b - a) for c, a, b in gaps}, 1e-5)

    from_snp = {(contig, left): rho for (contig, left, _), rho in gaps.items()}
    for row in rows_of(folder / "blocks.tsv"):
        rho = from_snp.get((row["chrom"], int(row["last_pos"])))
        assert row["rho_to_next"] == ("NA" if rho is None else f"{rho:.6g}")

    blocks = rows_of(folder / "partitions.tsv")
    for row in rows_of(folder / "comparison.tsv"):
        own = [block for block in blocks if block["partition"] == row["partition"]]
        own = [(one["chrom"], int(one["first_pos"]), int(one["last_pos"])) for one in own]
        outside = sum(
            rho
            for (contig, left, right), rho in gaps.items()
            if not any(c == contig and first <= left and right <= last for c, first, last in own)
        )
        share = outside / sum(gaps.values())
        assert float(row["rho_at_boundaries"]) == pytest.approx(share, abs=1e-6)


def test_the_three_files_of_a_dataset_and_of_each_group(dataset, tmp_path):
    members = {"x": [f"s{i}" for i in range(14)], "y": [f"s{i}" for i in range(14, 24)]}
    text = "".join(f"{sample} {group}\n" for group in members for sample in members[group])
    more = {"groups": str(write(tmp_path / "groups.txt", text)), "partitions": ["gabriel"]}
    run({"d": dataset | more | {"recombination": True, "tolerance": 1}}, tmp_path / "out")
    for name, samples in {"d": None, "d-x": members["x"], "d-y": members["y"]}.items():
        check_results(tmp_path / "out" / name, gaps_of(load(tmp_path / "a.vcf", samples=samples)))


def test_chunks_change_nothing_and_the_option_only_adds(dataset, tmp_path):
    out, asked = tmp_path / "out", dataset | {"recombination": True}
    assert run({"d": asked | {"chunk_bp": 9000}}, out).count("recombination") > 1
    chunked = results_in(out / "d")
    run({"d": asked}, out)
    assert results_in(out / "d") == chunked

    run({"d": dataset}, out)
    plain = results_in(out / "d")
    changed = {name for name in chunked if chunked[name] != plain.get(name)}
    tables = {"blocks.tsv", "comparison.tsv"}
    assert changed == {*tables, "recombination.bedgraph", "figures/block_map.svg"}
    for name in tables:
        lines = [line.rpartition(b"\t")[0] for line in chunked[name].splitlines()]
        assert lines == plain[name].splitlines()


@pytest.mark.parametrize("n_snps", [0, 1, 3])
def test_too_little_to_estimate_from(n_snps, tmp_path):
    vcf = write(tmp_path / "a.vcf", vcf_text(np.full((1, n_snps), 2), ["1"] * 3))
    run({"d": {"input": str(vcf), "recombination": True}}, tmp_path / "out")
    lines = (tmp_path / "out/d/recombination.bedgraph").read_text().splitlines()
    assert [line.split()[3] for line in lines[1:]] == ["0"] * (n_snps - 1)
    assert rows_of(tmp_path / "out/d/comparison.tsv")[0]["rho_at_boundaries"] == "NA"


def test_all_chunks_share_one_warning(tmp_path, caplog):
    vcf = write(tmp_path / "a.vcf", vcf_text(np.tile(2 * np.eye(60, dtype=np.int8), 2)))
    dataset = {"input": str(vcf), "recombination": True, "chunk_bp": 4000}
    assert run({"d": dataset}, tmp_path / "out").count("recombination") > 1
    assert caplog.text.count("0 there means unknown") == caplog.text.count("after 119 of") == 1


def test_no_line_is_empty_or_starts_before_its_contig(tmp_path, monkeypatch):
    monkeypatch.setattr("pphscan.outputs.rho_track._SNPS_AT_ONCE", 2)
    text = vcf_text(np.tile(parse("0 1 2"), 7), list("aaaaabb"), [0, 1, 5, 6, 7, 0, 5])
    genotypes = load(write(tmp_path / "a.vcf", text))
    genotypes.sites["position"][3] = 5
    rho = checked_rho(np.array([1.0, 2, 0, 3, 0, 8, 0]), genotypes, None)
    lines = "".join(bedgraph_lines(genotypes, rho)).splitlines()[1:]
    assert lines == ["a\t0\t4\t0.5", "a\t4\t6\t1.5", "b\t0\t4\t2"]
