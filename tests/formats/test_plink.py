"""PLINK's formats: their conventions by hand, and their calls as PLINK itself reads them."""

import gzip
import re
import shutil
import subprocess

import numpy as np
import pgenlib
import pytest

from files import load, mosaic, places, vcf_text, whole_matrix, write, write_plink
from pphscan.errors import InputError
from pphscan.formats import batches
from pphscan.formats.plink import pgen
from pphscan.formats.plink.chromosomes import Chromosomes
from pphscan.formats.sources import open_source
from pphscan.io.paths import check_input, files_read
from pphscan.options import Filters
from writers import alt_copies, write_ped, write_pgen

MATRIX = mosaic(3, n_individuals=70, n_snps=12, missing=0.05, trees=3)
SNPS = range(12)
PLACES = [("1", 100 * snp + 100) for snp in SNPS]
WRITERS = {"bed": write_plink, "pgen": write_pgen, "ped": write_ped}


def plink(program, folder, *words):
    if not shutil.which(program):
        pytest.skip(f"needs {program}")
    command = [program, "--memory", "700", "--threads", "1", *words]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def copies_of_c(found):
    """The calls by their bases, which does not depend on which allele is REF."""
    copies = alt_copies(whole_matrix(found))
    return np.where((found.sites["allele0"] == ord("C")) & (copies >= 0), 2 - copies, copies)


def fileset(kind, folder, sites=PLACES, sexes=None, matrix=MATRIX):
    """The matrix in one of the three formats, with other places and sexes."""
    path = WRITERS[kind](folder / "a", matrix)
    line = {"bed": "{} rs 0 {} C A\n", "pgen": "{} {} rs A C\n", "ped": "{} rs 0 {}\n"}[kind]
    text = "".join(line.format(*site) for site in sites)
    suffix = {"bed": ".bim", "pgen": ".pvar", "ped": ".map"}[kind]
    write(path.with_suffix(suffix), "#CHROM POS ID REF ALT\n" * (kind == "pgen") + text)
    if sexes:
        listed = path.with_suffix({"bed": ".fam", "pgen": ".psam", "ped": ".ped"}[kind])
        lines = listed.read_text().split(" 0 0 0 -9")
        write(listed, "".join(f"{a} 0 0 {sex} -9" for a, sex in zip(lines, sexes)) + lines[-1])
    return path


@pytest.fixture(params=WRITERS)
def kind(request):
    return request.param


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(batches, "_MOST_SNPS_IN_A_BATCH", 5)
    monkeypatch.setattr(pgen, "_CALLS_AT_ONCE", 100)


def test_calls_bases_and_names(kind, tmp_path, small_batches):
    path = WRITERS[kind](tmp_path / "a", MATRIX)
    found = load(path)
    assert np.array_equal(copies_of_c(found), alt_copies(MATRIX))
    assert (places(found), found.snp_ids(0, 12)) == (PLACES, [f"rs{snp}" for snp in SNPS])
    assert found.samples == [f"s{index}" for index in range(70)]
    is_c_commoner = (MATRIX == 1).sum(axis=0) > (MATRIX == 0).sum(axis=0)
    refs = np.where(is_c_commoner & (kind == "ped"), ord("C"), ord("A"))
    assert found.sites["ref"].tolist() == found.sites["allele0"].tolist() == refs.tolist()
    with open_source(str(path), Filters()) as source:
        assert source.families == [("f", name) for name in found.samples]
        assert (source.ref_doubt is None) == (kind == "pgen")


@pytest.mark.parametrize("n_samples", [3, 32, 33, 63, 64, 65])
def test_the_padding_of_a_bed_row_is_no_sample(n_samples, tmp_path):
    matrix = np.zeros((n_samples, 2), dtype=np.int8)
    matrix[-1, 1] = 1
    found = load(write_plink(tmp_path / "a", matrix))
    assert found.tally.skipped == {"monomorphic": 1}
    assert np.array_equal(whole_matrix(found), matrix[:, 1:])


@pytest.mark.parametrize(
    ("alleles", "is_marker"),
    [("2 1", True), ("B A", True), ("I D", True), ("AT A", False), ("<DEL> A", False)],
)
def test_any_two_labels_are_a_marker(alleles, is_marker, tmp_path):
    path = write_plink(tmp_path / "a", MATRIX)
    write(tmp_path / "a.bim", "".join(f"1 rs 0 {at} {alleles}\n" for _, at in PLACES))
    found = load(path)
    assert found.tally.skipped == ({} if is_marker else {"not_snp": 12})
    assert not is_marker or np.array_equal(whole_matrix(found), MATRIX)


BIMS = {
    "five columns": lambda text: text.replace("\t0\t", "\t"),
    "windows": lambda text: "\ufeff" + text.replace("\n", " \r\n\r\n"),
    "aligned by tabs": lambda text: text.replace("\t0\t", "\t\t0\t\t").replace("\n", "\t\n"),
    "five columns and a tab": lambda text: text.replace("\t0\t", "\t").replace("\n", "\t\n"),
    "utf-16": lambda text: text.encode("utf-16"),
    "written by R": lambda text: text.replace("\t1000\t", "\t1e+03\t").rstrip(),
}


@pytest.mark.parametrize("name", BIMS)
def test_ordinary_bim_files(name, tmp_path):
    path = write_plink(tmp_path / "a", MATRIX)
    write(tmp_path / "a.bim", BIMS[name]((tmp_path / "a.bim").read_text()))
    found = load(path)
    assert (places(found), whole_matrix(found).tolist()) == (PLACES, MATRIX.tolist())


def test_unplaced_snps_are_counted(kind, tmp_path):
    found = load(fileset(kind, tmp_path, [(0, 50), (1, 0), (1, -300), (1, 1), *PLACES[4:]]))
    assert (places(found), found.tally.skipped) == ([("1", 1), *PLACES[4:]], {"unplaced": 3})
    assert np.array_equal(copies_of_c(found), alt_copies(MATRIX[:, 3:]))


@pytest.mark.parametrize("unknown", [".", "NA", "N/A", "n/a", "#N/A", "NaN", "nan"])
def test_every_word_for_no_value_leaves_a_snp_unplaced(unknown, tmp_path):
    sites = [(1, 1), (unknown, 50), ("chr0", 60), (1, unknown), *PLACES[4:]]
    assert load(fileset("bed", tmp_path, sites)).tally.skipped == {"unplaced": 3}


@pytest.mark.parametrize("contig", ["0", "7"])
def test_without_any_position_the_order_counts(kind, contig, tmp_path, small_batches):
    found = load(fileset(kind, tmp_path, [(contig, 0)] * 12))
    assert places(found) == [(contig, snp + 1) for snp in SNPS]
    assert "order counts" in found.tally.warnings[0]


@pytest.mark.parametrize(
    ("contigs", "are_sex_linked"),
    [
        ("22 23 24 25", [False, True, True, False]),
        ("chrX Y XY PAR1", [True, True, False, False]),
        ("23 24 29 30", [False] * 4),
        ("22 23 24 X", [False, False, False, True]),
    ],
)
def test_a_male_is_not_heterozygous_on_x_or_y(kind, contigs, are_sex_linked, tmp_path):
    sites = [(contigs.split()[snp // 3], snp + 1) for snp in SNPS]
    sexes = [index % 3 for index in range(70)]
    found = load(fileset(kind, tmp_path, sites, sexes))
    impossible = (MATRIX == 2) & np.outer(np.equal(sexes, 1), np.repeat(are_sex_linked, 3))
    expected = load(write(tmp_path / "b", vcf_text(np.where(impossible, -1, MATRIX))))
    assert np.array_equal(copies_of_c(found), copies_of_c(expected))


@pytest.mark.parametrize(("own", "asked"), [("23", "X"), ("23", "chrX"), ("X", "23"), ("26", "M")])
def test_a_chromosome_is_found_by_number_or_name(kind, own, asked, tmp_path):
    sites = [(own if at > 600 else 1, at) for _, at in PLACES]
    path = fileset(kind, tmp_path, sites, matrix=np.minimum(MATRIX, 1))
    assert places(load(path, region=f"{asked}:1-800")) == [(own, 700), (own, 800)]


def test_other_species_number_their_chromosomes_otherwise(tmp_path):
    assert Chromosomes(["23", "29"]).aliases() == {}
    path = fileset("pgen", tmp_path, [(23 if at > 200 else 30, at) for _, at in PLACES])
    pvar = path.with_suffix(".pvar")
    write(pvar, "##chrSet=<ID=1,autosomePairCt=29,X,Y,M>\n" + pvar.read_text())
    assert places(load(path, region="X")) == [("30", 100), ("30", 200)]


def test_ids_that_repeat_are_joined_with_their_family(tmp_path):
    path = write_plink(tmp_path / "a", MATRIX[:4])
    write(tmp_path / "a.fam", "#a 1\n#a 2\nb 1\nb 2\n")
    assert load(path).samples == ["#a_1", "#a_2", "b_1", "b_2"]


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_lists_of_samples_that_r_writes(tmp_path):
    program = """
        fam <- read.table("a.fam")
        write.table(fam, "0"); write.table(fam, "1", col.names = FALSE, quote = FALSE)
        write.table(fam, "2", col.names = NA, sep = "\t"); write.table(fam, "3", row.names = FALSE)
        write.table(fam, "4", col.names = FALSE, row.names = paste0("r", 70:1))
        write.table(data.frame("#IID" = fam$V2, SEX = fam$V5, check.names = FALSE), "5")
    """
    path = fileset("bed", tmp_path, [("X", at) for _, at in PLACES], [1, 2] * 35)
    expected = load(path)
    subprocess.run(["Rscript", "-"], input=program, text=True, cwd=tmp_path, check=True)
    for name in "012345":
        shutil.move(tmp_path / name, tmp_path / "a.fam")
        found = load(path)
        assert (found.samples, found.tally.calls) == (expected.samples, expected.tally.calls)
        assert any("row names" in warning for warning in found.tally.warnings) == (name != "3")


@pytest.mark.parametrize("rest", ["0 0 0 1 2", "sire dam 1 1 2"])
def test_numbered_families_with_two_phenotypes_are_no_row_names(rest, tmp_path):
    path = write_plink(tmp_path / "a", MATRIX[:4])
    write(tmp_path / "a.fam", "".join(f"{at} {name} {rest}\n" for at, name in enumerate("abcd", 1)))
    assert load(path).samples == list("abcd")


def test_row_names_do_not_pass_for_the_contigs_of_a_list_without_centimorgans(tmp_path):
    path = write_plink(tmp_path / "a", MATRIX)
    write(tmp_path / "a.bim", "".join(f"{snp + 1} 1 rs{snp} {snp + 5} C A\n" for snp in SNPS))
    with pytest.raises(InputError, match=r"a\.bim: .*row\.names = FALSE"):
        load(path)


def test_filter_ancestral_allele_and_phase_of_a_pgen(tmp_path):
    haplotypes = np.array([[0, 1, 1, 0], [0, 1, 0, 1], [2, 0, 2, 2], [0, 1, 2, 2]], np.int32)
    offsets = np.array([0, 2, 4, 7, 10], dtype=np.uintp)
    with pgenlib.PgenWriter(
        bytes(tmp_path / "a.pgen"), 2, 4, False, allele_ct_limit=3, hardcall_phase_present=True
    ) as writer:
        for alleles, count in zip(haplotypes, np.diff(offsets)):
            writer.append_alleles(alleles, all_phased=True, allele_ct=count)
    write(tmp_path / "a.psam", "#IID\tSEX\na\tNA\nb\tM\n")
    records = ["A C PASS XAA=A;AA=c|||", "A C q10 .", "A C,G . AA=A;N=a b", "A C,G . ."]
    lines = [f"1 {at} . {record}\n" for at, record in enumerate(records, 1)]
    write(tmp_path / "a.pvar", "".join(["##x\n#CHROM POS ID REF ALT FILTER INFO\n", *lines]))
    found = load(tmp_path / "a.pgen")
    assert found.tally.skipped == {"filtered": 1, "multiallelic": 1}
    assert whole_matrix(found).tolist() == [[2, 2], [2, 1]]
    assert (bytes(found.sites["allele1"]), bytes(found.sites["ancestral"])) == (b"CG", b"CA")
    phased = load(tmp_path / "a.pgen", use_phase=True)
    assert whole_matrix(phased).T.tolist() == [[0, 1, 1, 0], [1, 0, 1, 1]]


PEDS = {
    "spaced": "f a 0 0 0 0 A A  G T\nf b 0 0 0 0 A C 0 0\nf c 0 0 0 0 A A T T\n",
    "compound": "# note\nf a 0 0 0 0\tAA\tGT\nf b 0 0 0 0\tAC\t00\n\nf c 0 0 0 0\tAA\tTT",
    "missing as R has it": "f a 0 0 0 0 AA GT\r\nf b 0 0 0 0 AC NA\r\nf c 0 0 0 0 AA TT\r\n",
    "numbers": "f a 0 0 0 0 1 1 3 4\nf b 0 0 0 0 1 2 -9 -9\nf c 0 0 0 0 1 1 4 4\n",
}


@pytest.mark.parametrize("name", PEDS)
def test_ped_files_with_haploview_info(name, tmp_path):
    write(tmp_path / "a.chr-7.info", "x 5\ny 9 a remark\n")
    found = load(write(tmp_path / "a.chr-7.ped.gz", gzip.compress(PEDS[name].encode())))
    assert whole_matrix(found).tolist() == [[0, 2], [2, -1], [0, 0]]
    assert (bytes(found.sites["allele0"]), bytes(found.sites["allele1"])) == (b"AT", b"CG")
    assert (places(found), found.samples) == ([("7", 5), ("7", 9)], ["a", "b", "c"])


@pytest.mark.parametrize("companion", [".map", ".info"])
@pytest.mark.parametrize("code", ["0", ".", "?", "N", "NA", "-9"])
@pytest.mark.parametrize("form", ["A A C C|A G C T|@ @ T T", "AA CC|AG CT|@ TT"])
def test_no_code_for_a_missing_call_is_an_allele(form, code, companion, tmp_path):
    calls = form.replace("@", 2 * code if "AA" in form and len(code) == 1 else code)
    path = ped_of(tmp_path, *calls.split("|"))
    if companion == ".info":
        write(path.with_suffix(".map").rename(path.with_suffix(".info")), "x 10\ny 20\n")
    found = load(path)
    assert whole_matrix(found).tolist() == [[0, 0], [2, 2], [-1, 1]]
    assert (found.tally.warnings, found.tally.calls["half_calls"]) == ([], 0)


@pytest.mark.parametrize(("sex", "is_male"), [("1", 1), ("m", 1), ("Male", 1), ("2", 0), ("F", 0)])
def test_the_ways_to_write_a_male(kind, sex, is_male, tmp_path):
    found = load(fileset(kind, tmp_path, [("X", at) for _, at in PLACES], [sex] * 70))
    assert found.tally.calls["male_het_calls"] == is_male * np.count_nonzero(MATRIX == 2)


@pytest.mark.parametrize(
    ("spacing", "other", "is_haploid"), [(1000, 1, True), (500_000, 1, False), (1000, 29, False)]
)
def test_26_is_the_mitochondrion_only_if_it_is_short(kind, spacing, other, is_haploid, tmp_path):
    sites = [(other, 9_000_000), *((26, spacing * snp) for snp in SNPS[1:])]
    found = load(fileset(kind, tmp_path, sites))
    assert found.tally.calls["mt_het_calls"] == is_haploid * np.count_nonzero(MATRIX[:, 1:] == 2)


def test_a_sample_needs_an_id(kind, tmp_path):
    path = WRITERS[kind](tmp_path / "a", MATRIX)
    listed = path.with_suffix({"bed": ".fam", "pgen": ".psam", "ped": ".ped"}[kind])
    write(listed, listed.read_text().replace(" ", "\t").replace("\ts5\t", "\t\t"))
    with pytest.raises(InputError, match="has no sample ID"):
        load(path)


def test_a_long_line_may_be_quoted_too(tmp_path):
    matrix = np.tile(MATRIX[:4, np.ptp(MATRIX[:4], axis=0) > 0] % 3, 3000)
    path = write_ped(tmp_path / "a", matrix)
    expected = whole_matrix(load(path))
    write(path, re.sub(r"(\S+)", r'"\1"', path.read_text()))
    assert path.stat().st_size > 4 * 2**17  # The csv module's usual limit on a cell.
    assert np.array_equal(whole_matrix(load(path)), expected)


def test_a_ped_file_with_odd_snps(tmp_path):
    write(tmp_path / "a.map", "".join(f"1 rs {at}\n" for at in range(1, 6)))
    rows = ["A AT A C 0 0 A 0 1 2", "A A G G 0 0 A C 2 2", "A A A A 0 0 A A 2 2"]
    names = ["a", "b", "#c"]
    text = "".join(f"{name} {name} 0 0 0 0 {row}\n" for name, row in zip(names, rows))
    found = load(write(tmp_path / "a.ped", text))
    assert found.tally.skipped == {"not_snp": 1, "multiallelic": 1, "monomorphic": 1}
    assert whole_matrix(found).tolist() == [[-1, 2], [2, 0]]
    assert "line 3 starts with #" in found.tally.warnings[0]


def without_last_line(text):
    return b"".join(text.splitlines(keepends=True)[:-1])


@pytest.mark.parametrize(
    ("kind", "suffix", "damage", "message"),
    [
        ("bed", ".bim", without_last_line, "do not fit the 11 SNPs"),
        ("bed", ".bim", lambda text: text.replace(b"rs3\t", b""), r"a\.bim: line 4 has 5 columns"),
        ("bed", ".bim", lambda text: text.replace(b"400", b"4.5"), "line 4: '4.5' is no position"),
        ("bed", ".bed", lambda data: b"\x6c\x1b\0" + data[3:], "--make-bed"),
        ("pgen", ".psam", without_last_line, "a.psam 69"),
        ("pgen", ".pvar", lambda text: text.replace(b"REF", b"A1"), "lacks REF"),
        ("pgen", ".pgen", lambda data: data[:-3], "pgenlib cannot read it"),
        ("ped", ".map", without_last_line, "line 1 has 30 columns.* make 28"),
        ("ped", ".ped", lambda text: text[:-5], "line 70 has 28 columns"),
    ],
)
def test_files_that_do_not_fit_are_refused(kind, suffix, damage, message, tmp_path):
    path = WRITERS[kind](tmp_path / "a", MATRIX)
    write(path.with_suffix(suffix), damage(path.with_suffix(suffix).read_bytes()))
    with pytest.raises(InputError, match=message):
        load(path)


def test_companions_are_tracked_and_checked(kind, tmp_path):
    path = WRITERS[kind](tmp_path / "a.b.c", MATRIX)
    tracked = files_read([str(path)], Filters())
    assert sorted(tracked) == sorted(map(str, tmp_path.iterdir()))
    for wrong in (tracked[-1], str(path.with_suffix(""))):
        with pytest.raises(InputError, match=f"give {path}"):
            check_input(wrong)
    shutil.move(tracked[-1], tmp_path / "elsewhere")
    with pytest.raises(InputError, match=f"without {tracked[-1].rpartition('/')[2]}"):
        check_input(str(path))


def test_a_pgen_that_was_made_from_a_bed_has_a_doubtful_ref(tmp_path):
    write_plink(tmp_path / "a", MATRIX)
    plink("plink2", tmp_path, "--bfile", "a", "--make-pgen", "--out", "b")
    assert "provisional" in load(tmp_path / "b.pgen").ref_doubt


def test_a_compressed_pvar_gets_its_command(tmp_path):
    path = write_pgen(tmp_path / "a", MATRIX)
    path.with_suffix(".pvar").rename(tmp_path / "a.pvar.zst")
    with pytest.raises(InputError, match=r"plink2 --zst-decompress \S+a.pvar.zst \S+a.pvar$"):
        check_input(str(path))


@pytest.mark.parametrize(
    ("program", "option", "output"),
    [
        ("plink1.9", "--keep-allele-order --make-bed", "b.bed"),
        ("plink1.9", "--keep-allele-order --recode A", "b.raw"),
        ("plink2", "--make-bed", "b.bed"),
        ("plink2", "--make-pgen", "b.pgen"),
        ("plink2", "--make-bpgen", "b.pgen"),
        ("plink2", "--export A", "b.raw"),
    ],
)
def test_plink_writes_ref_where_it_is_read(program, option, output, tmp_path):
    write(tmp_path / "a.vcf", vcf_text(MATRIX))
    plink(program, tmp_path, "--vcf", "a.vcf", *option.split(), "--out", "b")
    found = load(tmp_path / output)
    assert np.array_equal(whole_matrix(found), MATRIX)
    assert (found.root("ref", 0, 12) == 0).all()


@pytest.mark.parametrize(
    ("option", "output"), [("ped", "b.ped"), ("compound-genotypes", "b.ped"), ("HV", "b.chr-1.ped")]
)
def test_ped_files_are_read_as_plink_reads_them(option, output, tmp_path):
    write_ped(tmp_path / "a", MATRIX)
    plink("plink1.9", tmp_path, "--file", "a", "--recode", "vcf-iid", "--out", "read")
    plink("plink1.9", tmp_path, "--file", "a", "--recode", option, "--out", "b")
    expected = load(tmp_path / "read.vcf")
    for found in (load(tmp_path / "a.ped"), load(tmp_path / output)):
        assert np.array_equal(copies_of_c(found), copies_of_c(expected))
        assert (places(found), found.samples) == (places(expected), expected.samples)


@pytest.mark.parametrize("use_phase", [False, True])
def test_a_pgen_is_read_as_plink_reads_it(use_phase, tmp_path, small_batches):
    rng = np.random.default_rng(0)
    lines = vcf_text(MATRIX).splitlines(keepends=True)
    for snp in range(-12, 0):
        cells = lines[snp].split("\t")
        calls = [rng.choice(["0|1", "1|0", "0/1"]) if c == "0/1" else c for c in cells[9:]]
        if snp % 3 == 0:
            cells[4], calls = "G,C", [call.replace("1", "2") for call in calls]
        cells[6] = "q10" if snp == -5 else "PASS"
        lines[snp] = "\t".join(cells[:9] + calls)
    write(tmp_path / "a.vcf", "".join(lines))
    plink("plink2", tmp_path, "--vcf", "a.vcf", "--make-pgen", "--out", "a")
    plink("plink2", tmp_path, "--pfile", "a", "--export", "vcf", "--out", "read")
    found, expected = (
        load(tmp_path / name, use_phase=use_phase) for name in ("a.pgen", "read.vcf")
    )
    assert np.array_equal(whole_matrix(found), whole_matrix(expected))
    assert (places(found), found.tally.skipped) == (places(expected), expected.tally.skipped)
    assert found.tally.skipped["filtered"] == 1


def gzipped(path):
    packed = write(path.with_name(f"{path.name}.gz"), gzip.compress(path.read_bytes()))
    path.unlink()
    return packed


def test_the_lists_beside_a_file_may_be_gzipped(kind, tmp_path):
    path = WRITERS[kind](tmp_path / "a", MATRIX)
    lists = [str(gzipped(other)) for other in set(tmp_path.iterdir()) - {path}]
    assert set(files_read([str(path)], Filters())) == {str(path), *lists}
    assert np.array_equal(copies_of_c(load(path)), alt_copies(MATRIX))


@pytest.mark.parametrize("kind", ["bed", "pgen"])
def test_a_binary_file_must_be_unpacked(kind, tmp_path):
    with pytest.raises(InputError, match=f"{kind} that was gzipped; unpack it"):
        load(gzipped(WRITERS[kind](tmp_path / "a", MATRIX)))


def ped_of(folder, *calls):
    write(folder / "a.map", "1 x 0 10\n1 y 0 20\n")
    lines = [f"f s{number} 0 0 0 -9 {row}\n" for number, row in enumerate(calls)]
    return write(folder / "a.ped", "".join(lines))


def test_another_code_for_a_missing_allele_draws_a_warning(tmp_path, caplog):
    assert places(load(ped_of(tmp_path, "A A A C", "A G C C", "- - A C"))) == [("1", 20)]
    assert "'-' is read as an allele" in caplog.text


def test_alleles_coded_0_and_1_are_refused(tmp_path):
    with pytest.raises(InputError, match="coded 0 and 1"):
        load(ped_of(tmp_path, "0 0 0 1", "0 1 1 1", "1 1 9 9"))


@pytest.mark.parametrize(("last", "names_bases"), [("0 0 2 2", False), ("0 0 4 4", True)])
def test_haploviews_numbers_are_bases_unless_there_are_only_1_and_2(last, names_bases, tmp_path):
    path = ped_of(tmp_path, "1 1 1 1", "1 2 1 1", last)
    write(path.with_suffix(".map").rename(path.with_suffix(".info")), "x 10\ny 20\n")
    assert load(path).has_bases(0, 2).tolist() == [names_bases] * 2


@pytest.mark.parametrize("heading", ["sex", "Gender"])
def test_the_header_of_a_ped_file_is_no_sample(heading, tmp_path):
    write(tmp_path / "a.map", "1 x 0 10\n")
    text = f"fam id dad mum {heading} aff x.1 x.2\nf a 0 0 1 1 A A\nf b 0 0 1 1 A G\n"
    found = load(write(tmp_path / "a.ped", text))
    assert (found.samples, whole_matrix(found).tolist()) == (["a", "b"], [[0], [2]])


def test_sexes_follow_the_chosen_samples(kind, tmp_path):
    sexes = [1, 2] * 35
    path = fileset(kind, tmp_path, [("X", position) for _, position in PLACES], sexes)
    females = load(path, samples=[f"s{index}" for index in range(1, 70, 2)])
    males = load(path, exclude_samples=females.samples)
    assert females.tally.calls["male_het_calls"] == 0
    assert males.tally.calls["male_het_calls"] == np.count_nonzero(MATRIX[::2] == 2) > 0
