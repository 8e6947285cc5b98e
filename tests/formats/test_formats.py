"""HapMap text, the output of ms, and how formats are recognised or refused."""

import bz2
import gzip
import io
import re
import shlex
import shutil
import subprocess
import sys
import zipfile
from contextlib import redirect_stdout

import numpy as np
import pytest

from files import load, mosaic, places, vcf_text, whole_matrix, write
from pphscan.errors import InputError
from pphscan.formats import batches
from pphscan.formats.sources import check_is_text_matrix
from test_plink import copies_of_c, plink
from writers import alt_copies, hapmap_text, ms_text

MATRIX = mosaic(4, n_individuals=9, n_snps=12, missing=0.1, trees=3)
PLACES = [("1", 100 * snp + 100) for snp in range(12)]
TEXT = hapmap_text(MATRIX)
TEN_COLUMNS = (
    TEXT.replace("assembly#", "genome_build")
    .replace("panelLSID\tQCcode", "QC_code")
    .replace("+\tNA", "+")
    .replace("\t", " ")
)

HAPMAPS = {
    "two letters": TEXT,
    "one letter": hapmap_text(MATRIX, "A C M N".split()),
    "mixed lengths": hapmap_text(MATRIX, ["a", "C/C", "AC", ""]),
    "dashes for missing": hapmap_text(MATRIX, "AA CC AC --".split()),
    **{f"{code} for missing": hapmap_text(MATRIX, ["AA", "CC", "AC", 2 * code]) for code in "X?.0"},
    "labels": hapmap_text(MATRIX, "AA BB AB NN".split(), "A/B"),
    "TASSEL's indels": hapmap_text(MATRIX, "+ - 0 N".split(), "+/-"),
    "no alleles listed": hapmap_text(MATRIX, alleles="NA"),
    "TASSEL's notes": "##SAMPLE=<ID=s0,Pop=x>\n" + TEXT,
    "a note for each of many lines": '##SAMPLE=<ID=s0,Pop=x>\n"##SAMPLE=<a,b>"\n' * 9000 + TEXT,
    "Haploview's ten columns": TEN_COLUMNS,
    "ten columns, without QCcode": TEXT.replace("\tQCcode", "").replace("+\tNA", "+"),
    "four columns": re.sub(r"strand.*QCcode\t|\+\t(NA\t){6}", "", TEXT),
    "a renamed column, and no QCcode": TEXT.replace("center", "lab")
    .replace("\tQCcode", "")
    .replace("+\tNA", "+"),
    "R's row names": re.sub(r"(?m)^rs(\d+)", r'"\1"\trs\1', TEXT),
    "row names under an empty heading": ","
    + re.sub(r"(?m)^rs(\d+)", r"\1,rs\1", TEXT).replace("\t", ","),
    "a renamed column before QCcode": TEXT.replace("center", "lab"),
    "spaces": TEXT.replace("\t", " ").replace("alleles", "SNPalleles").replace("\n", " \n"),
    "spreadsheet": "\ufeff" + TEXT.replace("\t", ";").replace("\n", ";;\r\n") + ";;;\r\n",
    "R": re.sub(r"([^\t\n]+)", r'"\1"', TEXT.replace("#", ".")).replace('"NN"', "NA"),
    "a comment": "# chip 7\n" + TEXT,
    "a header after a hash": "#" + TEXT,
    "renamed columns": TEXT.replace("rs#\talleles", "SNP\tallele"),
    "joined files": TEXT.replace("rs5\t", TEXT.partition("\n")[0] + "\nrs5\t"),
    "utf-16": TEXT.encode("utf-16"),
    "gzip": gzip.compress(TEXT.encode()),
}


@pytest.mark.parametrize("name", HAPMAPS)
def test_hapmap_files(name, tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "_MOST_SNPS_IN_A_BATCH", 5)
    found = load(write(tmp_path / "a", HAPMAPS[name]))
    assert np.array_equal(whole_matrix(found), MATRIX)
    assert (places(found), found.samples) == (PLACES, [f"s{index}" for index in range(9)])
    assert set(found.sites["ref"]) == set(found.sites["allele0"]) == {ord("A")}
    assert found.snp_ids(0, 2) == ["rs0", "rs1"]


@pytest.mark.parametrize("code", ["RAG", "YCT", "SCG", "WAT", "KGT", "MAC"])
def test_iupac_letters_and_the_order_of_the_listed_alleles(code, tmp_path):
    both, alt, ref = code
    found = load(write(tmp_path / "a", hapmap_text(MATRIX, [ref, alt, both, "N"], f"{ref}/{alt}")))
    assert np.array_equal(whole_matrix(found), MATRIX)
    assert found.sites[["ref", "allele1"]][0].tolist() == (ord(ref), ord(alt))


@pytest.mark.parametrize("text", [TEN_COLUMNS, HAPMAPS["ten columns, without QCcode"]])
def test_a_first_sample_called_qc1_is_no_leading_column(text, tmp_path):
    assert load(write(tmp_path / "a", text.replace("s0", "QC1", 1))).samples[:2] == ["QC1", "s1"]


@pytest.mark.parametrize("name", ["Panel", "center", "Build", "QC", "QC_pool"])
@pytest.mark.parametrize("layout", ["ten columns, without QCcode", "four columns"])
def test_a_first_sample_may_be_called_as_a_leading_column_is(name, layout, tmp_path):
    found = load(write(tmp_path / "a", HAPMAPS[layout].replace("s0", name, 1)))
    assert found.samples[:2] == [name, "s1"]
    assert np.array_equal(whole_matrix(found), MATRIX)


def test_a_first_sample_called_panel_may_start_with_a_missing_call(tmp_path):
    text = HAPMAPS["ten columns, without QCcode"].replace("s0", "Panel", 1)
    found = load(write(tmp_path / "a", re.sub(r"\t[ACN]{2}\t", "\tNA\t", text, count=1)))
    assert found.samples[:2] == ["Panel", "s1"]


def test_a_leading_column_that_passes_for_a_sample_is_warned_of(tmp_path):
    [warning] = load(write(tmp_path / "a", TEXT.replace("QCcode", "note"))).tally.warnings
    assert "10 columns before its samples, of which the first is 'note'" in warning


def test_a_vcf_may_have_any_number_of_notes_too(tmp_path):
    text = "##SAMPLE=<ID=s0,Pop=x>\n" * 9000 + vcf_text(MATRIX)
    assert np.array_equal(whole_matrix(load(write(tmp_path / "a", text))), MATRIX)


def test_hapmap_records_that_are_skipped(tmp_path):
    lines = TEXT.splitlines(keepends=True)
    lines[1] = lines[1].replace("\t1\t100\t", "\t0\t100\t")
    lines[2] = lines[2].replace("NA\t" * 6, "NA\t" * 5 + "QC-\t")
    lines[3] = lines[3][:-12] + "AA\tCC\tGG\tAA\n"
    found = load(write(tmp_path / "a", "".join(lines)))
    assert found.tally.skipped == {"unplaced": 1, "filtered": 1, "multiallelic": 1}


def test_a_hapmap_file_without_positions_is_read_in_order(tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "_MOST_SNPS_IN_A_BATCH", 5)
    found = load(write(tmp_path / "a", re.sub(r"\d+00\t", "NA\t", TEXT)))
    assert places(found) == [("1", snp + 1) for snp in range(12)]
    assert "order counts" in found.tally.warnings[0]


REPLICATES = """./ms 5 3 -t 2 -r 1 1000 -T -L
7 8 9

//
[400](1:0.1,2:0.1);
time:\t0.5\t1.2
segsites: 4
positions: 0.0000 0.2500 0.2500 0.2504
1000
0100
0110
0111
1001

//
segsites: 0

//\t0.3
segsites: 1
positions: 1.0000
0
0
0
0
1
"""


def test_ms_replicates_by_hand(tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "_MOST_SNPS_IN_A_BATCH", 3)
    found = load(write(tmp_path / "a", REPLICATES))
    assert places(found) == [("1", 1), ("1", 250), ("1", 251), ("1", 252), ("3", 1000)]
    assert whole_matrix(found).tolist() == [[2, 2, 0, 0, 0], [0, 1, 1, 2, 0], [1, 0, 0, 1, 1]]
    assert found.root("aa", 0, 5).tolist() == found.root("ref", 0, 5).tolist() == [0] * 5
    assert ["the last is a haploid" in warning for warning in found.tally.warnings] == [True]
    phased = whole_matrix(load(tmp_path / "a", use_phase=True))
    assert phased[:, :2].T.tolist() == [[1, 0, 0, 0, 1, -1], [0, 1, 1, 1, 0, -1]]


def test_ms_positions_above_one_are_base_pairs(tmp_path):
    found = load(write(tmp_path / "a", "//\nsegsites: 3\npositions: 0.4 12.2 900\n010\n101\n"))
    assert places(found) == [("1", 1), ("1", 12), ("1", 900)]


def test_ms_runs_that_were_joined_or_cut_short(tmp_path):
    found = load(write(tmp_path / "a", REPLICATES + REPLICATES.rpartition("//")[0]))
    assert found.contigs == ["1", "3", "4"]
    assert any("only 5 of its command's 6" in warning for warning in found.tally.warnings)


def ms_run(command, places="0.25 0.5", slashes="//"):
    return f"{command}\n1 2 3\n\n{slashes}\nsegsites: 2\npositions: {places}\n01\n10\n"


@pytest.mark.parametrize(
    ("command", "length"),
    [
        ("ms 2 1 -t 5", 1_000_000),
        ("ms 2 1 -t 5 -r 20 4000", 4000),
        ("/my tools/ms.exe 2 1 -r 20 4000 -t 5", 4000),
        ("scrm 2 1 -t 5 -r 20 1e5", 100_000),
        ("scrm-1.7.4 2 1 -r 2e1 2.5E+04 -l 100r", 25_000),
        ("mspms 2 1 --recombination 20 4000.0", 4000),
        ("ms 2 1 -r 20 1e+005 -f a/b", 100_000),
        ("python simulate.py 2 1 -t 5 -r 20 4000", 4000),
        ("java -jar msms.jar -ms 2 1 -t 5 -r 20 4000", 4000),
        ("./macs 2 4e3 -t .001 -r .001 -h 1e2", 4000),
        ("/discoal - copy/ms 2 1 -t 5 -r 20 4000", 4000),
        ("./discoal 2 1 4000 -t 5", 4000),
        ("discoal 2 1 4000 -t 5 -r 20 -ws 0", 4000),
        ("ms -N 1000 -ms 2 1 -r 20 4000 -SAA 100  [3.2rc Build:162]", 4000),
        ("ms -oAFS jAFS 2 1 -r 20 4000  [3.2rc Build:147]", 4000),
        ("ms 2 1 -r 20 -t 5  [3.2rc Build:162]", 1_000_000),
        ("ms 2 1 -r 20 0", 1_000_000),
    ],
)
def test_the_locus_has_the_length_that_its_simulator_was_given(command, length, tmp_path):
    found = load(write(tmp_path / "a", ms_run(command)))
    assert (places(found), found.tally.warnings) == ([("1", length / 4), ("1", length / 2)], [])


def test_each_joined_run_and_each_replicate_has_its_own_length(tmp_path):
    runs = [
        ms_run("ms 2 1 -r 1 400"),
        ms_run("ms 2 1 -t 5"),
        ms_run("discoal 2 1 800"),
        ms_run("scrm 2 1 -r 1 400 -SC abs", places="0.25 0.9"),
        ms_run("ms 2 1 -t tbs -r 1 tbs", slashes="//\t5\t40"),
        ms_run("ms 2 1 -t 5"),
    ]
    found = load(write(tmp_path / "a", "".join(runs)))
    assert found.sites["position"][1::2].tolist() == [200, 500_000, 400, 2, 20, 500_000]


@pytest.mark.parametrize("command", ["ms 4 2 -t 5", "ms -N 9 -ms 4 2 -t 5"])
def test_the_command_says_how_many_haplotypes_and_replicates_to_expect(command, tmp_path):
    with pytest.raises(InputError, match="2 haplotypes, not 4"):
        load(write(tmp_path / "a", ms_run(command)))
    [warning] = load(write(tmp_path / "a", ms_run(command) + "00\n11\n")).tally.warnings
    assert "only 1 of its command's 2" in warning


def test_what_mspms_writes(tmp_path):
    from msprime.cli import mspms_main

    with redirect_stdout(io.StringIO()) as output:
        mspms_main("8 3 -t 30 -r 5 50000 -T -p 2 -seeds 1 2 3".split())
    text = "mspms 8 3 -r 5 50000\n" + output.getvalue().partition("\n")[2]
    replicates = [re.findall(r"(?m)^[01]+$", part) for part in text.split("//")[1:]]
    haplotypes = np.hstack([[[*map(int, row)] for row in rows] for rows in replicates])
    found = load(write(tmp_path / "a", text))
    assert np.array_equal(alt_copies(whole_matrix(found)), haplotypes[::2] + haplotypes[1::2])
    assert found.contigs == ["1", "2", "3"]


def test_ms_output_may_be_piped_and_loads_no_other_reader():
    program = (
        "import sys; from pphscan.formats.sources import open_source, Filters\n"
        "with open_source('-', Filters()) as source: print(source.samples, *sys.modules)"
    )
    for text, samples in ((ms_text(MATRIX[:2] % 3), "'1', '2'"), (vcf_text(MATRIX[:1]), "'s0'")):
        command = [sys.executable, "-c", program]
        environment = {"PYTHONPATH": ":".join(sys.path)}
        done = subprocess.run(command, input=text, capture_output=True, text=True, env=environment)
        assert done.returncode == 0, done.stderr
        assert done.stdout.startswith(f"[{samples}]")
        assert not re.search(r"formats\.(plink|hapmap|text_matrix|trees|foreign)", done.stdout)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT[:-4], "line 13 has 8 calls, but the header names 9"),
        (TEXT[:-3] + "AZ\n", "line 13: sample 's8' has 'AZ'"),
        (hapmap_text(MATRIX, "0 2 1 N".split()), "which is no call"),
        (TEXT.replace("\t300\t", "\t3x\t"), "line 4: '3x' is no position"),
        (TEXT.replace("center\t", ""), "line 2 has 10 calls, but the header names 9"),
        (REPLICATES[:-2], "line 18 has 4 haplotypes, not 5"),
        (REPLICATES.replace("1001\n", ""), "line 4 has 4 haplotypes, not 5"),
        (REPLICATES.replace("0110", "0120"), "line 11: '0120' is not a haplotype"),
        (REPLICATES.replace(" 0.2504", ""), "3 positions for 4"),
        (REPLICATES.replace("0.2504", "0.1"), "line 8: the positions are not rising"),
        ("ms 2 1 -T\n1\n\n//\n(1:1,2:1);\n", "simulate mutations"),
    ],
    ids=lambda value: value[-12:],
)
def test_damaged_files_are_refused(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        load(write(tmp_path / "a", text))


def workbook():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as book:
        book.writestr("xl/workbook.xml", "<workbook/>")
    return content.getvalue()


@pytest.mark.parametrize(
    ("names", "content", "message"),
    [
        ("a.geno a.snp a.ind", "012\n210\n", "an EIGENSTRAT file.*convertf"),
        ("a.geno", "012\n290\n", "an EIGENSTRAT file"),
        ("a", b"GENO      40      60 1a2b 3c4d\0\0", "a packed EIGENSTRAT"),
        ("a.hap a.legend", "0 1 1 0\n1 1 0 0\n", "IMPUTE.*--legend"),
        ("a", "f a 0 0 1 -9 A A C G\n", r"a pedigree file.*a\.ped"),
        ("a.bed", "chr1\t100\t200\n", "a BED file of regions"),
        ("a", workbook(), "a workbook.*CSV"),
        ("a", gzip.compress(b"X\n\0\0\0\3"), "R data"),
        ("a", b"COREARRAYx0A\0", "a GDS file"),
        ("a", b"\x89HDF\r\n\x1a\n", "an HDF5 file"),
        ("a", gzip.compress(b"BAM\1\0\0"), "aligned reads"),
        ("a", "*,*,*,P1\n*,*,*,A\nAlleleID,SNP,RepAvg,s\n1|F,A>G,1,2\n", "a DArT report.*gl2vcf"),
        ("a", "AlleleID,CloneID,AlleleSequence,s\n1|F,1,TGCAG,2\n", "a DArT report"),
        ("a", ",,,P1\nCloneID,SNP,CallRate,s\n1,A>G,1,2\n", "a DArT report"),
        ("a", "scrm 2 1\n1\n\n//\ntransposed segsites: 1\n", "without -transpose-segsites"),
        ("a", ">seq 1\nACGTACGT\n", "a FASTA file"),
        ("a", "@read1\nACGT\n+\nIIII\n", "a FASTQ file"),
        ("a", b"\x93NUMPY\1\0", "a NumPy array"),
        ("a", b"PAR1\x15\x04", "a Parquet or Arrow table"),
        ("a", "[Header]\nGSGT Version\t2.0\n", "an Illumina final report"),
        ("a", "<!DOCTYPE html>\n<p>Sign in", "a web page"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_other_formats_are_refused_by_name(names, content, message, tmp_path):
    path, *_ = (write(tmp_path / name, content) for name in names.split())
    for read in (load, lambda path: check_is_text_matrix(str(path))):
        with pytest.raises(InputError, match=message):
            read(path)


def test_a_zarr_store_is_named(tmp_path):
    write(tmp_path / ".zgroup", "{}")
    with pytest.raises(InputError, match="Zarr"):
        load(tmp_path)


def test_solve_is_told_of_formats_that_only_a_scan_reads(tmp_path):
    check_is_text_matrix(str(write(tmp_path / "a.geno", "## notes\n012\n210\n")))
    with pytest.raises(InputError, match="a VCF, not a text matrix"):
        check_is_text_matrix(str(write(tmp_path / "a", vcf_text(MATRIX))))


@pytest.mark.parametrize(
    ("export", "name"),
    [
        ("bgen-1.2 ref-first", "b c.bgen"),
        ("oxford ref-first", "b c.gen"),
        ("haps ref-first", "b c.haps"),
        ("hapslegend ref-first", "b c.haps"),
        ("Av", "b c.traw"),
        ("tped", "b c.tped"),
    ],
)
def test_the_advised_command_converts_the_file(export, name, tmp_path):
    matrix = mosaic(5, n_individuals=9, n_snps=12, trees=3)
    write(tmp_path / "a.vcf", re.sub(r"(?<=[01])/", "|", vcf_text(matrix)))
    options = ["--export", *export.split(), "--make-just-fam", "--out", "b c"]
    plink("plink2", tmp_path, "--vcf", "a.vcf", *options)
    with pytest.raises(InputError, match="convert it with: ") as refusal:
        load(tmp_path / name)
    command = str(refusal.value).partition("with: ")[2].partition(" (")[0]
    program, *words = shlex.split(command.replace("CHROMOSOME", "1"))
    plink(program if shutil.which(program) else "plink1.9", tmp_path, *words)
    found = load(tmp_path / ("b c.pgen" if program == "plink2" else "b c.bed"))
    assert np.array_equal(copies_of_c(found), alt_copies(matrix))
    assert places(found) == PLACES


@pytest.mark.parametrize(
    ("pack", "message"),
    [
        (lambda data: bz2.compress(data, 1), "bzip2 file; unpack it"),
        (lambda data: gzip.compress(gzip.compress(data)), "gzipped twice"),
    ],
)
def test_other_packing_is_named(pack, message, tmp_path):
    with pytest.raises(InputError, match=message):
        load(write(tmp_path / "a", pack(vcf_text(MATRIX).encode())))
