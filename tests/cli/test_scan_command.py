"""`pphscan scan`: its files, and what it says of bad input."""

import gzip
import re
from pathlib import Path

import numpy as np
import pysam
import pytest

import definition
from examples import parse
from files import (
    COLUMNS,
    hard_matrix,
    mosaic,
    pphscan,
    rows_of,
    summary_of,
    vcf_text,
    write,
    write_bcf,
    write_bgzip,
    write_plink,
)
from pphscan.cli.main import main
from pphscan.formats import records
from pphscan.io import lines

MATRIX = mosaic(1, n_individuals=5, n_snps=40, missing=0.05)
TEXT = vcf_text(MATRIX)
HEADER_LINES = sum(line.startswith("#") for line in TEXT.splitlines())


def scan(folder, content, *flags):
    path = content if isinstance(content, Path) else write(folder / "in.vcf", content)
    return main(["scan", str(path), "--out", str(folder / "out"), *flags])


def test_the_three_files(tmp_path):
    matrix = parse("202201 022202 220211")
    text = vcf_text(matrix, ["a"] * 4 + ["b"] * 2, ids=["x", ".", "é", "y;z", "v", "w"])
    assert scan(tmp_path, text) == 0
    assert gzip.decompress((tmp_path / "out/intervals.tsv.gz").read_bytes()).decode() == (
        "chrom\tpos\tid\tend_pos\tn_snps\texact\n"
        "a\t100\tx\t300\t3\t1\na\t200\t.\t400\t3\t1\na\t300\té\t400\t2\t1\n"
        "a\t400\ty;z\t400\t1\t1\nb\t500\tv\t600\t2\t1\nb\t600\tw\t600\t1\t1\n"
    )
    blocks = "a\t99\t300\tblock1\na\t399\t400\tblock2\nb\t499\t600\tblock3\n"
    assert (tmp_path / "out/blocks.bed").read_text() == blocks
    expected = {"records": 6, "snps": 6, "skipped": {}, "samples": 3, "blocks": 3, "undecided": 0}
    assert summary_of(tmp_path / "out").items() >= expected.items()
    with pysam.TabixFile(str(tmp_path / "out/intervals.tsv.gz")) as table:
        assert list(table.fetch("b", 599, 600)) == ["b\t600\tw\t600\t1\t1"]
    assert len(list((tmp_path / "out").iterdir())) == 5  # With the index and the manifest.


@pytest.mark.parametrize("root", ["unknown", "REF", "aa"])
def test_roots(root, tmp_path):
    assert scan(tmp_path, TEXT.replace("PASS\t.", "PASS\tAA=C"), "--root", root) == 0
    vector = {"unknown": None, "REF": np.zeros(40, int), "aa": np.ones(40, int)}[root]
    lengths = [int(row["n_snps"]) for row in rows_of(tmp_path / "out/intervals.tsv.gz")]
    assert lengths == definition.longest_intervals(MATRIX, vector)


def test_a_root_known_at_some_snps_binds_only_there(tmp_path):
    text = vcf_text(parse("011 100 111")).replace("PASS\t.", "PASS\tAA=A")
    assert (
        scan(tmp_path, text.replace("rs1\tA\tC\t.\tPASS\tAA=A", "rs1\tA\tC\t.\t.\t."), "--root=aa")
        == 0
    )
    assert [row["n_snps"] for row in rows_of(tmp_path / "out/intervals.tsv.gz")] == ["2", "2", "1"]
    assert summary_of(tmp_path / "out")["snps_without_root"] == 1


def test_standard_input(tmp_path):
    pphscan("scan", "-", "--out", tmp_path, input=TEXT)
    assert summary_of(tmp_path)["snps"] == 40


def test_positions_from_zero_to_past_two_to_the_31(tmp_path):
    assert scan(tmp_path, vcf_text(parse("02 21"), positions=[0, 5_000_000_000])) == 0
    assert (tmp_path / "out/blocks.bed").read_text() == "1\t0\t5000000000\tblock1\n"
    table = tmp_path / "out/intervals.tsv.gz"
    assert [row["end_pos"] for row in rows_of(table)] == ["5000000000"] * 2
    assert Path(f"{table}.csi").exists()


def test_no_snps_is_an_empty_result_with_the_reasons(tmp_path, caplog):
    assert scan(tmp_path, TEXT.replace("PASS", "q10")) == 0
    assert "no SNPs are left (skipped: 40 filtered)" in caplog.text
    assert rows_of(tmp_path / "out/intervals.tsv.gz") == []
    assert summary_of(tmp_path / "out")["blocks"] == 0


def test_an_exhausted_budget_is_reported(tmp_path, caplog):
    assert scan(tmp_path, vcf_text(hard_matrix()), "--budget=0") == 0
    inexact = sum(row["exact"] == "0" for row in rows_of(tmp_path / "out/intervals.tsv.gz"))
    assert summary_of(tmp_path / "out")["undecided"] == inexact > 0
    assert f"budget ran out for {inexact} of the intervals" in caplog.text


def cut(path, size):
    return write(path, path.read_bytes()[:size])


def third_record(calls):
    return re.sub(r"(?m)(rs2\t.*GT\t).*$", lambda found: found[1] + calls, TEXT)


BAD = {
    "no such file": (lambda folder: folder / "absent.vcf", "no such file"),
    "a folder": (lambda folder: folder, "is a folder"),
    "empty": ("", "empty"),
    "FASTA": (">chr1\nACGT\n", "a FASTA file"),
    "binary": (b"l\x01\xff ....\n", "not a VCF"),
    "xz": (b"\xfd7zXZ\0" + bytes(50), "xz file"),
    "no samples": ("##fileformat=VCFv4.2\n" + COLUMNS[:-7] + "\n", "no samples"),
    "no GT": (TEXT.replace("\tGT\t", "\tDS\t"), "no record has GT"),
    "no #CHROM": (TEXT[:90], "ends before its #CHROM"),
    "spaces": (TEXT.replace("\t", " "), "with tabs"),
    "old Mac line ends": (TEXT.replace("\n", "\r"), "carriage return"),
    "cut in a line": (
        TEXT[:-9],
        f"line {HEADER_LINES + 40}, at 1:4000: 12 columns where the header has 14",
    ),
    "cut in a call": (TEXT[:-2], f"line {HEADER_LINES + 40}, at 1:4000: sample 's4'"),
    "cut gzip": (gzip.compress(TEXT.encode())[:-20], "truncated"),
    "cut bgzip": (lambda folder: cut(write_bgzip(folder / "a", TEXT), -40), "truncated"),
    "no end marker": (lambda folder: cut(write_bgzip(folder / "a", TEXT), -28), "truncated"),
    "cut BCF": (
        lambda folder: cut(write_bcf(folder / "a", write(folder / "b", TEXT), plain=True), -3),
        "truncated",
    ),
    "cut .bed": (lambda folder: cut(write_plink(folder / "a", MATRIX), -1), "truncated"),
    "cut .trees": (b"\x89KAS\r\n\x1a\n" + bytes(20), "tskit cannot load"),
    "too few columns": (third_record("0/0"), f"line {HEADER_LINES + 3}, at 1:300: 10 columns"),
    "too many columns": (
        third_record("\t".join(["0/0"] * 6)),
        f"line {HEADER_LINES + 3}, at 1:300: 15 columns",
    ),
    "no call": (third_record("0/0\t0/x\t0/0\t0/0\t0/0"), "sample 's1' has '0/x'"),
    "all polyploid": (third_record("\t".join(["0/1/1"] * 5)), "would leave none"),
    "polyploid": (third_record("0\t0\t0/1/1\t0\t0"), "at 1:300: sample 's2' has a polyploid"),
    "unlisted allele": (third_record("0/0\t0/0\t0/0\t0/2\t0/0"), "sample 's3' calls an allele"),
    "bad position": (TEXT.replace("\t300\t", "\t3e2\t"), "POS '3e2'"),
    "two headers": (
        TEXT + TEXT,
        f"line {HEADER_LINES + 41}, '##fileformat=VCFv4.2': a header line",
    ),
    "duplicate sample": (TEXT.replace("s3", "s1", 1), "'s1' is a duplicate"),
    "unknown sample": (TEXT, "unknown sample 's11'; did you mean 's1'", "--samples=s0,s11"),
    "unknown region": (TEXT, "unknown region '7:1-5'", "--region=7:1-5"),
    "chr prefix": (TEXT, "differs by the 'chr' prefix", "--region=chr1:1-500"),
}


@pytest.mark.parametrize("name", BAD)
def test_bad_input_gets_one_message_and_no_output(name, tmp_path, capsys):
    content, cause, *flags = BAD[name]
    assert scan(tmp_path, content(tmp_path) if callable(content) else content, *flags) == 1
    [message] = [line for line in capsys.readouterr().err.splitlines() if "error" in line]
    assert message.startswith(f"pphscan: error: {tmp_path}")
    assert cause in message
    assert not list(tmp_path.glob("out/*"))


def test_limits_are_refused(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(lines, "MAX_LINE_BYTES", 1 << 20)
    assert scan(tmp_path, gzip.compress((TEXT + "1\t5\t" + "A" * (20 << 20)).encode())) == 1
    assert "longer than the limit of 1 MiB" in capsys.readouterr().err
    monkeypatch.setattr(records, "MAX_SAMPLES", 4)
    assert scan(tmp_path, TEXT) == 1
    assert "more samples than the limit of 4" in capsys.readouterr().err


def test_an_input_is_never_overwritten(tmp_path, capsys):
    (tmp_path / "out").mkdir()
    regions = write(tmp_path / "out/blocks.bed", "1\t0\t500\n")
    assert scan(tmp_path, TEXT, "--region", str(regions)) == 1
    assert "would replace this input" in capsys.readouterr().err
    assert regions.read_text() == "1\t0\t500\n"
