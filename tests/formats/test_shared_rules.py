"""The rules that hold for every format, as a table of rule by format."""

import re
from typing import NamedTuple

import numpy as np
import pytest

from files import (
    COLUMNS,
    ingest_parts,
    load,
    mosaic,
    names_bases,
    places,
    vcf_text,
    whole_matrix,
    write,
    write_bcf,
    write_bgzip,
    write_plink,
)
from pphscan.dataset.merge import merge
from pphscan.errors import InputError
from pphscan.formats import records
from pphscan.io import lines
from pphscan.options import Filters
from test_plink import copies_of_c
from writers import HAPMAP_COLUMNS, alt_copies, ms_text, write_pgen

MATRIX = mosaic(6, n_individuals=40, n_snps=8, missing=0.05, trees=2)
NAMES = [f"s{index}" for index in range(40)]
PLACES = [("1", 100 * snp + 100) for snp in range(8)]


class Panel(NamedTuple):
    """What to write. None is a value that is not given, and -1 a missing call."""

    matrix: np.ndarray = MATRIX
    samples: list = NAMES
    ids: list = [f"rs{snp}" for snp in range(8)]  # noqa: RUF012
    sites: list = PLACES
    style: str = "plain"
    encoding: str = "utf-8"

    def calls(self, *spellings):
        """For each SNP, its calls; the last spelling is for a missing one."""
        table = np.array([*spellings[:3], "" if self.style == "empty" else spellings[3]])
        return table[self.matrix.T].tolist()

    def snps(self):
        return [(name, *site) for name, site in zip(self.ids, self.sites)]

    def save(self, path, rows, nothing="0"):
        def cell(value):
            value = ("" if self.style == "empty" else nothing) if value is None else value
            return f'"{value}"' if self.style == "quoted" and isinstance(value, str) else str(value)

        text = "".join("\t".join(map(cell, row)) + "\n" for row in rows)
        return write(path, text.encode(self.encoding))

    def pedigree(self):
        return [[None, name, None, None, 2, None] for name in self.samples]


def as_vcf(panel, folder):
    calls = panel._replace(style="plain").calls("0/0", "1/1", "0/1", "./.")
    rows = [
        [contig, at, name, "A", "C", None, None, None, "GT", *row]
        for (name, contig, at), row in zip(panel.snps(), calls)
    ]
    return panel.save(folder / "a.vcf", [[*COLUMNS.split(), *panel.samples], *rows], ".")


def as_bcf(panel, folder):
    text = vcf_text(panel.matrix, *map(list, zip(*panel.sites)), panel.samples, panel.ids)
    return write_bcf(folder / "a.bcf", write(folder / "a.vcf", text))


def as_bed(panel, folder):
    path = write_plink(folder / "a", panel.matrix)
    snps = [[contig, name, None, at, "C", "A"] for name, contig, at in panel.snps()]
    panel.save(folder / "a.bim", snps)
    panel.save(folder / "a.fam", panel.pedigree())
    return path


def as_pgen(panel, folder):
    path = write_pgen(folder / "a", panel.matrix)
    snps = [[contig, at, name, "A", "C", None, None] for name, contig, at in panel.snps()]
    panel.save(
        folder / "a.pvar", [["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER"], *snps], "."
    )
    samples = [[name, None, None, 2, 1] for name in panel.samples]
    panel.save(folder / "a.psam", [["#IID", "PAT", "MAT", "SEX", "case or not"], *samples])
    return path


def as_ped(panel, folder, spellings=("A A", "C C", "A C", "0 0")):
    panel.save(folder / "a.map", [[contig, name, None, at] for name, contig, at in panel.snps()])
    calls = zip(*panel.calls(*spellings))
    return panel.save(folder / "a.ped", [[*who, *row] for who, row in zip(panel.pedigree(), calls)])


def as_compound_ped(panel, folder):
    return as_ped(panel, folder, ("AA", "CC", "AC", "00"))


def as_hapmap(panel, folder):
    rows = [
        [name, "A/C", contig, at, *[None] * 7, *row]
        for (name, contig, at), row in zip(panel.snps(), panel.calls("AA", "CC", "AC", "NN"))
    ]
    return panel.save(folder / "a.txt", [[*HAPMAP_COLUMNS.split(), *panel.samples], *rows], "NA")


def as_digits(panel, folder, spellings="012?"):
    rows = [[*snp, *row] for snp, row in zip(panel.snps(), panel.calls(*spellings))]
    return panel.save(folder / "a.txt", [["marker", "chrom", "pos", *panel.samples], *rows])


def as_letters(panel, folder):
    return as_digits(panel, folder, ("A/A", "C/C", "A/C", "--"))


def as_012(panel, folder):
    panel.save(folder / "a.012.indv", [[name] for name in panel.samples])
    panel.save(folder / "a.012.pos", panel.sites)
    calls = zip(*panel.calls("0", "2", "1", "-1"))
    return panel.save(folder / "a.012", [[number, *row] for number, row in enumerate(calls)])


def as_ms(panel, folder):
    return write(folder / "a.ms", ms_text(panel.matrix % 3))


TEXTS = [as_vcf, as_bed, as_pgen, as_ped, as_compound_ped, as_hapmap, as_digits, as_letters, as_012]
WITH_PLACES = [*TEXTS, as_bcf]


def for_each(writers):
    return pytest.mark.parametrize("writer", writers, ids=lambda writer: writer.__name__)


def read(writer, folder, **traits):
    return load(writer(Panel(**traits), folder), snps_in_rows=writer in (as_digits, as_letters))


def assert_holds(found, matrix=MATRIX, sites=PLACES):
    assert places(found) == sites
    assert np.array_equal(copies_of_c(found), alt_copies(matrix))


@for_each(TEXTS)
def test_windows_1252_is_read_with_a_warning(writer, tmp_path):
    samples, ids = ["\u0160\xe1rka", *NAMES[1:]], [f"c\u0153ur{snp}" for snp in range(8)]
    found = read(writer, tmp_path, samples=samples, ids=ids, encoding="cp1252")
    assert_holds(found)
    assert found.samples == samples
    assert writer is as_012 or bytes(found.ids).decode().split() == ids
    assert any("Windows-1252" in warning for warning in found.tally.warnings)


@for_each(TEXTS)
@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le"])
def test_utf_16_needs_no_mark(writer, encoding, tmp_path):
    assert_holds(read(writer, tmp_path, encoding=encoding))


def test_a_bed_file_with_many_zeros_is_no_utf_16(tmp_path):
    matrix = np.tile([[0], [0], [0], [0], [1]], 8)
    assert np.array_equal(whole_matrix(load(write_plink(tmp_path / "a", matrix))), matrix)


@pytest.mark.parametrize(("more", "is_male"), [("", True), ("\t2\t2\t2", False)])
def test_empty_cells_in_a_fam_line_of_another_width(more, is_male, tmp_path):
    path = as_bed(Panel(sites=[("X", at) for _, at in PLACES]), tmp_path)
    write(tmp_path / "a.fam", "".join(f"f\t{name}\t\t\t1{more}\n" for name in NAMES))
    tally = load(path).tally
    assert (tally.calls["male_het_calls"] > 0) == is_male
    assert any("if its empty cells count" in warning for warning in tally.warnings) != is_male


def test_a_no_break_space_is_part_of_a_name(tmp_path):
    path = as_ped(Panel(samples=["a\xa0b", *NAMES[1:]]), tmp_path)
    assert load(write(path, path.read_bytes().replace(b"\t", b" "))).samples[0] == "a\xa0b"


@for_each(TEXTS)
@pytest.mark.parametrize("style", ["plain", "quoted", "empty"])
def test_quotes_are_dropped_and_an_empty_cell_moves_no_other(writer, style, tmp_path):
    samples = ["line 7", *NAMES[1:]]
    # Were a column lost, the 1 after SEX would make these females male.
    sites = [("X", at) for _, at in PLACES]
    found = read(writer, tmp_path, samples=samples, sites=sites, style=style)
    assert_holds(found, sites=sites)
    assert (found.samples, found.tally.warnings) == (samples, [])


@for_each(WITH_PLACES)
@pytest.mark.parametrize("unplaced", [[0, 1], [3], [7]])
def test_snps_on_chromosome_0_are_unplaced(writer, unplaced, tmp_path, caplog):
    caplog.set_level("INFO")
    sites = [("0" if snp in unplaced else "1", at) for snp, (_, at) in enumerate(PLACES)]
    found = read(writer, tmp_path, sites=sites)
    assert_holds(found, np.delete(MATRIX, unplaced, 1), [at for at in sites if at[0] != "0"])
    assert found.tally.skipped == {"unplaced": len(unplaced)}
    assert "are unplaced" in caplog.text


@for_each(WITH_PLACES)
@pytest.mark.parametrize(
    ("contig", "given", "expected"),
    [
        ("1", [0] * 8, range(1, 9)),
        ("0", [0] * 8, range(1, 9)),
        ("0", [5, 9, 3, 4, 8, 20, 30, 40], range(1, 9)),
        ("0", [5] * 6 + [9] * 2, range(1, 9)),
        ("0", range(10, 90, 10), range(10, 90, 10)),
    ],
)
def test_without_any_place_the_order_counts(writer, contig, given, expected, tmp_path):
    found = read(writer, tmp_path, sites=[(contig, at) for at in given])
    assert_holds(found, sites=[(contig, at) for at in expected])
    assert ["order counts" in warning for warning in found.tally.warnings] == [True]


@pytest.mark.parametrize("contigs", [["0"] * 8, ["0"] * 5 + ["1"] * 3])
def test_chunks_and_groups_agree_on_what_is_unplaced(contigs, tmp_path):
    text = vcf_text(MATRIX, contigs, range(1, 800_000, 100_000))
    path = write_bgzip(tmp_path / "a.gz", text, "tbi")
    parts = ingest_parts([path], Filters(), chunk_bp=1, groups={"g": NAMES})
    whole = load(path)
    assert len(parts) > 4
    assert len(whole.sites) == (contigs.count("1") or 8)
    for found in (merge(parts, Filters(), str(path), group) for group in (None, "g")):
        assert (places(found), found.tally) == (places(whole), whole.tally)


@for_each(WITH_PLACES)
@pytest.mark.parametrize("name", ["MT", "chrM", "Mito"])
def test_the_mitochondrion_is_haploid(writer, name, tmp_path):
    matrix = MATRIX.copy()
    matrix[:2] = [[0], [1]]
    sites = [("1" if snp < 4 else name, at) for snp, (_, at) in enumerate(PLACES)]
    found = read(writer, tmp_path, matrix=matrix, sites=sites)
    impossible = (matrix == 2) & (np.arange(8) >= 4)
    assert_holds(found, np.where(impossible, -1, matrix), sites)
    assert found.tally.calls["mt_het_calls"] == impossible.sum() > 0
    assert "on MT, which is haploid" in found.tally.warnings[0]


@for_each([*WITH_PLACES, as_ms])
def test_the_limit_on_samples(writer, tmp_path, monkeypatch):
    monkeypatch.setattr(records, "MAX_SAMPLES", 40)
    assert len(read(writer, tmp_path).samples) == 40
    monkeypatch.setattr(records, "MAX_SAMPLES", 39)
    with pytest.raises(InputError, match="more samples than the limit of 39"):
        read(writer, tmp_path)


@for_each([*TEXTS, as_ms])
def test_the_limit_on_lines(writer, tmp_path, monkeypatch):
    monkeypatch.setattr(lines, "MAX_LINE_BYTES", 1 << 20)
    path = writer(Panel(), tmp_path)
    for text in [each for each in tmp_path.iterdir() if each.suffix not in (".bed", ".pgen")]:
        whole = text.read_bytes()
        write(text, whole + b"A" * ((44 if writer is as_ms else 6) << 20))
        with pytest.raises(InputError, match=f"{re.escape(text.name)}: .*limit of 1 MiB"):
            load(path, snps_in_rows=writer in (as_digits, as_letters))
        write(text, whole)


@for_each([*WITH_PLACES, as_ms])
def test_a_matrix_knows_whether_its_format_names_bases(writer, tmp_path):
    found = read(writer, tmp_path)
    assert names_bases(found) == (writer not in (as_digits, as_012, as_ms))
    assert found.has_bases(2, 5).tolist() == [names_bases(found)] * 3
    assert whole_matrix(found).shape == MATRIX.shape
