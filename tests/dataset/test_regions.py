"""Regions and files of regions or blocks, as people and their programs write them."""

import shutil
import subprocess

import numpy as np
import pytest

from pphscan.dataset.regions import (
    Regions,
    check_regions,
    match_contigs,
    parse_region,
    read_partition_file,
)
from pphscan.dataset.regions.files import read_region_file
from pphscan.errors import InputError

TWO = [("22", 5000, 300_000), ("7", 400_000, 500_000)]

CLEAR = {
    "plain.txt": "22\t5000\t300000\n\n# a remark\n7\t400000\t500000",
    "excel.csv": '\ufeffChromosome,Start,End\r\n22,"5,000","300,000"\r\n7,400000,500000\r\n,,\r\n',
    "german.csv": "sep=;\nchr;from;to\n22;5000,0;3E+05\n7;4e5;5e5\n",
    "write.csv": '"","chrom","start","end"\n"1",22,5000,3e+05\n"2",7,4e+05,5e+05\n',
    "write.table": '"chrom" "start" "end"\n"1" 22 5000 3e+05\n"2" 7 4e+05 5e+05\n',
    "unnamed.table": '"V1" "V2" "V3"\n"1" 22 5000 3e+05\n"2" 7 4e+05 5e+05\n',
    "named like a heading.txt": "22 5000 300000 contig_a first\n7 400000 500000 b\n",
    "pandas.csv": ",chrom,start,end\n0,22,5000,300000\n1,7,400000,500000\n",
    "vector.csv": '"","x"\n"1","22:5000-3e+05"\n"2","7:4e+05-5e+05"\n',
    "reordered.tsv": "gene\ttxEnd\ttxStart\tchrom\nA\t300000\t5000\t22\nB\t500000\t400000\t7\n",
    "unit in heading.csv": "Chr,Start (Mb),End (Mb)\n22,0.005,0.300\n7,0.4,0.5\n",
    "units.txt": "22 5kb 0.3Mb\n7 400k 500k\n",
    "decimals.txt": "22 5000.000 300000.000\n7 400000.000 500000.000\n",
    "ranges.txt": "22:5,000-300,000\n7:400kb\u2013500kb\n",
    "labelled ranges.txt": "22:5000-300000 ABC\n7:400000-500000 1:77\n",
    "ranges on a line.txt": "22:5000-300000, 7:400000-500000\n",
    "spaced ranges.txt": "22:5,000-300,000 7:400,000-500,000\n",
    "joined.csv": "chr,start,end\n22,5000,300000\nchr,start,end\n7,400000,500000\n",
    "prose.txt": "# genes by chromosome and start\n22 5000 300000 a b\n7 400000 500000 c\n",
    "tabs.bed": "browser hide all\n#chrom\tstart\tend\n22\t4999\t300000\t5\n7\t399999\t500000\t6\n",
    "spaces.bed": "track name=a,b\n22 4999 300000 a,b;c 0 + 0,0,255\n7 399999 500000 d,e;f\n",
    "colours.bed": "22 4999 300000 a,b 0 + 255,0,0\n7 399999 500000 d,e 0 + 0,0,255\n",
    "write.table.bed": "chrom\tstart\tend\n1\t22\t4999\t3e+05\n2\t7\t399999\t5e+05\n",
    "scores.bed": "chrom\tstart\tend\n22\t4999\t300000\t5\n7\t399999\t500000\t6\n",
    "scores.txt": "chrom start end\n22 5000 300000 5\n7 400000 500000 6\n",
    "thousands.txt": "22 5,000 300,000\n7 400,000 500,000\n",
    "mixed.bed.txt": "22 4999 300000\ta, b\n7\t399999 500000\n",
    "plink.blocks.det": " CHR BP1 BP2 KB NSNPS SNPS\n 22 5000 300000 295.001 2 a;b|1:5[b37]A,G\n"
    "  7 400000 500000 100.001 2 c;d|e,f\n",
}


def saved(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return str(folder / name)


def spans(regions):
    return [(region.contig, region.start, region.end) for region in regions]


@pytest.mark.parametrize("name", CLEAR)
def test_a_clear_file_is_read_without_a_word(name, tmp_path, caplog):
    regions = read_region_file(saved(tmp_path, name, CLEAR[name]))
    assert (spans(regions), caplog.messages) == (TWO, [])


DOUBTFUL = {
    "22;5.000;300.000\n7;400.000;500.000\n": (TWO, "line 1: the position 5.000 is read as 5000"),
    "My genes\nchr,start,end\n22,5000,3e5\n7,4e5,5e5\n": (TWO, "line 1 was skipped"),
    "Kromosom;Fra;Til\n22;5000;3e5\n7;4e5;5e5\n": (TWO, "line 1 was skipped"),
    '"a" "b" "c"\n"1" 22 5000 3e5\n"2" 7 4e5 5e5\n': (TWO, "line 1 was skipped"),
    "22,five,six\n7,4e5,5e5\n": (TWO[1:], "line 1 was skipped"),
    "22,5000,3.00E+05\n7,4e5,5e5\n": (TWO, "looks rounded"),
    ",chr,start,end\n0,22,5000,3.00E+05\n1,7,4e5,5e5\n": (TWO, "line 2: 3.00E+05 looks rounded"),
    "chr,start,end\n22,5,9\n7,400,\n": ([("22", 5, 9), ("7", 400, 400)], "line 3: with no end"),
    "1 X 5 9\n2 Y 5 9\n": ([("X", 5, 9), ("Y", 5, 9)], "read as row numbers"),
    "1 22 50 90\n": ([("1", 22, 50)], "if it holds row numbers"),
    "1:5-9 chr2\n": ([("1", 5, 9)], "'chr2' is read as a label"),
    "1:100-300kb\n": ([("1", 100, 300_000)], "give it a unit too"),
}


@pytest.mark.parametrize("text", DOUBTFUL)
def test_a_doubtful_file_says_how_it_was_read(text, tmp_path, caplog):
    expected, words = DOUBTFUL[text]
    path = saved(tmp_path, "a.csv", text)
    assert spans(Regions(path).regions) == expected
    check_regions(path, ["1", "7", "22", "X", "Y"])
    [warning] = caplog.messages
    assert words in warning


BAD = {
    "1,5,9\n1,five,six\n": "line 2 is no region",
    "1,5.5,9\n1,5,9\n": "line 1 is no region",
    "1,-5,x\n1,5,9\n": "line 1 is no region",
    "1,9,8\n": "line 1 ends before it starts",
    "chr1 chr2 chr3\n": "line 1 is no region",
    "chrom,start,end\n": "holds no region",
    "* rs1 rs2\n* rs4 rs5\n": r"\.blocks\.det",
}


@pytest.mark.parametrize("text", BAD)
def test_a_bad_file_is_refused(text, tmp_path):
    with pytest.raises(InputError, match=f"a.csv: .*{BAD[text]}"):
        Regions(saved(tmp_path, "a.csv", text))


def test_positions_contigs_and_small_decimals(tmp_path):
    def read(text):
        return spans(read_region_file(saved(tmp_path, "a", text)))

    assert (
        read("1\t7\n1\t9\n")
        == read("id,chr,pos,n\na,1,7,50\nb,1,9,50\n")
        == [("1", 7, 7), ("1", 9, 9)]
    )
    assert [contig for contig, _, _ in read("X\n2\n") + read("contig\nY\n")] == ["X", "2", "Y"]
    assert [contig for contig, _, _ in read("My contigs\nchr1\nchr2\n")] == ["chr1", "chr2"]
    assert read("1 250.000 1000.000\n") == [("1", 250, 1000)]
    assert read("gene chr start end\na 1 250.000 1000.000\n") == [("1", 250, 1000)]


@pytest.mark.parametrize("name", ["spaces.bed", "tabs.bed", "plink.blocks.det"])
def test_blocks_are_told_by_their_content(name, tmp_path):
    assert spans(read_partition_file(saved(tmp_path, "blocks", CLEAR[name]))) == TWO


def test_a_bed_line_may_be_empty_but_not_reversed(tmp_path):
    regions = Regions(saved(tmp_path, "a.bed", "1 5 5\n1 7 8\n"))
    assert np.flatnonzero(regions.hold("1", np.arange(20))).tolist() == [8]
    with pytest.raises(InputError, match="ends before it starts"):
        Regions(saved(tmp_path, "a.bed", "1 5 4\n"))


def test_plinks_list_of_snps_leads_to_its_positions(tmp_path, caplog):
    path = saved(tmp_path, "a.blocks", "* rs1 rs2\n")
    assert read_partition_file(path) == []
    assert "gives no blocks; give the .blocks.det" in caplog.text
    saved(tmp_path, "a.blocks.det", CLEAR["plink.blocks.det"])
    assert spans(read_partition_file(path)) == TWO
    assert "a.blocks.det is read in its place" in caplog.text


def test_a_file_without_blocks_does_not_pass_in_silence(tmp_path, caplog):
    assert read_partition_file(saved(tmp_path, "a", " CHR BP1 BP2 KB NSNPS SNPS\n")) == []
    assert "holds no blocks" in caplog.text
    for text in ("BLOCK 1.  MARKERS: 1 2\n", "1:500\n"):
        with pytest.raises(InputError):
            read_partition_file(saved(tmp_path, "a", text))


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_what_r_writes(tmp_path):
    script = """
        r <- data.frame(chrom=c(1, 22, 7), start=c(1, 5000, 4e5), end=c(2, 3e5, 5e5))[2:3, ]
        write.csv(r, "a"); write.csv2(r, "b"); write.table(r, "c")
        write.table(r, "d", sep="\\t", quote=FALSE); names(r) <- c("a", "b", "c"); write.csv(r, "e")
    """
    subprocess.run(["Rscript", "-e", script], cwd=tmp_path, check=True)
    for name in "abcde":
        assert spans(read_region_file(str(tmp_path / name))) == TWO, name


def test_typed_regions():
    assert spans([parse_region("HLA-A*01:01:1.5Mb-2Mb")]) == [("HLA-A*01:01", 1_500_000, 2_000_000)]
    assert parse_region("1:500-")[1:] == parse_region("1:500")[1:]
    with pytest.raises(InputError, match="ends before it starts"):
        parse_region("1:2Mb-1Mb")


def test_regions_hold_their_ends_and_nothing_else():
    regions = Regions(["1:3-5", "1:4-4", "1:8-9", "1:9-10", "2:1-20"])
    assert np.flatnonzero(regions.hold("1", np.arange(20))).tolist() == [3, 4, 5, 8, 9, 10]


@pytest.mark.parametrize(
    ("text", "words"),
    [("X:1-5", "called '23' here;"), ("1:1.5-2Mb", "250kb"), ("1,23", "repeat --region")],
)
def test_an_unknown_region_gets_advice(text, words):
    with pytest.raises(InputError, match=words):
        check_regions(text, ["1", "23"])


def test_contigs_match_across_spellings():
    assert match_contigs(["23", "26", "chr2", "9"], ["2", "chrX", "chrM"]) == (
        {"23": "chrX", "26": "chrM", "chr2": "2"}
    )
    assert match_contigs(["Chr01", "chromosome_10", "00"], ["1", "10", "100"]) == (
        {"Chr01": "1", "chromosome_10": "10"}
    )
    assert match_contigs(["1.0", "2.1"], ["chr1", "chr2"]) == {"1.0": "chr1"}
    assert match_contigs(["1", "chr1"], ["chr1"]) == {"chr1": "chr1"}
    assert match_contigs(["X"], ["22", "23", "26"]) == {"X": "23"}


def test_23_is_no_x_in_cattle():
    assert match_contigs(["X"], ["23", "27"]) == {}
    assert match_contigs(["23", "X"], ["chrX"]) == {"X": "chrX"}
