"""Tables whose calls are letters."""

import shutil
import subprocess

import numpy as np
import pytest

from files import load, mosaic, names_bases, whole_matrix, write
from pphscan.errors import InputError
from pphscan.formats import batches
from pphscan.formats.text_matrix import read_text_matrix

MATRIX = mosaic(7, n_individuals=9, n_snps=12, missing=0.1, trees=3)
SAMPLES, SNPS = [f"line{index}" for index in range(9)], [f"m{snp}" for snp in range(12)]
# Allele 0 is the commoner one, and on a tie the first in the alphabet.
IS_TURNED = (MATRIX == 1).sum(axis=0) > (MATRIX == 0).sum(axis=0)
BY_FREQUENCY = np.where(IS_TURNED & np.isin(MATRIX, (0, 1)), 1 - MATRIX, MATRIX)


def table(spellings, separator=",", snps_in_rows=False):
    calls = np.array(spellings)[MATRIX]
    header, rows = (SAMPLES, zip(SNPS, calls.T)) if snps_in_rows else (SNPS, zip(SAMPLES, calls))
    lines = [["marker" if snps_in_rows else "id", *header], *([name, *row] for name, row in rows)]
    return "".join(separator.join(line) + "\n" for line in lines)


@pytest.mark.parametrize("snps_in_rows", [False, True])
@pytest.mark.parametrize(
    ("spellings", "separator", "bases"),
    [
        (["AA", "GG", "AG", "NN"], " ", "AG"),
        (["A/A", "T/T", "T/A", "./."], "\t", "AT"),
        (["C C", "G G", "C G", "0 0"], "\t", "CG"),
        (["C:C", "T:T", "T:C", "?"], ";", "CT"),
        (["gg", "tt", "g|t", ""], ",", "GT"),
        *(
            ([one, other, code, "N"], ",", one + other)
            for code, one, other in ("RAG", "YCT", "SCG")
        ),
        *(
            ([one, other, code, "-"], ",", one + other)
            for code, one, other in ("WAT", "KGT", "MAC")
        ),
        (["A", "G", "H", "NA"], ",", None),
        (["A", "B", "H", "-"], ",", ""),
        (["AA", "BB", "AB", "NoCall"], ",", ""),
        (["II", "DD", "ID", "--"], ",", ""),
    ],
)
def test_spellings(spellings, separator, bases, snps_in_rows, tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "_MOST_SNPS_IN_A_BATCH", 5)
    path = write(tmp_path / "a", table(spellings, separator, snps_in_rows))
    found = load(path, snps_in_rows=snps_in_rows)
    assert np.array_equal(whole_matrix(found), BY_FREQUENCY)
    assert np.array_equal(read_text_matrix(path, None, snps_in_rows).matrix, BY_FREQUENCY)
    assert (found.samples, found.snp_ids(0, 12), found.tally.warnings) == (SAMPLES, SNPS, [])
    if bases is None:  # H names no base, so it takes a homozygote of each.
        has_both = (MATRIX == 0).any(axis=0) & (MATRIX == 1).any(axis=0)
        assert found.has_bases(0, 12).tolist() == has_both.tolist()
        return
    assert names_bases(found) == bool(bases)
    if bases:
        assert bytes(found.sites["allele1"]).decode() == "".join(np.where(IS_TURNED, *bases))


@pytest.mark.parametrize(
    "missing", "N NN N/N NA N/A #N/A - -- -/- --- . ./. ? ?? 0 00 NC X -9".split()
)
def test_codes_for_a_missing_call(missing, tmp_path):
    found = load(write(tmp_path / "a", table(["AA", "GG", "AG", missing])))
    assert np.array_equal(whole_matrix(found), BY_FREQUENCY)
    assert found.tally.calls["half_calls"] == 0


@pytest.mark.parametrize(
    ("heading", "cell"), [("ref", "G"), ("alleles", "G/A"), ("alleles", "[G/A]")]
)
def test_a_column_may_name_ref(heading, cell, tmp_path):
    text = f"snp,{heading},A,B,C\nx,{cell},AA,AA,AG\ny,,CC,TT,TT\nz,{cell},AA,CC,CC\n"
    found = load(write(tmp_path / "a", text), snps_in_rows=True)
    assert (found.samples, found.ref_doubt, found.tally.warnings) == (["A", "B", "C"], None, [])
    assert whole_matrix(found).T.tolist() == [[1, 1, 2], [1, 0, 0], [1, 0, 0]]
    assert found.root("ref", 0, 3).tolist() == [0, 0, -1]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("#CHROM POS REF", "A"),
        ("#CHROM POS ID REF ALT", "x A G"),
        ("Chr Position(bp) Reference", "A"),
        ("chr pos Allele1 Allele2", "A G"),
        ("chr pos major_allele minor_allele", "A G"),
    ],
)
def test_columns_of_alleles_are_no_samples(headings, cells, tmp_path):
    text = f"{headings} p q r\n1 10 {cells} A/A A/G G/G\n1 20 {cells} G/G A/A A/A\n"
    found = load(write(tmp_path / "a", text.replace(" ", "\t")), snps_in_rows=True)
    assert (found.samples, found.sites["position"].tolist()) == (["p", "q", "r"], [10, 20])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("snp,A1,A2,p,q\nx,A,G,AA,AG\ny,C,T,CT,TT\n", "head them allele1 and allele2"),
        ("snp,A1,A2,A3,A4\nx,AA,GG,AA,AG\ny,CC,TT,CT,TT\n", None),
        ("snp,p,q,r\nx,A,H,B\ny,A,C,C\n", "dominant calls"),
    ],
)
def test_letters_that_may_be_no_homozygotes(text, words, tmp_path):
    warnings = load(write(tmp_path / "a", text), snps_in_rows=True).tally.warnings
    assert [words in warning for warning in warnings] == [True] * bool(words)


def test_a_third_allele_is_skipped_by_a_scan_and_refused_by_solve(tmp_path):
    path = write(tmp_path / "a", "AA AG AA\nAC GT AN\nCC GG AT\n")
    found = load(path)
    assert (found.tally.skipped, found.tally.calls["half_calls"]) == ({"multiallelic": 1}, 1)
    assert whole_matrix(found).T.tolist() == [[0, 2, 1], [0, -1, 2]]
    with pytest.raises(InputError, match="SNP 2 has more than two alleles"):
        read_text_matrix(path)


def test_the_alleles_show_which_way_a_table_lies(tmp_path):
    with pytest.raises(InputError, match="; use --snps-in-rows"):
        load(write(tmp_path / "a", "AA AG GG\nCC CT TT\nCC CC CA\n"))
    with pytest.raises(InputError, match="leave out --snps-in-rows"):
        load(write(tmp_path / "a", "AA CC CC\nAG CT CC\nGG TT CA\n"), snps_in_rows=True)


def test_a_stray_cell_is_named(tmp_path):
    with pytest.raises(InputError, match="line 3, column 3: 'AZ' is not a call; write AA, AG"):
        load(write(tmp_path / "a", "id,x,y\np,AA,AG\nq,AG,AZ\nr,AG,GG\n"))


@pytest.mark.parametrize(
    ("header", "is_doubted"),
    [
        ("", True),
        ("id,x,x.1,y,y.1\n", True),
        ("id,x_a,x_b,y_a,y_b\n", True),
        ("id,m1,m2,m3,m4\n", False),
    ],
)
def test_a_column_for_each_allele_draws_a_warning(header, is_doubted, tmp_path):
    found = load(write(tmp_path / "a", header + "p1,A,G,C,C\np2,A,A,C,T\np3,G,G,T,T\n"))
    assert any("come in pairs" in warning for warning in found.tally.warnings) == is_doubted


def test_digits_beside_columns_of_letters_stay_digits(tmp_path):
    path = write(tmp_path / "a", "snp,ref,alt,a,b\nx,A,G,0,2\ny,C,T,NA,1\n")
    assert read_text_matrix(path, snps_in_rows=True).matrix.tolist() == [[0, -1], [2, 1]]


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_files_that_r_writes(tmp_path):
    program = """
        m <- matrix(c("AA", "AG", "C/T", NA, "TT", "CC"), 2)
        dimnames(m) <- list(c("p", "q"), c("x", "y", "z"))
        write.csv(m, "1"); write.csv2(m, "2"); write.table(m, "3"); write.table(t(m), "4")
    """
    subprocess.run(["Rscript", "-"], input=program, text=True, cwd=tmp_path, check=True)
    for name in "1234":
        found = load(tmp_path / name, snps_in_rows=name == "4")
        assert whole_matrix(found).tolist() == [[0, 2, 1], [2, -1, 0]]
        assert (found.samples, found.snp_ids(0, 3)) == (["p", "q"], ["x", "y", "z"])
