import gzip
import logging
import shutil
import subprocess

import numpy as np
import pytest

from examples import parse, tree_matrix
from files import load, places, whole_matrix, write
from pphscan.errors import InputError
from pphscan.formats.text_matrix import read_text_matrix
from pphscan.formats.text_matrix.source import looks_like_text_matrix

MATRIX = parse("012 2?0").tolist()
SAMPLES, SNPS = ["a", "b"], ["x", "y", "z"]


@pytest.fixture
def read(tmp_path):
    def read(content, name="matrix.txt", coding=None, snps_in_rows=False):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_text_matrix(tmp_path / name, coding, snps_in_rows)

    return read


LAYOUTS = [
    ("012\n2?0\n", None, None),
    ("# note\n2 3\n012 \n\n2?0", None, None),
    ("012\n2.0", None, None),
    (">a\n012\n>b\n2?0\n", SAMPLES, None),
    ("a\n0 1 2\nb\n2 ? 0\n", SAMPLES, None),
    ("1\n012\n2\n2?0\n", ["1", "2"], None),
    ("a 012\nb 2?0\n", SAMPLES, None),
    (" 0  1 2\n 2 -1 0\n", None, None),
    ("0,1,2,\n2,,0,\n,,,\n", None, None),
    ("x\ty\tz\n0\t1\t2\n2\tNA\t0\n", None, SNPS),
    ('"x" "y" "z"\n"a" 0 1 2\n"b" 2 NA 0\n', SAMPLES, SNPS),
    ("My data;;;\nid;x;y;z\na;0,0;1,0;2,0\nb;2,0;;0,0\n", SAMPLES, SNPS),
    (",0,1,2\n0,0,1,2\n1,2,,0\n", ["0", "1"], ["0", "1", "2"]),
    ('id,10,20,30\n"a, jr",0,1,2\nb,2,.,0\n', ["a, jr", "b"], ["10", "20", "30"]),
    ("2 3\n0 1 2\n2 ? 0\n", None, None),
    ("3,2,,\nid,x,y,z\na,0,1,2\nb,2,?,0\n", SAMPLES, SNPS),
    ("2\n3\na\n012\nb\n2?0\n", SAMPLES, None),
    ("#id x y z\na 0 1 2\nb 2 ? 0\n", SAMPLES, SNPS),
    ('"","x","y","z"\n"#1",0,1,2\n"#2",2,NA,0\n', ["#1", "#2"], SNPS),
    ('"","id","x","y","z"\n"1","a",0,1,2\n"2","b",2,NA,0\n', SAMPLES, SNPS),
    ("id,y,z\na,0,1,2\nb,2,,0\n", SAMPLES, ["id", "y", "z"]),
    ("id,Sex,pheno,x,y,z\na,1,2,0,1,2\nb,2,1,2,,0\n", SAMPLES, SNPS),
    ("FID IID sex x y z status\nf a M 0 1 2 case\nf b F 2 ? 0 control\n", SAMPLES, SNPS),
]


@pytest.mark.parametrize(("text", "samples", "snps"), LAYOUTS)
def test_layouts(read, text, samples, snps):
    table = read(text)
    assert (table.matrix.tolist(), table.samples, table.snps) == (MATRIX, samples, snps)
    assert looks_like_text_matrix(text.encode())


@pytest.mark.parametrize(
    ("text", "rows"), [("1\n2\n0\n", "1 2 0"), ("a,1\nb,2\n", "1 2"), ("0 1 2", "012"), ("2", "2")]
)
def test_one_snp_or_one_individual(read, text, rows):
    assert np.array_equal(read(text).matrix, parse(rows))


@pytest.mark.parametrize(
    "missing", "? . NA na N/A n/a #N/A NaN nan -1 -1.0 \N{MINUS SIGN}1".split()
)
def test_codes_for_a_missing_call(read, missing):
    assert read(f"0,1,2\n2,{missing},0\n").matrix.tolist() == MATRIX


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\r", "\r\n"])
def test_encodings(read, encoding, newline):
    table = read(gzip.compress(f"é 012{newline}b 2?0{newline}".encode(encoding)))
    assert (table.matrix.tolist(), table.samples) == (MATRIX, ["é", "b"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("012\n20\n000\n", "line 2, column 3: this row has 2 calls, not 3"),
        ("01\n012\n000\n", "line 1, column 3"),
        ("0x2\n210\n", "line 1, column 2: 'x'"),
        ("0 x 2\n2 1 0\n", "line 1, column 2: 'x'"),
        ("x 1 2\n2 1 0\n", "line 1, column 1: 'x'"),
        ("a,0,1\n\nb,2,3\n", "line 3, column 3: '3'"),
        ("w x y z v\n0 1 2\n", "line 1 has 5 names"),
        ("\n", "no genotypes"),
        ("a..", "line 1, column 1: 'a'"),
        ("id,x,sex,y\na,0,M,1\nb,1,F,5\n", "line 3, column 4: '5'"),
        ("id,x,y,z\na,-9,-9,0\nb,1,0,0\n", "line 2, column 2: '-9'"),
        ("40 5\n0 1 2 0 0\n2 0 0 1 1\n", "size as 40 by 5, but 2 rows of 5"),
        ("snp,chrom,pos,a,b\nx,1,500,0,1\n", "--snps-in-rows"),
        ("FID IID PAT MAT SEX PHENOTYPE x_A\n", "a header but no genotypes"),
        ("FID IID PAT MAT SEX PHENOTYPE\nf a 0 0 1 -9\n", "names but no calls"),
        ("FID IID PAT MAT SEX PHENOTYPE x_A x_HET\nf a 0 0 1 -9 1 1\n", "--recode A, not AD"),
        ("id,x,y\n#1,0,1\n#2,1,1\n", "starts with # is a comment"),
    ],
)
def test_slips_are_named(read, text, message):
    with pytest.raises(InputError, match=rf"matrix\.txt: .*{message}"):
        read(text)


def test_plink_raw(read):
    table = read(
        "FID IID PAT MAT SEX PHENOTYPE x_A y_C z_G(/T)\nf a 0 0 1 -9 0 2 1\nf b 0 0 2 -9 1 NA 0\n"
    )
    assert (table.matrix.tolist(), table.samples, table.snps) == (MATRIX, SAMPLES, SNPS)
    assert table.counted_alleles == ["A", "C", "G"]


def test_vcftools_012(read, tmp_path):
    (tmp_path / "out.012.indv").write_text("a\nb\n")
    (tmp_path / "out.012.pos").write_text("1\t5\n1\t9\nX\t2\n")
    table = read("0\t0\t2\t1\n1\t1\t-1\t0\n", "out.012")
    assert (table.matrix.tolist(), table.samples) == (MATRIX, SAMPLES)
    assert (table.contigs, table.positions) == (["1", "1", "X"], [5, 9, 2])


@pytest.mark.parametrize(
    ("places", "snps_in_rows", "message"),
    [
        ("1\t5\n1\t9\n", False, "lists 2 SNPs, but the matrix has 3"),
        ("1\t5\n1\tnine\nX\t2\n", False, "line 2: write a contig and a position"),
        ("1\t5\n1\t9\nX\t2\n", True, "leave out --snps-in-rows"),
    ],
)
def test_a_012_file_that_does_not_fit(read, tmp_path, places, snps_in_rows, message):
    (tmp_path / "out.012.pos").write_text(places)
    with pytest.raises(InputError, match=message):
        read("0\t0\t2\t1\n1\t1\t-1\t0\n", "out.012", snps_in_rows=snps_in_rows)


@pytest.mark.parametrize("written", ["pph", "dosage"])
@pytest.mark.parametrize("coding", ["pph", "dosage"])
def test_the_wrong_coding_draws_a_warning(read, caplog, written, coding):
    matrix = tree_matrix(np.random.default_rng(0), 40, 30)
    digits = matrix if written == "pph" else np.array([0, 2, 1])[matrix]
    table = read("\n".join("".join(map(str, row)) for row in digits), coding=coding)
    assert (f"--coding {written}" in caplog.text) == (written != coding)
    assert np.array_equal(table.matrix, matrix) == (written == coding)


@pytest.mark.parametrize(
    "head",
    [
        b">seq 1\nACGTACGT\nACGT\n",
        b"%PDF-1.4\n1 0 obj\n",
        b"Dear all,\nsee the 2 files.\n",
        b"\x1f000",
    ],
)
def test_other_files_are_not_matrices(head):
    assert not looks_like_text_matrix(head)


@pytest.mark.parametrize(
    ("text", "n_rows", "warning"),
    [
        ("id,x,y\n#1,0,0\n#2,0,1\nc,1,0\n", 1, "each of 2 lines, from line 2 on, is skipped"),
        ("012\n#210\n", 1, "line 2 is skipped as a comment"),
        ("id,sex,x,y\na,1,0,0\nb,2,0,1\n", 2, "headed 'sex' are not read"),
        ("a,-9,-9,-9\nb,0,1,2\nc,0,0,0\n", 2, "line 1 is taken for a header"),
        ("a,N,N,0\nb,0,1,2\nc,0,0,0\n", 2, "line 1 is taken for a header"),
        ("9 3\n0 1 2\n0 0 0\n1 1 0\n", 3, "column 1 is taken for names"),
        ("2 2\n0 1\n1 0\n", 3, "if it is the size"),
        ("0,1\n,\n1,0\n", 2, "line 2 is skipped for having only empty cells"),
        ("0\t1\t1\n1\t0\t1\n", 2, "name the file *.012"),
        ("id,x,y\na,-1,0\nb,1,1\n", 2, "--coding centered"),
        ("marker,a,b\nx,0,1\ny,1,0\n", 2, "use --snps-in-rows"),
        ("a b\nrs1 0 1\nchr1:50 1 0\n", 2, "use --snps-in-rows"),
        ("# version 2\nid,x,y,z\na,,,\nb,0,1,2\n,,,\nc,-1,1,0\n", 3, None),
    ],
)
def test_each_doubt_draws_one_warning(read, caplog, text, n_rows, warning):
    assert len(read(text).matrix) == n_rows
    assert [warning in message for message in caplog.messages] == ([True] if warning else [])


def test_one_line_says_how_the_file_was_read(read, caplog):
    caplog.set_level(logging.INFO, "pphscan")
    read("2 3\nid x y z\na 0 1 2\nb 2 -1 0\n")
    assert [message.partition(" is read as ")[2] for message in caplog.messages] == [
        "a matrix with a row per individual, its size at the top, a header on line 2, names in "
        "column 1: 2 individuals by 3 SNPs; 2 is the heterozygote (--coding pph), and -1 is missing"
    ]


@pytest.mark.parametrize("share_of_hets", [0, 0.02])
@pytest.mark.parametrize("written", ["pph", "dosage"])
def test_inbred_lines_are_advised_their_own_coding(read, caplog, written, share_of_hets):
    rng = np.random.default_rng(0)
    lines = (rng.random((40, 60)) < rng.uniform(0.1, 0.5, 60)).astype(int)
    matrix = np.where(rng.random(lines.shape) < share_of_hets, 2, lines)
    digits = matrix if written == "pph" else np.array([0, 2, 1])[matrix]
    text = "\n".join(" ".join(map(str, row)) for row in digits)
    assert np.array_equal(read(text, coding=written).matrix, matrix)
    assert not caplog.messages
    read(text)
    assert [text.endswith("--coding dosage") for text in caplog.messages] == [True] * (
        written == "dosage"
    )


def test_the_centered_coding(read, caplog):
    assert read("-1 1 0\n0 NA -1.0\n", coding="centered").matrix.tolist() == MATRIX
    assert not caplog.messages
    with pytest.raises(InputError, match=r"line 2, column 3: .*this is 2"):
        read("a -1 1\nb 0 2\n", coding="centered")


def test_snps_in_rows(read, caplog):
    table = read("marker a b\nx 0 2\ny 1 ?\nz 2 0\n", snps_in_rows=True)
    assert (table.matrix.tolist(), table.samples, table.snps) == (MATRIX, SAMPLES, SNPS)
    assert not caplog.messages
    read("id rs1 rs2\na 0 1\n", snps_in_rows=True)
    assert "leave out --snps-in-rows" in caplog.text


def test_rows_of_snps_may_give_their_places(tmp_path):
    text = "snp,chr,pos,a,b\n0,X,3e+05,0,2\n1,,5,0,1\n2,2,7,1,0\n"
    found = load(write(tmp_path / "a", text), snps_in_rows=True, coding="dosage")
    assert (places(found), found.tally.skipped) == ([("X", 300_000), ("2", 7)], {"unplaced": 1})
    assert (whole_matrix(found).tolist(), found.samples) == ([[0, 2], [1, 0]], SAMPLES)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_files_that_r_writes(tmp_path):
    program = """
        m <- matrix(c(0, 2, 1, NA, 2, 0), 2, dimnames = list(c("a", "b"), c("x", "y", "z")))
        write.csv(m, "1"); write.csv2(m, "2"); write.table(m, "3")
        write.table(m, "4", sep = "\t", quote = FALSE, col.names = NA, na = "")
        write.csv(data.frame(id = rownames(m), sex = 1:2, m, row.names = NULL), "5")
        write.csv(t(m), "6"); saveRDS(m, "7"); save(m, file = "8.RData", compress = "xz")
    """
    subprocess.run(["Rscript", "-"], input=program, text=True, cwd=tmp_path, check=True)
    for name in "123456":
        table = read_text_matrix(tmp_path / name, snps_in_rows=name == "6")
        assert (table.matrix.tolist(), table.samples, table.snps) == (MATRIX, SAMPLES, SNPS)
    for name in ("7", "8.RData"):
        with pytest.raises(InputError, match="R data"):
            load(tmp_path / name)


def test_rows_of_snps_without_names_draw_a_warning(read, caplog):
    rng = np.random.default_rng(0)
    for n_individuals, n_snps in ((30, 80), (80, 30)):
        dosages = rng.binomial(2, rng.uniform(0.02, 0.6, n_snps), (n_individuals, n_snps))
        tall = dosages if n_individuals > n_snps else dosages.T
        caplog.clear()
        read("\n".join(" ".join(map(str, row)) for row in tall), coding="dosage")
        assert ("--snps-in-rows" in caplog.text) == (n_snps > n_individuals)


def test_a_column_of_other_facts_is_named(read):
    with pytest.raises(InputError, match=r"column 3: '1\.7' .* remove the column 'height'"):
        read("id,disease,height,x,y\na,1,1.7,0,1\nb,0,1.6,2,0\n")
