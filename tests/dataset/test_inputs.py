"""The same genotypes give the same matrix, however they are stored."""

import codecs
import gzip
import os
import re

import numpy as np
import pysam
import pysam.bcftools
import pytest
import tskit

from examples import parse
from files import (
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
from pphscan.dataset import plan
from pphscan.dataset.merge import merge
from pphscan.errors import InputError
from pphscan.formats.alleles import bases_of
from pphscan.formats.batches import make_batch
from pphscan.formats.records import RECORD, Calls, Mark, Note, ReadRequest, Variants, coded
from pphscan.formats.trees import nodes_of_samples
from pphscan.genotypes import unpack
from pphscan.io.bgzf import compress, write_indexed
from pphscan.options import Filters, Simulation
from pphscan.studies.simulate import simulate_trees

MATRIX = mosaic(1, n_individuals=13, missing=0.05)
TEXT = vcf_text(MATRIX)
HEADER, BODY = re.split(r"(?m)^(?=1\t100\t)", TEXT)
LINES = BODY.splitlines(keepends=True)

ORDINARY = {
    "crlf": TEXT.replace("\n", "\r\n"),
    "byte-order mark": codecs.BOM_UTF8 + TEXT.encode(),
    "utf-16": TEXT.replace("\n", "\r\n").encode("utf-16"),
    "no last newline": TEXT.rstrip(),
    "blank lines": "\n" + TEXT.replace("\n", "\n\n \n"),
    "trailing tabs": TEXT.replace("\n", "\t\n"),
    "latin-1": TEXT.replace('Description=""', 'Description="caf\xe9"').encode("latin-1"),
    "no meta lines": re.sub(r"(?m)^##.*\n", "", TEXT),
    "undeclared keys": TEXT.replace("PASS\t.", "PASS\tFOO=1;BAR"),
    "changing format": HEADER
    + "".join(
        re.sub(r"(?<=\t)([01.]/[01.])", r"\1:9", line).replace("GT", "GT:XX") if index % 2 else line
        for index, line in enumerate(LINES)
    ),
    "gt not first": HEADER + re.sub(r"(?<=\t)([01.]/[01.])", r"9:\1", BODY).replace("GT", "DP:GT"),
    "leading phase mark": HEADER + re.sub(r"\t([01.])/", r"\t|\1|", BODY),
    "unsorted": HEADER + "".join(LINES[::-1]),
    "all sites": HEADER + "1\t7\t.\tA\t.\t.\t.\t.\tGT" + "\t0/0" * 13 + "\n" + BODY,
    "spare alleles": TEXT.replace("\tA\tC\t", "\ta\tc,*,<NON_REF>\t"),
    "haploid calls": HEADER + BODY.replace("1/1", "1").replace("./.", "."),
    "gzip": gzip.compress(TEXT.encode()),
    "gzip in members": gzip.compress(HEADER.encode()) + gzip.compress(BODY.encode()) + bytes(9),
}


@pytest.mark.parametrize("name", ORDINARY)
def test_ordinary_files_give_the_clean_result(name, tmp_path):
    found = load(write(tmp_path / 'it\'s a "file".bcf.gz', ORDINARY[name]))
    assert np.array_equal(whole_matrix(found), MATRIX)
    assert found.samples == [f"s{index}" for index in range(13)]
    assert any("not sorted" in warning for warning in found.tally.warnings) == (name == "unsorted")
    is_named = any(".bcf.gz: the last line" in warning for warning in found.tally.warnings)
    assert is_named == (name == "no last newline")


def dosages(missing):
    return [
        [{0: "0", 1: "2", 2: "1", -1: missing}[call] for call in row] for row in MATRIX.tolist()
    ]


def write_raw(path):
    heading = ["FID IID PAT MAT SEX PHENOTYPE", *(f"rs{snp}_C" for snp in range(MATRIX.shape[1]))]
    rows = [[f"f s{index} 0 0 0 -9", *row] for index, row in enumerate(dosages("NA"))]
    return write(path, "".join(" ".join(row) + "\n" for row in [heading, *rows]))


def write_012(path):
    rows = ("\t".join([str(index), *row]) + "\n" for index, row in enumerate(dosages("-1")))
    return write(path, "".join(rows))


def write_digits(path):
    rows = ("".join("012?"[call] for call in row) + "\n" for row in MATRIX.tolist())
    return write(path, "".join(rows))


FORMATS = {
    "bcf": lambda folder: write_bcf(folder / "a.bcf", write(folder / "a.vcf", TEXT)),
    "plain bcf": lambda folder: write_bcf(
        folder / "a.bcf", write(folder / "a.vcf", TEXT), plain=True
    ),
    "plink": lambda folder: write_plink(folder / "a", MATRIX),
    "raw": lambda folder: write_raw(folder / "a.raw"),
    "012": lambda folder: write_012(folder / "a.012"),
    "digits": lambda folder: write_digits(folder / "a.txt"),
}


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_same_matrix(name, tmp_path):
    path = FORMATS[name](tmp_path)
    found = load(path)
    assert np.array_equal(whole_matrix(found), MATRIX)
    some = whole_matrix(load(path, samples=found.samples[1::2]))
    assert np.array_equal(some, whole_matrix(load(write(tmp_path / "b", vcf_text(MATRIX[1::2])))))


def test_a_tree_sequence_reads_as_the_vcf_that_tskit_writes(tmp_path):
    trees = simulate_trees(Simulation(9, 3000, mutation_rate=2e-6, infinite_sites=False))
    trees.dump(tmp_path / "a.trees")
    found = load(tmp_path / "a.trees")
    expected = load(write(tmp_path / "a.vcf", trees.as_vcf(allow_position_zero=True)))
    assert "multiallelic" in expected.tally.skipped
    assert np.array_equal(whole_matrix(found), whole_matrix(expected))
    assert (places(found), found.samples) == (places(expected), expected.samples)
    assert (found.tally, names_bases(found)) == (expected.tally, True)


def test_the_binary_alleles_of_a_tree_sequence_are_no_bases(tmp_path):
    tables = tskit.Tree.generate_star(3, span=10).tree_sequence.dump_tables()
    for site, (ancestral, derived) in enumerate(["01", "AC"]):
        tables.sites.add_row(site, ancestral)
        tables.mutations.add_row(site, 0, derived_state=derived)
    tables.tree_sequence().dump(tmp_path / "a.trees")
    found = load(tmp_path / "a.trees")
    assert (places(found), found.has_bases(0, 2).tolist()) == ([("1", 0), ("1", 1)], [False, True])


def test_tree_sequence_samples_are_named_by_individual_and_keep_their_haplotypes(tmp_path):
    """Individual 0 has no sample node, 1 has nodes 1 and 4, 2 is haploid and 3 is triploid."""
    tables = tskit.Tree.generate_star(7, span=10).tree_sequence.dump_tables()
    for _ in range(4):
        tables.individuals.add_row()
    tables.nodes.individual = np.array([2, 1, 3, 3, 1, 3, -1, 0], dtype=np.int32)
    tables.sites.add_row(5, "A")
    for node in (0, 4):
        tables.mutations.add_row(0, node, derived_state="G")
    path = tmp_path / "a.trees"
    tables.tree_sequence().dump(path)
    with pytest.raises(InputError, match=r"--exclude-samples tsk_3$"):
        load(path)
    found = load(path, exclude_samples="tsk_3", use_phase=True)
    assert found.samples == ["tsk_1", "tsk_2", "tsk_4"]
    assert whole_matrix(found).ravel().tolist() == [0, 1, 1, -1, 0, -1]
    assert nodes_of_samples(tskit.load(path))["tsk_1"] == (1, 4)


@pytest.mark.parametrize("name", FORMATS)
def test_groups_and_hets_are_the_same_in_every_format(name, tmp_path):
    path, filters = FORMATS[name](tmp_path), Filters(hets="missing", min_maf=0.1)
    samples = load(path).samples
    groups = {"odd": samples[1::2], "first": samples[:5]}
    parts = ingest_parts([path], filters, groups=groups)
    for group, rows in {None: slice(None), "odd": slice(1, None, 2), "first": slice(5)}.items():
        found, calls = merge(parts, filters, "", group), MATRIX[rows]
        blanked = write(tmp_path / "blanked", vcf_text(np.where(calls == 2, -1, calls)))
        assert np.array_equal(whole_matrix(found), whole_matrix(load(blanked, min_maf=0.1)))
        assert found.samples == samples[rows]
        assert found.tally.calls["het_calls"] == np.count_nonzero(calls == 2)


@pytest.mark.parametrize(
    ("use_phase", "expected"), [(False, "22 2? 11 00"), (True, "00 11 0? 1? 11 1? 00 00")]
)
def test_a_male_has_one_copy_of_x(use_phase, expected):
    """The second record is on X, and the middle samples are male."""
    records = np.zeros(2, dtype=RECORD)
    records["sex_linked"] = [False, True]
    males = np.array([False, True, True, False])
    variants = Variants(["1"], records, b"", coded([("A", "C")] * 2), males=males)
    calls = Calls(np.array([[0, 0, 1, 0]] * 2), np.array([[1, 1, 1, 0]] * 2), Mark.PHASED)
    request = ReadRequest(np.arange(4), Filters(use_phase=use_phase))
    batch = make_batch(variants, request, calls=calls)
    assert np.array_equal(unpack(batch.planes, request.n_individuals), parse(expected))
    assert batch.records["notes"][:, Note.MALE_HET].tolist() == [0, 1]


@pytest.mark.parametrize("name", ["plink", "raw", "digits"])
def test_a_format_without_phase_is_refused_under_use_phase(name, tmp_path):
    with pytest.raises(InputError, match=r"holds no phase.*drop --use-phase"):
        load(FORMATS[name](tmp_path), use_phase=True)


@pytest.mark.parametrize(
    ("alleles", "bases"),
    [("1 2", "AC"), ("B A", "AC"), ("I D", "AC"), ("A a", "AC"), ("G t", "GT"), ("TA TG", "AG")]
    + [(alleles, "") for alleles in ("A AT", "A <DEL>", "A *", "A N", "AT GC")],
)
def test_labels_make_a_marker_but_sequences_must_make_a_snp(alleles, bases):
    found = bases_of(tuple(alleles.split()), 0, 1, "", has_labels=True)
    assert (chr(found.allele0) + chr(found.allele1) if found.allele1 else "") == bases


def test_files_are_joined_by_sample_name_and_sorted(tmp_path):
    names = [f"s{index}" for index in range(13)]
    even = vcf_text(MATRIX[:, ::2], positions=range(0, 120, 2))
    odd = vcf_text(MATRIX[::-1, 1::2], positions=range(1, 120, 2), samples=names[::-1])
    found = load(write(tmp_path / "a", even), write(tmp_path / "b", odd))
    assert np.array_equal(whole_matrix(found), MATRIX)


def test_a_contig_that_returns_is_put_together(tmp_path):
    contigs = ["b|1"] * 40 + ["a:5-9"] * 40 + ["b|1"] * 40
    found = load(write(tmp_path / "a", vcf_text(MATRIX, contigs)))
    assert found.contigs == ["b|1", "a:5-9"]
    assert np.array_equal(whole_matrix(found), MATRIX[:, np.r_[0:40, 80:120, 40:80]])


@pytest.mark.parametrize("contig", ["HLA-A*01:01", "a/b", "x|y:1-5", "HLA:2"])
def test_a_region_may_be_any_contig(contig, tmp_path):
    path = write(tmp_path / "a", vcf_text(MATRIX, ["1"] * 100 + [contig] * 20))
    assert len(load(path, region=contig).sites) == 20
    assert places(load(path, region=f"{contig}:10100-10100")) == [(contig, 10100)]


BIG = mosaic(2, n_individuals=60, n_snps=3000)
BIG_PLACES = [(contig, 700 * snp + 1) for contig in "ab" for snp in range(1400)]
BIG_PLACES += [(f"scaffold{snp // 2}", snp) for snp in range(200)]
BIG_TEXT = vcf_text(BIG, *map(list, zip(*BIG_PLACES)))


@pytest.fixture(params=["tbi", "csi", "bcf"])
def indexed(request, tmp_path):
    if request.param != "bcf":
        return write_bgzip(tmp_path / "a.vcf.gz", BIG_TEXT, request.param)
    path = write_bcf(tmp_path / "a.bcf", write(tmp_path / "a.vcf", BIG_TEXT))
    pysam.bcftools.index(str(path))
    return path


def test_chunks_hold_every_record_once(indexed, monkeypatch):
    assert 5 < len(plan.plan_chunks([str(indexed)], chunk_bp=200_000)) < 15
    monkeypatch.setattr(plan, "CHUNK_BYTES", indexed.stat().st_size // 3)
    assert 2 < len(plan.plan_chunks([str(indexed)])) < 6
    for found in (load(indexed), load(indexed, chunk_bp=200_000), load(indexed, chunk_bp=1)):
        assert np.array_equal(whole_matrix(found), BIG)
        assert (places(found), found.tally.warnings) == (BIG_PLACES, [])


@pytest.mark.parametrize("chunk_bp", [None, 50_000])
def test_an_index_finds_the_same_region_from_fewer_bytes(indexed, chunk_bp, monkeypatch):
    monkeypatch.setattr(plan, "_NEAR_BYTES", 1)
    region = ["b:16384-114801", "a:900000-", "b:1-1", "scaffold7", "scaffold99"]
    chunks = plan.plan_chunks([str(indexed)], region)
    assert sum(segment.size for segment in chunks[0]) < indexed.stat().st_size
    found = load(indexed, region=region, chunk_bp=chunk_bp)
    expected = load(write(indexed.with_name("plain"), BIG_TEXT), region=region)
    assert len(found.sites) == 141 + 114 + 1 + 4
    assert (places(found), found.tally) == (places(expected), expected.tally)


@pytest.mark.parametrize("fault", ["older", "of another file", "damaged"])
def test_a_stale_index_is_passed_over_with_a_warning(fault, tmp_path):
    path = write_bgzip(
        tmp_path / "a.vcf.gz", TEXT if fault == "of another file" else BIG_TEXT, "tbi"
    )
    write_bgzip(path, BIG_TEXT)
    index = tmp_path / "a.vcf.gz.tbi"
    write(index, index.read_bytes()[: 50 if fault == "damaged" else None])
    if fault == "older":
        os.utime(index, (0, 0))
    found = load(path, region="b", chunk_bp=1000)
    assert len(found.sites) == 1400
    assert "stale" in found.tally.warnings[0]


def test_a_written_index_is_never_older_than_its_file(tmp_path):
    path = tmp_path / "a.vcf.gz"
    write_indexed(path, [compress(TEXT.encode())], np.array([12_000]), preset="vcf")
    assert path.with_suffix(".gz.tbi").stat().st_mtime_ns >= path.stat().st_mtime_ns
    assert load(path, region="1:100-200").tally.warnings == []
