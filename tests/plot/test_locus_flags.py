"""The flags of `pphscan plot` that choose a locus, and mistakes in them."""

from xml.etree import ElementTree

import pytest

from files import write
from holed_run import plot

pytestmark = pytest.mark.xdist_group("locus")


def test_the_flags_reach_the_readers(holed, tmp_path):
    rows = ["a b c d e", "acc 5100 0.1 x one", "acc 5200 1e-9 y two", "acc 5300 1e-5 z one"]
    words = ["--gwas", write(tmp_path / "p.txt", "\n".join(rows)), "--alias", "acc"]
    words += ["--gwas-columns", "chrom=a,pos=b,p=c,id=d", "--gwas-where", "e=one"]
    words += ["--around", "1:5150", "--flank", "1kb", "--snps", "rs50,rs52", "--mark", "x"]
    assert plot(holed, tmp_path / "a.svg", *words) == 0
    svg = ElementTree.parse(tmp_path / "a.svg")
    texts = {"".join(text.itertext()) for text in svg.iterfind(".//{*}text")}
    assert {"1:4,150\N{EN DASH}6,150", "r² with z:", "x", "5,150", "2 of", "north", "H1"} <= texts


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--around indel", "ID 'indel' (the run skipped records: 1 not_snp); give its CONTIG:POS"),
        ("--around twice", "2 SNPs have the ID 'twice', at '1:4200', '1:4300'"),
        ("--around .", "has the ID '.'"),
        ("--around 7:100", "no SNPs on a contig '7'"),
        ("--around 1:100-900", "give that to --region"),
        ("--around beta --genes genes.bed", "no gene has the name or ID 'beta'"),
        ("--region 1 --flank 5", "--flank goes with --around"),
        ("--region 1 --gwas-where a=b", "give it with --gwas"),
        ("--region 1 --alias a", "give one of those"),
        ("--region 1 --tables a.svg", "different names"),
        ("--region 1 --snps rs1,rs5O", "no SNP 'rs5O'"),
        ("--region 1 --snps rs1,1:150", "no SNP '1:150'"),
        ("--region 1 --snps twice", "2 SNPs have the ID"),
        ("--region 1 --snps ,", "the list is empty"),
        ("--region 1 --mark absent.txt", "there is no such file"),
        ("--region 1:100-200 --snps rs50", "none of its SNPs lies in 1:100-200"),
    ],
)
def test_mistakes_get_a_message_and_no_figure(holed, tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "genes.bed", "1\t5000\t5500\tALPHA\n")
    assert plot(holed, "a.svg", *words.split()) != 0
    assert message in capsys.readouterr().err
    assert not (tmp_path / "a.svg").exists()
