import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import pphscan
from examples import parse
from files import load, mosaic, names_bases, vcf_of, vcf_text, whole_matrix, write, write_plink
from pphscan.dataset import checksums
from pphscan.dataset.ingest import ingest_source
from pphscan.dataset.merge import merge
from pphscan.dataset.store import load_genotypes, save_genotypes
from pphscan.errors import InputError
from pphscan.options import Filters

STORED = Path(__file__).with_name("stored")
PHASED = vcf_of(
    "a 100 rs0 A C . . . GT:PS 0|1:100 0|0 1",
    "a 200 rs1 A C . . . GT:PS 0|0 0/1 1",
    "a 300 rs2 A C . . . GT:PS 1|0:300 1|1 0",
    "a 400 rs3 A C . q10 . GT:PS 1|0:300 1|1 0",
    "b 100 rs4 G T . . . GT:PS 1|0:100 0|0 1",
)


@pytest.mark.parametrize("n_snps", [0, 1, 120])
def test_a_stored_matrix_is_read_back(n_snps, tmp_path):
    matrix = mosaic(1, n_individuals=70, missing=0.1)[:, :n_snps]
    save_genotypes(load(write(tmp_path / "a.vcf", vcf_text(matrix))), tmp_path / "genotypes")
    stored = pphscan.read_genotypes(tmp_path / "genotypes")
    assert (stored.n_snps, len(stored.samples)) == (n_snps, 70)
    assert np.array_equal(stored.matrix(), matrix)
    assert np.array_equal(stored.matrix(5, -3), matrix[:, 5:-3])
    rows = [["1", 100 * snp + 100, f"rs{snp}", "A", "C"] for snp in range(n_snps)]
    assert stored.snps().to_numpy().tolist() == rows
    assert stored.snps(5, 7).to_numpy().tolist() == rows[5:7]


def test_format_version_1_still_opens():
    stored = pphscan.read_genotypes(STORED / "genotypes-1")
    assert np.array_equal(stored.matrix(), parse("012 2?0 121"))
    assert stored.samples == stored.individuals == ["s0", "s1", "s2"]
    assert stored.snps().iloc[2].tolist() == ["b", 300, "rs2", "A", "C"]
    summary = load_genotypes(STORED / "genotypes-1").tally.summary()
    assert (summary["records"], summary["missing_calls"], summary["weak_calls"]) == (3, 1, 0)


@pytest.mark.parametrize("is_fresh", [False, True])
def test_format_version_2_keeps_phase_and_counts(is_fresh, tmp_path):
    folder = tmp_path / "genotypes" if is_fresh else STORED / "genotypes-2"
    if is_fresh:
        save_genotypes(load(write(tmp_path / "a", PHASED), use_phase=True), folder)
    stored = load_genotypes(folder / "meta.json")
    assert np.array_equal(whole_matrix(stored), parse("0011 1000 0?10 0?10 1101 ????"))
    assert (stored.samples, stored.individuals[1]) == (["a", "b", "c"], "a_2")
    assert (stored.phase_limits.tolist(), stored.snp_ids(3, 4)) == ([2, 4, 4, 4], ["rs4"])
    assert {name: count for name, count in stored.tally.summary().items() if count} == {
        "records": 5,
        "skipped": {"filtered": 1},
        "skipped_filters": {"q10": 1},
        "missing_calls": 2,
        "unphased_calls": 1,
        "haploid_calls": 4,
        "phase_breaks": 1,
    }


def test_which_snps_have_bases_is_stored_and_survives_a_filter(tmp_path):
    path = write_plink(tmp_path / "a", mosaic(1, n_snps=5, trees=1))
    alleles = ["1 2", "C A", "I D", "B A", "C A"]
    write(tmp_path / "a.bim", "".join(f"1 . 0 {at} {pair}\n" for at, pair in enumerate(alleles, 1)))
    save_genotypes(load(path), tmp_path / "genotypes")
    stored = load_genotypes(tmp_path / "genotypes")
    assert stored.has_bases(0, 5).tolist() == [False, True, False, False, True]
    for region, expected in (("1:2-2", True), ("1:2-3", False)):
        ingest_source(stored.source(), Filters(region=region), tmp_path / "part")
        assert names_bases(merge([tmp_path / "part"], Filters(region=region), "")) == expected


def test_an_earlier_matrix_of_nothing_but_a_and_c_is_taken_to_name_no_bases():
    assert not names_bases(load_genotypes(STORED / "genotypes-1"))
    assert names_bases(load_genotypes(STORED / "genotypes-2"))


def test_a_stored_matrix_can_be_filtered_again_with_its_phase(tmp_path):
    stored = load_genotypes(STORED / "genotypes-2")
    filters = Filters(samples=["a", "b"], use_phase=True)
    ingest_source(stored.source(), filters, tmp_path, {"g": ["b", "a"]})
    for group in (None, "g"):
        some = merge([tmp_path], filters, "", group).with_phase_limits_of(stored)
        assert np.array_equal(whole_matrix(some), parse("011 100 010 010"))
        assert some.phase_limits.tolist() == [1, 3, 3]


@pytest.mark.parametrize("name", ["meta.json", "sites.npy", "ids.txt", "planes.bin"])
def test_no_changed_byte_is_read_as_good(name, tmp_path):
    folder = shutil.copytree(STORED / "genotypes-2", tmp_path / "genotypes")
    good = (folder / name).read_bytes()
    flipped = [good[:at] + bytes([good[at] ^ 1]) + good[at + 1 :] for at in range(len(good))]
    for content in [*flipped, b"", good[:-1], good + b"x"]:
        write(folder / name, content)
        with pytest.raises(InputError, match=r"damaged|newer"):
            pphscan.read_genotypes(folder).matrix()
    (folder / name).unlink()
    with pytest.raises(InputError, match=f"damaged, as {name}"):
        pphscan.read_genotypes(folder)


def test_a_partial_read_checks_what_it_reads_and_no_more(tmp_path, monkeypatch):
    monkeypatch.setattr(checksums, "BLOCK_BYTES", 40)  # A SNP has 16 bytes.
    matrix, folder = mosaic(1), tmp_path / "genotypes"
    save_genotypes(load(write(tmp_path / "a.vcf", vcf_text(matrix))), folder)
    planes = bytearray((folder / "planes.bin").read_bytes())
    planes[50] ^= 1  # Its block holds parts of the SNPs 2, 3 and 4.
    write(folder / "planes.bin", bytes(planes))
    stored = pphscan.read_genotypes(folder)
    assert np.array_equal(stored.matrix(0, 2), matrix[:, :2])
    assert np.array_equal(stored.matrix(5), matrix[:, 5:])
    for snp in (2, 3, 4, 3):
        with pytest.raises(InputError, match="does not match its checksum"):
            stored.matrix(snp, snp + 1)


@pytest.mark.parametrize("name", ["sites.npy", "ids.txt", "planes.bin"])
def test_a_cut_matrix_without_checksums_is_refused(name, tmp_path):
    folder = shutil.copytree(STORED / "genotypes-1", tmp_path / "genotypes")
    write(folder / name, (folder / name).read_bytes()[:-5])
    with pytest.raises(InputError, match="truncated"):
        pphscan.read_genotypes(folder)


def test_a_newer_matrix_or_another_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="no stored matrix"):
        pphscan.read_genotypes(tmp_path)
    write(tmp_path / "meta.json", json.dumps({"format": "pphscan-genotypes", "version": 99}))
    with pytest.raises(InputError, match="version 99 needs a newer pphscan"):
        pphscan.read_genotypes(tmp_path)
