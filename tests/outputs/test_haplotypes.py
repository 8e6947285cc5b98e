"""The files of the `haplotypes` option, and every file under `use_phase`."""

import shutil
import subprocess
from collections import Counter

import numpy as np
import pytest
import tskit

import definition
from described import alleles_of, described, records_of, spans_of
from examples import parse
from files import header, mosaic, rows_of, vcf_text


def tells_apart(haplotypes, snps):
    return len({tuple(one[snp] for snp in snps) for one in haplotypes}) == len(haplotypes)


def phased_vcf(*records):
    """A VCF of samples a, b, c, ... from each record's calls."""
    lines = [
        "\t".join([f"1\t{100 * snp + 100}\trs{snp}\tA\tC\t.\t.\t.\tGT", *calls.split()])
        for snp, calls in enumerate(records)
    ]
    return header("abcdefgh"[: len(records[0].split())]) + "\n".join([*lines, ""])


def genotypes_as_text(path):
    calls = [str(record).split()[9:] for record in records_of(path)]
    return [" ".join(call.split(":")[0] for call in row) for row in calls]


@pytest.mark.parametrize("tolerance", [0, 2])
def test_the_haplotype_files_follow_from_the_phased_vcf(tolerance, tmp_path, capfd):
    matrix, contigs = mosaic(3, 20, n_snps=90, missing=0.05, trees=9), ["a"] * 40 + ["b"] * 50
    blocks = described(tmp_path, vcf_text(matrix, contigs), cuts=[30], tolerance=tolerance)
    phased = records_of(tmp_path / "phased.vcf.gz")
    table, tags = rows_of(tmp_path / "haplotypes.tsv"), rows_of(tmp_path / "tags.tsv")
    records = {record.id: record for record in records_of(tmp_path / "haplotypes.vcf.gz")}
    assert capfd.readouterr().err == ""
    assert [row["haplotype"] for row in table] == list(records)
    assert any(row["set_aside"] != "0" for row in blocks) == (tolerance > 0)
    for block, (start, stop) in zip(blocks, spans_of(blocks)):
        is_kept = [call.phased for call in phased[start].samples.values()]
        assert is_kept.count(False) == int(block["set_aside"])
        spelled = ["".join("AC"[x] for x in one) for one in alleles_of(phased[start:stop])]
        pairs = list(zip(spelled[::2], spelled[1::2]))
        copies = Counter(one for pair, kept in zip(pairs, is_kept) if kept for one in pair)
        rows = [row for row in table if row["block"] == block["block"]]
        common = [row["alleles"] for row in rows]
        assert common == block["common_haplotypes"].split(",")
        assert set(common) == {one for one in copies if 20 * copies[one] >= copies.total()}

        own_tags = [tag for tag in tags if tag["block"] == block["block"]]
        snps = [int(tag["pos"]) // 100 - 1 for tag in own_tags]
        assert [(t["chrom"], t["id"]) for t in own_tags] == [(contigs[s], f"rs{s}") for s in snps]
        assert tells_apart(common, [snp - start for snp in snps])
        assert len(snps) == len(common) - 1

        place = [block[name] for name in ("chrom", "first_pos", "last_pos")]
        for rank, (row, one) in enumerate(zip(rows, common), 1):
            assert row["haplotype"] == f"{block['block']}_H{rank}"
            assert float(row["frequency"]) == pytest.approx(copies[one] / copies.total())
            assert int(row["copies"]) == copies[one]
            assert [row["chrom"], row["first_pos"], row["last_pos"]] == place
            assert row["tag_alleles"] == ("".join(one[snp - start] for snp in snps) or "NA")
            record = records[row["haplotype"]]
            assert [record.chrom, str(record.pos), str(record.stop)] == place
            assert record.alleles == ("A", f"<H{rank}>")
            calls = [call["GT"] for call in record.samples.values()]
            assert [None if None in call else sum(call) for call in calls] == [
                pair.count(one) if kept else None for pair, kept in zip(pairs, is_kept)
            ]


def test_of_two_equal_snps_the_better_called_is_the_tag(tmp_path):
    described(tmp_path, vcf_text(parse("?11 111 000 00?")))
    assert [row["id"] for row in rows_of(tmp_path / "tags.tsv")] == ["rs1"]


def test_a_haplotype_of_just_five_percent_is_common(tmp_path):
    described(tmp_path / "of 20", vcf_text(parse("2" + " 0" * 9)))
    described(tmp_path / "of 22", vcf_text(parse("2" + " 0" * 10)))
    assert [row["alleles"] for row in rows_of(tmp_path / "of 20/haplotypes.tsv")] == ["A", "C"]
    assert [row["alleles"] for row in rows_of(tmp_path / "of 22/haplotypes.tsv")] == ["A"]
    assert rows_of(tmp_path / "of 22/tags.tsv") == []


@pytest.mark.skipif(not shutil.which("plink2"), reason="needs plink2")
def test_plink2_finds_the_haplotype_behind_a_trait(tmp_path):
    described(tmp_path, vcf_text(mosaic(1, n_individuals=80, n_snps=40, trees=4)), tolerance=1)
    causal = records_of(tmp_path / "haplotypes.vcf.gz")[1]
    noise = iter(np.random.default_rng(1).normal(0, 0.1, 80))
    traits = [f"{name}\t{c['GT'].count(1) + next(noise)}\n" for name, c in causal.samples.items()]
    (tmp_path / "traits.tsv").write_text("#IID\ttrait\n" + "".join(traits))
    command = "plink2 --vcf haplotypes.vcf.gz --pheno traits.tsv --glm allow-no-covars omit-ref"
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    tests = [row for row in rows_of(tmp_path / "plink2.trait.glm.linear") if row["P"] != "NA"]
    best = min(tests, key=lambda row: float(row["P"]))
    assert (best["ID"], float(best["BETA"])) == (causal.id, pytest.approx(1, abs=0.1))


def test_use_phase_keeps_the_inputs_phase_and_samples(tmp_path):
    # Left to itself, the solver would have no reason to put both rare alleles on a's second.
    calls = ["0|1 0|0 1|0", "0|1 0|0 0|0", "0|0 1|0 0|0", "0|1 1|0 0|0"]
    first, second = described(tmp_path, phased_vcf(*calls), use_phase=True)
    names = "n_snps n_haplotypes log2_solutions common_frequencies next_snp_parsimony".split()
    assert [first[name] for name in names] == "3 4 0 0.5,0.1667,0.1667,0.1667 2".split()
    assert second["common_frequencies"] == "0.6667,0.3333"
    assert genotypes_as_text(tmp_path / "phased.vcf.gz") == calls
    records = records_of(tmp_path / "phased.vcf.gz")
    assert list(records[0].samples) == ["a", "b", "c"]
    trees = tskit.load(tmp_path / "trees/block1-2.trees")
    assert np.array_equal(trees.genotype_matrix(alleles=("A", "C")).T, alleles_of(records))
    commonest = rows_of(tmp_path / "haplotypes.tsv")[0]
    assert (commonest["alleles"], commonest["copies"]) == ("AAA", "3")
    assert genotypes_as_text(tmp_path / "haplotypes.vcf.gz")[0] == "0/1 0/1 0/1"


def test_use_phase_imputes_missing_calls_and_leaves_haploids_haploid(tmp_path):
    calls = ["0|1 1 0|0 1|1", "0|1 1 0|0 .|.", "0|1 . 0|0 1|1"]
    [block] = described(tmp_path, phased_vcf(*calls), use_phase=True)
    assert (block["missing_calls"], block["common_frequencies"]) == ("3", "0.5714,0.4286")
    assert genotypes_as_text(tmp_path / "phased.vcf.gz") == ["0|1 1 0|0 1|1"] * 3
    records = records_of(tmp_path / "phased.vcf.gz")
    imputed = [[call.get("FL", 0) for call in record.samples.values()] for record in records]
    assert imputed == [[0, 0, 0, 0], [0, 0, 0, 1], [0, 1, 0, 0]]
    assert genotypes_as_text(tmp_path / "haplotypes.vcf.gz") == ["0/1 1 0/0 1/1", "0/1 0 1/1 0/0"]


def test_use_phase_sets_aside_one_haplotype_of_a_sample(tmp_path):
    calls = ["0|0 0|0 1|1 1|1", "0|0 1|1 0|0 0|1"]
    [block] = described(tmp_path, phased_vcf(*calls), use_phase=True, tolerance=1)
    assert (block["set_aside"], block["common_frequencies"]) == ("1", "0.4286,0.2857,0.2857")
    assert genotypes_as_text(tmp_path / "phased.vcf.gz") == calls
    assert genotypes_as_text(tmp_path / "haplotypes.vcf.gz")[0] == "0/0 0/0 1/1 ./."
    on_tree = tskit.load(tmp_path / "trees/block1-1.trees").genotype_matrix(alleles=("A", "C")).T
    assert on_tree[7].tolist() == [-1, -1]
    assert not definition.has_four_gametes(on_tree[:7].tolist())
