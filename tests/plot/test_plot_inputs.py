"""The genes and p-values that `pphscan plot` reads."""

import gzip
import math
import shutil
import subprocess

import numpy as np
import pytest

from files import mosaic, write, write_plink
from pphscan.errors import InputError
from pphscan.plot.contigs import Stretch
from pphscan.plot.genes import Gene, read_genes
from pphscan.plot.gwas import read_associations

STRETCH = Stretch("chrX", 1000, 2000, ["chr1", "chrX"])

GFF3 = """##gff-version 3
X . chromosome 1 90000 . . . ID=chromosome:X
X . exon 901 1100 . - . Parent=t1,t2
X . gene 901 1900 . - . ID=g1;Name=A%3BB
X . mRNA 901 1900 . - . ID=t1;Parent=g1;Name=first
X . mRNA 901 1900 . - . ID=t2;Parent=g1
X . exon 1801 1900 . - . Parent=t2
X . ncRNA_gene 500 2500 . + . ID=g2;Name=C
X . lnc_RNA 500 2500 . + . ID=t3;Parent=g2
X . exon 500 600 . + . Parent=t3
X . exon 2400 2500 . + . Parent=t3
X . gene 2001 2100 . + . ID=g3;Name=after
X . gene 900 999 . + . ID=g4;Name=before
1 . gene 1001 1100 . + . ID=g5;Name=elsewhere
##FASTA
>X
ACGT
""".replace(" ", "\t")
GTF = """#!genome-build
chrX|.|exon|901|1100|.|-|.|gene_id "g1"; transcript_id "t1"; gene_name "A;B"; level 2;
chrX|.|exon|901|1100|.|-|.|gene_id "g1"; transcript_id "t2"; gene_name "A;B"; note "a=b";
chrX|.|exon|1801|1900|.|-|.|gene_id "g1"; transcript_id "t2"; gene_name "A;B";
chrX|.|exon|500|600|.|+|.|gene_id "C"; transcript_id "t3";
chrX|.|exon|2400|2500|.|+|.|gene_id "C"; transcript_id "t3";
""".replace("|", "\t")
BED = """track name=genes
23 900 1100 A;B 0 - 0 0 0 1 200, 0,
23 1000 1900 A;B 0 - 0 0 0 1 100 800
23 499 2500 C 0 + 0 0 0 2 101,101, 0,1900,
23 2000 2100 after
23 900 999
"""
SAVED_AS = {
    "plain": str.encode,
    "gzip": lambda text: gzip.compress(text.encode()),
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
}


@pytest.mark.parametrize("save", SAVED_AS)
@pytest.mark.parametrize("text", [GFF3, GTF, BED, BED.replace(" ", "\t")], ids=range(4))
def test_every_format_gives_the_same_genes(tmp_path, text, save):
    assert read_genes(write(tmp_path / "genes", SAVED_AS[save](text)), STRETCH) == [
        Gene("C", 500, 2500, "+", [(500, 600), (2400, 2500)]),
        Gene("A;B", 901, 1900, "-", [(901, 1100), (1801, 1900)]),
    ]


def test_23_is_not_x_in_a_file_that_has_both(tmp_path):
    path = write(tmp_path / "cattle.bed", "23 999 1000 a\nX 1999 2000 b\n")
    assert read_genes(path, STRETCH) == [Gene("b", 2000, 2000, ".", [])]


def test_parents_in_a_circle_do_not_hang(tmp_path):
    lines = "X . gene 1 1500 . + . ID=a;Parent=b\nX . gene 1 1500 . + . ID=b;Parent=a\n"
    assert read_genes(write(tmp_path / "a.gff", lines.replace(" ", "\t")), STRETCH)


@pytest.mark.parametrize("content", ["name\n", "X\t.\tgene\t1\t1500\n", "X 1.5 2\n", b"l\x1b\x01"])
def test_other_files_are_no_genes(tmp_path, content):
    with pytest.raises(InputError, match=r"a\.bed: line 1 .* GFF3, GTF or BED"):
        read_genes(write(tmp_path / "a.bed", content), STRETCH)


def test_a_file_without_the_contig_brings_a_warning(tmp_path, caplog):
    assert read_genes(write(tmp_path / "a.bed", "NC_000023.11 1 1500\n"), STRETCH) == []
    assert "nothing on contig 'chrX'; its contigs are: 'NC_000023.11'" in caplog.text


TABLES = {
    "spaces": " CHR  SNP  BP  P \n 23  a 1000  0.01 \n 23 b 2000 1e-400 \n"
    " 23 c 1500 NA \n 1 d 1500 1 \n",
    "covariates": "#CHROM\tPOS\tID\tTEST\tP\nX\t1000\ta\tINTERCEPT\t1\nX\t1000\ta\tADD\t.01\n"
    "X\t1000\ta\tAGE\t0.5\nX\t2000\tb\tADD\t1E-400\nX\t2001\tc\tADD\t0.1\n",
    "regenie": "##title\nCHROM GENPOS ID LOG10P\n23 999 z 1\n23 1000 a 2\nCHROM GENPOS ID LOG10P\n"
    "23 2000 b 400\n",
    "r": '"chr" "pos" "rsid" "p.value"\n"1" "X" 1e+03 "a" 0.01\n"2" "X" 2000 "b" 1e-400\n',
    "csv": 'Results\n\n,Chromosome,Position,Marker,P-value\n1,X,1000.0,"a",0.01\n,,,,\n'
    "2,X,2000,b,1e-400",
    "semicolons": "SNP; CHR; BP; -log10(P)\na; chrX; 1000; 2,0\nb; chrX; 2000; 400\n",
}


@pytest.mark.parametrize("save", SAVED_AS)
@pytest.mark.parametrize("table", TABLES)
def test_every_table_gives_the_same_p_values(tmp_path, table, save):
    path = write(tmp_path / "table", SAVED_AS[save](TABLES[table]))
    assert read_associations(path, STRETCH) == [(1000, 2, "a"), (2000, 400, "b")]


def test_a_p_value_of_0_is_the_strongest(tmp_path):
    path = write(tmp_path / "table", "chr bp p\nX 1000 0\nX 1001 1e-300\nX 1002 1\n")
    assert [round(one.strength) for one in read_associations(path, STRETCH)] == [323, 300, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("SNP P\na 0.1\n", "no line names the columns"),
        ("CHR BP P\nX 1000 7.3\n", "line 2: '7.3' is not a p-value"),
        ("CHR BP P\nX 1000 <0.01\n", "line 2: '<0.01' is not a p-value"),
        ("CHR BP LOG10P\nX 1000 -3\n", "line 2: '-3' is not -log10"),
        ("CHR BP P\nX 1.000 0.1\n", "line 2: the position '1.000'"),
        ("CHR BP OR P\nX 1000 1 0.1\nX 1001 0.1\n", "line 3 has 3 cells under 4"),
    ],
)
def test_doubtful_tables_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=f"table: {message}"):
        read_associations(write(tmp_path / "table", text), STRETCH)


@pytest.mark.parametrize(
    ("command", "ending", "heading"),
    [
        ("plink1.9 --allow-no-sex --assoc", "assoc", "P"),
        ("plink1.9 --allow-no-sex --logistic --covar age", "assoc.logistic", "P"),
        ("plink2 --glm --covar age", "PHENO1.glm.logistic.hybrid", "P"),
        ("plink2 --glm log10 --covar age", "PHENO1.glm.logistic.hybrid", "LOG10_P"),
    ],
)
def test_what_plink_writes(tmp_path, command, ending, heading):
    if not shutil.which(command.split()[0]):
        pytest.skip("PLINK is not installed")
    write_plink(tmp_path / "in", mosaic(1, n_individuals=60, n_snps=30))
    write(tmp_path / "status", "".join(f"f s{i} {i % 2 + 1}\n" for i in range(60)))
    write(tmp_path / "age", "".join(f"f s{i} {i * i % 17}\n" for i in range(60)))
    words = f"{command} --bfile in --pheno status --out out --memory 640 --threads 1".split()
    subprocess.run(words, cwd=tmp_path, check=True, capture_output=True)
    path = tmp_path / f"out.{ending}"
    headings, *lines = map(str.split, path.read_text().replace("NEG_", "").splitlines())
    rows = [dict(zip(headings, line)) for line in lines]
    expected = {
        row.get("SNP") or row["ID"]: float(row[heading])
        for row in rows
        if row.get("TEST", "ADD") == "ADD" and row[heading] != "NA"
    }
    found = read_associations(path, Stretch("1", 1, 3000, ["1"]))
    assert len(found) == len(expected) > 10
    for position, strength, name in found:
        assert position == 100 * int(name.removeprefix("rs")) + 100
        assert np.isclose(
            strength, -math.log10(expected[name]) if heading == "P" else expected[name]
        )


def test_bed_lines_of_one_name_are_one_gene_only_if_they_share_a_base(tmp_path):
    path = write(tmp_path / "a.bed", "X 1000 1100 A\nX 1099 1200 A\nX 1200 1300 A\n")
    spans = [(gene.start, gene.end) for gene in read_genes(path, STRETCH)]
    assert spans == [(1001, 1200), (1201, 1300)]
