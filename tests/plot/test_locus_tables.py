"""The tables of `pphscan plot --tables`."""

import shutil
import subprocess
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

import in_process
from examples import genotypes_of
from files import rows_of, write
from holed_run import (
    GROUPS,
    HAPLOTYPES,
    MATRIX,
    N_SAMPLES,
    SNPS,
    locus_of,
    p_values,
    panels_of,
    plot,
    tables_of,
    texts_of,
)
from pphscan.plot import locus_tables

pytestmark = pytest.mark.xdist_group("locus")


@pytest.mark.skipif(not shutil.which("plink1.9"), reason="needs PLINK 1.9")
def test_pairs_equal_those_of_plink(holed, tmp_path, monkeypatch):
    monkeypatch.setattr(locus_tables, "_SNPS_AT_ONCE", 37)
    words = "--r2 dprime --ld-window 999 --ld-window-r2 0 --memory 100 --threads 1 --out a"
    command = ["plink1.9", "--vcf", holed.parents[1] / "holed.vcf", *words.split()]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    lines = [line.split() for line in (tmp_path / "a.ld").read_text().splitlines()[1:]]
    theirs = {(one[1], one[4]): one[6:] for one in lines if one[5] != "indel"}
    pairs, _, _ = tables_of(locus_of(holed, "1"), tmp_path)
    ours = {(row["pos1"], row["pos2"]): [row["r2"], row["dprime"]] for row in pairs}
    assert list(ours) == list(combinations(map(str, range(100, 9001, 100)), 2))
    assert {pair for pair, values in ours.items() if "NA" not in values} == theirs.keys()
    found, expected = (np.array([one[pair] for pair in theirs], float) for one in (ours, theirs))
    assert found == pytest.approx(expected, abs=2e-6)


@pytest.mark.parametrize("chosen", [None, [35, 36, 50, 69], [60]])
def test_carriers_explain_their_calls_and_add_up_to_the_haplotypes(holed, tmp_path, chosen):
    names = chosen and ",".join(f"rs{snp}" for snp in chosen)
    _, haplotypes, carriers = tables_of(locus_of(holed, snps=names), tmp_path)
    alleles = {row["haplotype"]: row["alleles"] for row in haplotypes}
    assert len(set(alleles.values())) == len(alleles)
    assert [row["sample"] for row in carriers] == [f"s{at}" for at in range(N_SAMPLES)]
    assert (carriers[-1]["first"], carriers[-1]["second"]) == ("NA", "NA")
    spelled = [alleles[row[copy]] for row in carriers[:-1] for copy in ("first", "second")]
    explained = genotypes_of(np.array([["AC".index(base) for base in one] for one in spelled]))
    calls = MATRIX[:-1, chosen or SNPS]
    assert (explained == calls)[calls >= 0].all()
    expected = []
    for group, members in {"all": range(N_SAMPLES - 1), **GROUPS}.items():
        copies = Counter(carriers[at][copy] for at in members for copy in ("first", "second"))
        for name in alleles:
            share = pytest.approx(copies[name] / (2 * len(members)))
            expected.append((group, name, copies[name], share))
    found = [
        (r["group"], r["haplotype"], int(r["copies"]), float(r["frequency"])) for r in haplotypes
    ]
    assert found == expected
    overall = [copies for _, _, copies, _ in found[: len(alleles)]]
    assert overall == sorted(overall, reverse=True)


def test_chosen_snps_are_phased_with_all_others(holed):
    whole, few = locus_of(holed).carriers, locus_of(holed, snps="rs35,rs50,rs69").carriers
    for of_whole, of_few in zip(whole.pairs[:-1], few.pairs[:-1]):
        expected = whole.alleles[of_whole][:, [5, 20, 39]]
        assert sorted(few.alleles[of_few].tolist()) == sorted(expected.tolist())


def test_given_phase_is_kept_and_a_haploid_has_one_haplotype(holed, tmp_path):
    _, haplotypes, carriers = tables_of(locus_of(holed.with_name("phased"), "1"), tmp_path)
    alleles = {row["haplotype"]: row["alleles"] for row in haplotypes}
    for row, pair in zip(carriers, HAPLOTYPES, strict=True):
        for name, known in zip((row["first"], row["second"]), pair):
            assert (name == "NA") == (known < 0).all()
            assert all(k < 0 or "GT"[k] == base for k, base in zip(known, alleles.get(name, "")))
    assert sum(int(row["copies"]) for row in haplotypes) == 2 * 15 - 3


def test_a_break_in_the_given_phase_gets_a_warning(holed, caplog):
    stops = np.where(np.arange(20) < 10, 10, 20)
    for region, is_broken in (("1:100-1000", False), ("1:100-1100", True)):
        locus = locus_of(holed.with_name("phased"), region)
        locus.region.genotypes.phase_limits = stops
        assert len(locus.carriers.pairs) == len(HAPLOTYPES)
        assert ("phase sets end" in caplog.text) == is_broken


def test_a_format_without_bases_shows_none(holed, tmp_path):
    digits = holed.with_name("digits")
    locus = locus_of(digits, rows_of(digits / "blocks.tsv")[0]["chrom"])
    _, haplotypes, _ = tables_of(locus, tmp_path)
    assert set("".join(row["alleles"] for row in haplotypes)) == {"0", "1"}
    assert set(texts_of(panels_of(locus)["haplotypes"])) == {"0", "1"}


def test_an_empty_region_has_empty_tables(holed, tmp_path):
    locus = locus_of(holed, "1:1-50", gwas=p_values(tmp_path, ("top", 20, 0.1)))
    assert tables_of(locus, tmp_path) == [[], [], []]
    assert texts_of(panels_of(locus)["labels"]) == ["top"]


def test_tables_replace_only_unchanged_tables(holed, tmp_path, capsys):
    def write_into(folder, *more):
        words = ["--region", "1:100-200", "--tables", folder, *more]
        return plot(holed, tmp_path / "a.svg", *words), capsys.readouterr().err

    tables, dataset = tmp_path / "new" / "tables", holed.with_name("phased")
    assert [write_into(tables)[0] for _ in range(2)] == [0, 0]
    assert sorted(in_process.visible(tables)) == ["carriers.tsv", "haplotypes.tsv", "pairs.tsv.gz"]
    (tmp_path / "a.svg").unlink()
    write(tables / "carriers.tsv", "edited")
    write(tmp_path / "pairs.tsv.gz", "mine")
    before = in_process.visible(tmp_path), in_process.visible(dataset)
    refusals = {
        "has changed since": [tables],
        "replace this input": [tables, "--mark", tables / "haplotypes.tsv"],
        "pairs.tsv.gz: `pphscan plot` did not write": [tmp_path],
        "haplotypes.tsv: `pphscan plot` did not write": [dataset],
        "did not write this file": [tmp_path / "pairs.tsv.gz"],
    }
    for message, arguments in refusals.items():
        status, said = write_into(*arguments)
        assert (status, message in said) == (1, True), said
    assert (in_process.visible(tmp_path), in_process.visible(dataset)) == before
