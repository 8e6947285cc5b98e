"""The genes and p-values that `pphscan plot` reads."""

import gzip
import math
import shutil
import subprocess

import numpy as np
import pytest

from files import mosaic, write, write_plink
from pphscan.errors import InputError
from pphscan.plot.contigs import DrawnRegion
from pphscan.plot.genes import Gene, find_gene, read_genes
from pphscan.plot.gwas import read_associations

REGION = DrawnRegion("chrX", 1000, 2000, ["chr1", "chrX"])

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
    assert read_genes(write(tmp_path / "genes", SAVED_AS[save](text)), REGION) == [
        Gene("C", 500, 2500, "+", [(500, 600), (2400, 2500)]),
        Gene("A;B", 901, 1900, "-", [(901, 1100), (1801, 1900)]),
    ]


def test_23_is_not_x_in_a_file_that_has_both(tmp_path):
    path = write(tmp_path / "cattle.bed", "23 999 1000 a\nX 1999 2000 b\n")
    assert read_genes(path, REGION) == [Gene("b", 2000, 2000, ".", [])]


def test_parents_in_a_circle_do_not_hang(tmp_path):
    lines = "X . gene 1 1500 . + . ID=a;Parent=b\nX . gene 1 1500 . + . ID=b;Parent=a\n"
    assert read_genes(write(tmp_path / "a.gff", lines.replace(" ", "\t")), REGION)


@pytest.mark.parametrize("content", ["name\n", "X\t.\tgene\t1\t1500\n", "X 1.5 2\n", b"l\x1b\x01"])
def test_other_files_are_no_genes(tmp_path, content):
    with pytest.raises(InputError, match=r"a\.bed: line 1 .* GFF3, GTF or BED"):
        read_genes(write(tmp_path / "a.bed", content), REGION)


def test_a_file_without_the_contig_brings_a_warning(tmp_path, caplog):
    assert read_genes(write(tmp_path / "a.bed", "NC_000023.11 1 1500\n"), REGION) == []
    assert "nothing on contig 'chrX'; its contigs are: 'NC_000023.11'" in caplog.text


def test_bed_lines_of_one_name_are_one_gene_only_if_they_share_a_base(tmp_path):
    path = write(tmp_path / "a.bed", "X 1000 1100 A\nX 1099 1200 A\nX 1200 1300 A\n")
    spans = [(gene.start, gene.end) for gene in read_genes(path, REGION)]
    assert spans == [(1001, 1200), (1201, 1300)]


def gff(*lines):
    """Lines of `kind start end strand attributes`, on X."""
    cells = (line.split(" ", 4) for line in lines)
    return "".join(
        "\t".join(["X", ".", *one[:3], ".", one[3], ".", one[4]]) + "\n" for one in cells
    )


def gtf(gene, transcript, more=""):
    return f'gene_id "{gene}"; transcript_id "{transcript}";{more}'


A = [("A", 1100, 1900)]
GENES = {
    "copies on both sides": (
        gff(f"exon 100 200 + {gtf('A', 'a')}", f"exon 9000 9100 + {gtf('A', 'b')}"),
        [],
    ),
    "copies of one transcript ID": (
        gff(
            *(
                f"exon {start} {start + 100} + {gtf('A', 'a', f' exon_number {number};')}"
                for start, number in ((1100, 1), (1200, 2), (1600, 1), (1800, 2))
            )
        ),
        [("A", 1100, 1300), ("A", 1600, 1900)],
    ),
    "a gene's line twice": (
        gff("gene 1100 1200 + ID=A", "gene 1800 1900 + ID=A", "exon 1800 1850 + Parent=A"),
        [("A", 1100, 1200), ("A", 1800, 1900)],
    ),
    "gffread": (
        gff(
            *(f"transcript 1100 1900 + ID={t};geneID=g;gene_name=A" for t in "ab"),
            *(f"exon 1100 1200 + Parent={t}" for t in "ab"),
        ),
        A,
    ),
    "the gene's line is absent": (
        gff("mRNA 1100 1500 + ID=a;Name=A-1;Parent=A", "mRNA 1200 1900 + ID=b;Name=A-2;Parent=A"),
        A,
    ),
    "RAP-DB": (gff(*(f"mRNA 1100 1900 + ID={t};Name={t};Locus_id=A" for t in "ab")), A),
    "transcripts of one name": (gff(*(f"mRNA 1100 1900 + ID={t};Name=A" for t in "ab")), A),
    "FlyBase": (gff('gene 1100 1900 + gene_id "FBgn1"; gene_symbol "A";'), A),
    "a CDS for each copy of a gene": (
        gff("CDS 1100 1200 + ID=a;gene=A", "CDS 1800 1900 + ID=b;gene=A"),
        [("A", 1100, 1200), ("A", 1800, 1900)],
    ),
    "a gene within a gene": (
        gff("gene 1100 1900 + ID=A", "ncRNA_gene 1200 1300 + ID=B;Parent=A"),
        [*A, ("B", 1200, 1300)],
    ),
    "cut at the semicolons": (gff("gene 1100 1900 + ID=g\tName=A", "exon 1100 1200 + Parent=g"), A),
    "IDs in quotes": (gff('gene 1100 1900 + ID="A"', "mRNA 1100 1900 + ID=t;Parent=A"), A),
    "GTF from write.table": (
        " ".join(f'"V{number}"' for number in range(1, 10))
        + '\n"1" "X" "." "gene" 1100 1900 "." "+" "." "gene_id \\"A\\";"\n',
        A,
    ),
    "exons alone": (gff("exon 1100 1200 + Parent=A", "exon 1800 1900 + Parent=A"), A),
    "an operon": (
        gff(
            "operon 1100 1900 + ID=op;Name=res",
            "gene 1100 1400 + ID=a;Name=A;Parent=op",
            "gene 1500 1900 + ID=b;Name=B;Parent=op",
            "mRNA 1100 1900 + ID=t;Parent=a,b",
            "exon 1100 1900 + Parent=t",
        ),
        [("A", 1100, 1400), ("B", 1500, 1900)],
    ),
    "TAIR": (
        gff(
            "gene 1100 1900 + ID=A",
            "mRNA 1100 1900 + ID=A.1;Parent=A",
            "protein 1200 1800 + ID=A.1-Protein;Derives_from=A.1",
            "CDS 1200 1800 + Parent=A.1,A.1-Protein",
        ),
        A,
    ),
    "AUGUSTUS": (
        gff("gene 1100 1900 + A", "transcript 1100 1900 + A.1", f"CDS 1200 1300 + {gtf('A', 1)}"),
        A,
    ),
    "quoted by Excel": (gff('gene 1100 1900 + "gene_id ""g""; gene_name ""A"";"'), A),
    "quoted by R": (gff('gene 1100 1900 + "gene_id \\"g\\"; gene_name \\"A\\";"'), A),
    "GFF3 as CSV": ('X,.,gene,1100,1900,.,+,.,"ID=g;Alias=b,c;Name=A"\n', A),
    "GFF3 under a heading": (
        "seqid\tsource\ttype\tstart\tend\tscore\tstrand\tphase\tattributes\n"
        + gff("gene 1100 1900 + ID=A"),
        A,
    ),
    "a table": ("chr\tstart\tend\tgene\nX\t1100\t1900\tA\n", A),
    "BED under a heading": ("#chrom start end\nX 1099 1900 A\n", A),
    "write.table": ('"gene" "chr" "start" "end"\n"1" "A" "X" 1100 1.9e+03\n', A),
    "BioMart": (
        "Gene stable ID\tGene name\tChromosome/scaffold name\tGene start (bp)\tGene end (bp)\n"
        "g\tA\tX\t1100\t1900\nh\t\tX\t1950\t1960\n",
        [*A, ("h", 1950, 1960)],
    ),
    "UCSC with its index": (
        "#bin\tname\tchrom\tstrand\ttxStart\ttxEnd\tname2\n585\tNM_1\tchrX\t+\t1099\t1900\tA\n",
        A,
    ),
    "UCSC": (
        "#name\tchrom\tstrand\ttxStart\ttxEnd\texonStarts\texonEnds\tname2\n"
        "NM_1\tchrX\t+\t1099\t1900\t1099,1800,\t1200,1900,\tA\n",
        A,
    ),
}


@pytest.mark.parametrize("case", GENES)
def test_what_makes_one_gene(case, tmp_path, caplog):
    text, expected = GENES[case]
    assert [gene[:3] for gene in read_genes(write(tmp_path / "a", text), REGION)] == expected
    assert ["has no genes in" in message for message in caplog.messages] == [True] * (not expected)


def test_an_odd_gene_is_counted_and_skipped(tmp_path, caplog):
    path = write(tmp_path / "a", "X 1099 1900 A\nX ? 1500 B\nX 1600 1500 C\n")
    assert [gene[:3] for gene in read_genes(path, REGION)] == A
    assert "2 odd rows were skipped (line 2: the position '?'" in caplog.text


def test_an_alias_names_the_contig(tmp_path):
    path = write(tmp_path / "a", "NC_23 1099 1900 A\nNC_1 1099 1900 B\n")
    assert [gene[:3] for gene in read_genes(path, REGION._replace(aliases=["NC_23"]))] == A
    assert find_gene(path, "A", ["X"], ["NC_23"])[1:4] == ("X", 1100, 1900)
    with pytest.raises(InputError, match=r"NC_23:1100-1900.* --region.* --alias"):
        find_gene(path, "A", ["X", "1"], ["NC_23"])


@pytest.mark.parametrize("text", [GFF3, GTF, BED], ids=range(3))
def test_a_gene_is_found_by_its_name(text, tmp_path):
    path = write(tmp_path / "a", text)
    assert find_gene(path, "a;b", REGION.contigs)[1:4] == ("chrX", 901, 1900)
    assert find_gene(path, "C", REGION.contigs)[1:4] == ("chrX", 500, 2500)
    with pytest.raises(InputError, match="no gene has the name or ID 'A'"):
        find_gene(path, "A", REGION.contigs)


def test_a_gene_at_several_places_is_found_by_its_id(tmp_path):
    text = gff(
        "gene 100 200 + ID=gene:E1.5;Name=A",
        "gene 800 900 + ID=gene:E2;Name=A",
        "gene 300 400 + ID=g3;Name=a",
        "mRNA 300 400 + ID=t;Parent=g3",
        "CDS 310 390 + Parent=t;Name=a",
    )
    path = write(tmp_path / "a", text + gff("gene 1 9 + ID=g4;Name=a").replace("X", "X_alt"))
    assert [find_gene(path, name, ["X"]).start for name in ("E1", "gene:E2", "a")] == [
        100,
        800,
        300,
    ]
    with pytest.raises(InputError, match="several places, 'X:100-200', 'X:800-900'"):
        find_gene(path, "A", ["X"])


SNPS = [("a", 1000), ("b;b2", 2000), (".", 1200), ("twice", 1300), ("twice", 1400)]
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
    "FinnGen": "#chrom\tpos\trsids\tgenes\tpval\tmlogp\n23\t1000\ta\t\t0.01\t2.00001\n"
    "23\t2000\tb\tA,B\t0\t400\n",
    "rMVP": '"SNP","CHROM","POS","Effect","SE","yield.MLM"\n"a","X",1000,1,1,0.01\n'
    '"c","X",1500,NA,NA,NA\n"b","X",2000,1,1,1e-400\n',
    "METAL": "MarkerName\tAllele1\tP-value\tHetPVal\na\tt\t0.01\t1\nz\tt\t1\t1\n"
    "b\tt\t1.00e-400\t1\n",
    "METAL's logarithms": "MarkerName\tlog(P)\tDirection\na\t-2.00\t+-\nb\t-400.00\t++\n",
    "GEMMA": "chr\trs\tps\tp_wald\tp_lrt\nX\ta\t1000\t1.000000e-02\t1\nX\tc\t1500\t-nan\t1\n"
    "X\tz\t-9\t1\t1\n-9\tb\t-9\t1e-400\t1\n",
    "BOLT-LMM": "SNP\tCHR\tBP\tGENPOS\tP_LINREG\tP_BOLT_LMM_INF\tP_BOLT_LMM\n"
    "a\t23\t1000\t0.1\t1\t1\t1.0E-02\nb\t23\t2000\t0.2\t1\t1\t1.0E-400\n",
    "SAIGE": "CHR POS MarkerID p.value p.value.NA\nX 1000 a 0.01 1\nX 2000 b 1.0E-400 1\n",
    "GAPIT": "SNP,Chromosome,Position ,P.value,FDR_Adjusted_P-values\na,X,1000,0.01,1\n"
    "b,X,2000,1e-400,1\n",
    "TASSEL": "Trait\tMarker\tChr\tPos\tp\tadd_p\nh\tNone\t\t\tNaN\tNaN\nh\ta\tX\t1000\t0.01\tNaN\n"
    "h\tb\tX\t2000\t1E-400\tNaN\n",
    "GWAS-SSF": "chromosome\tbase_pair_location\tneg_log_10_p_value\tvariant_id\trsid\n"
    "23\t1000\t2\t23_1000_A_G\ta\n23\t1500\t#NA\t#NA\t#NA\n23\t2000\t400\t23_2000_A_G\tb\n",
    "two names of one contig": "SNP CHR BP P\na chrX 1000 0.01\nb X 2000 1e-400\n",
    "logarithms of any name": "SNP CHR BP N P LP\na X 1000 900 0.01 2.0\nb X 2000 900 0 400\n",
    "semicolons": "SNP; CHR; BP; -log10(P)\na; chrX; 1000; 2,0\nb; chrX; 2000; 400\n",
}


@pytest.mark.parametrize("save", SAVED_AS)
@pytest.mark.parametrize("table", TABLES)
def test_every_table_gives_the_same_p_values(tmp_path, table, save, caplog):
    path = write(tmp_path / "table", SAVED_AS[save](TABLES[table]))
    assert read_associations(path, REGION, snps=SNPS) == [(1000, 2, "a"), (2000, 400, "b")]
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


def read(tmp_path, text, columns=None, *where):
    return read_associations(write(tmp_path / "table", text), REGION, SNPS, columns, where)


TRAITS = "Trait SNP Chr Pos p\nh a X 1000 0.01\nh b X 2000 0.1\nw a X 1000 1\nw b X 2000 1\n"


@pytest.mark.parametrize(
    ("text", "columns", "where"),
    [
        (TRAITS, None, ["trait=h"]),
        (TRAITS.partition("\n")[2], "id=2,chrom=3,pos=4,p=5", ["1=h"]),
        ("n c at v\na X 1000 0.01\nb X 2000 0.1\n", "id=1,chrom=2,pos=3,p=4", []),
        ('SNP;p;mlogp;"v, w"\na;0;900;0,01\nb;0;900;0,1\n', "p=v, w", []),
        ("SNP p score\na 1 2\nb 1 1\n", "log10p=score", []),
        ("SNP 2019 2020\na 1 0.01\nb 1 0.1\n", "id=SNP, P=2020", []),
        ("SNP TEST P\na ADD 1\na DOM 0.01\nb ADD 1\nb DOM 0.1\n", None, ["TEST=DOM"]),
    ],
)
def test_the_user_may_name_columns_and_rows(tmp_path, text, columns, where):
    assert read(tmp_path, text, columns, *where) == [(1000, 2, "a"), (2000, 1, "b")]


@pytest.mark.parametrize(
    ("columns", "where", "words"),
    [
        ("pval=3", [], "no key 'pval'"),
        ("p=3,p=4", [], "twice"),
        ("P", [], "write KEY=COLUMN"),
        ("p=4,pos=Pos", ["Trait=h"], "one column to two keys"),
        ("p=pv", [], "no column is called 'pv'"),
        (None, ["h"], "write COLUMN=VALUE"),
        (None, ["Trait=H"], "no row in the region has 'H'.* one of 'h', 'w'"),
    ],
)
def test_wrong_choices_are_refused(tmp_path, columns, where, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, TRAITS, columns, *where)


def test_an_id_may_spell_out_its_place(tmp_path):
    names = ["23:1500:A:G", "1:1600", "23:2500", "b2", "twice", ".", "23_1600_A_G_b38", "23_1700"]
    found = read(tmp_path, "SNP P\n" + "".join(f"{name} 1\n" for name in names))
    assert [one.position for one in found] == [1500, 2000, 1600]


def test_the_alleles_of_one_variant_are_no_traits(tmp_path, caplog):
    assert len(read(tmp_path, "CHR BP ID A1 P\nX 1000 a C 0.1\nX 1000 a T 0.2\n")) == 2
    assert "--gwas-where" not in caplog.text


@pytest.mark.parametrize(
    ("text", "n_found", "words"),
    [
        ("CHR BP P\nX 1000 1\nX 1001\nX 1.5 1\nX 1002 7\nX 1003 ?\n", 1, "4 odd rows were"),
        ("CHR BP P\nX 1000 0\n", 1, "a p-value of 0 is drawn at 323"),
        ("CHR BP P\nX 1000 0.1\nX 1000 0.2\n", 2, "most variants have several rows"),
        ("CHR BP N P\nX 1000 900 0\n", 1, "a p-value of 0"),
        ("CHR BP N P\nX 1000 900 0\nX 1001 900 0.1\n", 2, "a p-value of 0"),
        ("gene CHR BP P\nA X 1000 1\nA X 1001 1\nA X 1002 1\nB X 1000 0.1\n", 4, "gene=VALUE"),
        ("SNP TEST P\na GENO 1\na TREND 1\n", 1, "only the test GENO is drawn"),
        ("CHR BP P\nX 5000 1\n", 0, "no p-values in chrX:1,000-2,000"),
        ("CHR BP P\n", 0, "no p-values in"),
        ("CHR BP P\nX 1000 NA\n", 0, "all its rows there lack one"),
        ("CHR BP P\nGm01 1000 1\n", 0, "--alias"),
        ("SNP P\nz 1\n", 0, "none of its IDs"),
    ],
)
def test_an_odd_table_is_warned_of(tmp_path, caplog, text, n_found, words):
    assert len(read(tmp_path, text)) == n_found
    [warning] = [record.message for record in caplog.records if record.levelname == "WARNING"]
    assert words in warning


def test_a_p_value_of_0_is_the_strongest(tmp_path):
    path = write(tmp_path / "table", "chr bp p\nX 1000 0\nX 1001 1e-300\nX 1002 1\n")
    assert [round(one.strength) for one in read_associations(path, REGION)] == [323, 300, 0]
    write(path, "chr bp p\nX 1000 0\nX 1001 1e-400\n")
    assert [one.strength for one in read_associations(path, REGION)] == [400, 400]


def test_named_positions_are_not_passed_over_for_ids(tmp_path):
    with pytest.raises(InputError, match=r"no heading names the contigs.* chrom=COLUMN"):
        read(tmp_path, "SNP seq at P\na X 1500 1\n", "pos=at")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a X 1000 0.1\n", "no line names the columns.*--gwas-columns"),
        ("BP P\n1000 0.1\n", "no heading names the contigs.*--gwas-columns"),
        ("CHR BP logP\nX 1000 3\n", "no heading names the p-values.*log10p=COLUMN"),
        ("SNP a.GLM a.MLM\na 1 1\n", "the columns 'a.GLM', 'a.MLM' all.*--gwas-columns p=2"),
        ("CHR BP P P\nX 1000 1 1\n", "the columns 'P', 'P' all"),
        ("CHR BP P P.1\nX 1000 1 1\n", "the columns 'P', 'P.1' all"),
        ("Disease/Trait CHR BP P\nh X 1000 1\nw X 2000 1\n", "it holds several traits"),
        (TRAITS, "it holds several traits.*--gwas-where Trait=h"),
        (TRAITS.replace("Trait", "Env"), "it holds several traits.*--gwas-where Env=h"),
        ("CHR BP P\nX 1000 0.3\nX 1001 2\nX 1002 9\n", "line 3: '2' is not.*log10p=COLUMN"),
        ("CHR BP P\nX 1000 7.3\n", "line 2: '7.3' is not a p-value"),
        ("CHR BP P\nX 1000 <0.01\n", "line 2: '<0.01' is not a p-value"),
        ("CHR BP LOG10P\nX 1000 ?\n", "line 2: '.' is not -log10"),
        ("CHR BP P\nX 1.000 0.1\n", "line 2: the position '1.000'"),
        ("CHR BP OR P\nX 1000 0.1\nX 1001 0.1\n", "line 2: it has 3 cells, not 4"),
    ],
)
def test_doubtful_tables_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=f"table: {message}"):
        read_associations(write(tmp_path / "table", text), REGION)


@pytest.mark.parametrize(
    ("command", "ending", "heading"),
    [
        ("plink1.9 --allow-no-sex --assoc", "assoc", "P"),
        ("plink1.9 --allow-no-sex --logistic --covar age", "assoc.logistic", "P"),
        ("plink1.9 --allow-no-sex --assoc --adjust", "assoc.adjusted", "UNADJ"),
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
    snps = [(f"rs{number}", 100 * number + 100) for number in range(30)]
    found = read_associations(path, DrawnRegion("1", 1, 3000, ["1"]), snps=snps)
    assert len(found) == len(expected) > 10
    for position, strength, name in found:
        assert position == 100 * int(name.removeprefix("rs")) + 100
        assert np.isclose(
            strength, expected[name] if "LOG" in heading else -math.log10(expected[name])
        )
