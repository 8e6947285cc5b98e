"""The VCF and BCF readers, against the rules applied to pysam's reading and cases by hand."""

import gzip
import logging
import re
from dataclasses import replace

import numpy as np
import pysam
import pysam.bcftools
import pytest

from files import (
    header,
    ingest_parts,
    load,
    places,
    vcf_of,
    vcf_text,
    whole_matrix,
    write,
    write_bcf,
    write_bgzip,
)
from pphscan.dataset import phase_sets
from pphscan.dataset.merge import merge
from pphscan.errors import InputError
from pphscan.formats import bcf
from pphscan.io import pieces
from pphscan.io.bgzf import EOF_MARKER, compress
from pphscan.options import Filters
from snp_rules import by_the_rules, phase_limits

ALLELES = [
    "A G",
    "c t",
    "A T,G",
    "N G",
    "A *,<NON_REF>,T",
    "AT GT,A",
    "TCAT TCGT",
    "AT GC,GT",
    "AT A",
]
FORMATS = ["GT", "GT", "GT", "GT:AD:DP:GQ", "GT:GQ:DP", "DP", "GT:FT:PS", "GT:AD:PS:DP"]
FIELDS = {
    "AD": ["10,2", "10,2", ",".join(["1000"] * 15)],
    "DP": [".", "0", "4", "5", "5", "300"],
    "GQ": [".", "0", "19.5", "20", "1.2e+02", "5e-1", "99"],
    "FT": [".", "PASS", "PASS", "PASS", "PASS;x", "x;PASS", "low", "NOPASS", "PASSED;x"],
    "PS": [".", *["7"] * 12, "70000"],
}


def pick(rng, values):
    return values[rng.integers(len(values))]


def random_vcf(rng):
    n_samples = pick(rng, [1, 2, 5, 5, 32, 64, 70])
    lines, position = [], 1
    for number in range(60):
        if lines and rng.random() < 0.08:
            lines.append(lines[-1].replace("\tv", "\tcopy of v"))
            continue
        position += pick(rng, [0, 1, 1000, 1000, 1000])
        ref, alt = pick(rng, [*ALLELES, *ALLELES[:2], "A " + ",".join("CGT" * 4)]).split()
        n_alleles = alt.count(",") + 2
        called = [0, 1] if rng.random() < 0.5 else list(rng.choice(n_alleles, pick(rng, [2, 2, 3])))
        keys, style = pick(rng, FORMATS), pick(rng, ["plain", "plain", "halves", "any"])
        joints = pick(rng, ["/", "|", "|", "|||/"])
        calls = [random_call(rng, called, keys, style, joints) for _ in range(n_samples)]
        info = pick(rng, [".", "AA=A", "AA=g|||", "XAA=G;AA=T", "AA=AT;XAA=A", "XAA=A", "AA=TCGT"])
        verdict = pick(rng, [*["PASS", "."] * 5, "q10", "GENOTYPED;PASS", "q10;GENOTYPED"])
        fixed = [1 + number // 30, position, f"v{number}", ref, alt, ".", verdict, info, keys]
        lines.append("\t".join(map(str, [*fixed, *calls])) + "\n")
    return header([f"s{index}" for index in range(n_samples)], "12") + "".join(lines)


def random_call(rng, called, keys, style, joints):
    ploidy = rng.integers(1, 3) if style == "any" else 2
    alleles = [pick(rng, called if style == "plain" else [*called, "."]) for _ in range(ploidy)]
    genotype = pick(rng, joints).join(map(str, [".", "."] if rng.random() < 0.1 else alleles))
    fields = [genotype if key == "GT" else pick(rng, FIELDS[key]) for key in keys.split(":")]
    return ":".join(fields[: rng.integers(1, len(fields) + 1)] if style == "any" else fields)


def random_filters(rng, names):
    return Filters(
        samples=pick(rng, [None, None, names[::3], names[: len(names) // 2 + 1]]),
        min_maf=pick(rng, [0, 0, 0.25, 0.45]),
        max_missing=pick(rng, [1, 1, 0.4]),
        min_dp=pick(rng, [0, 5]),
        min_gq=pick(rng, [0, 20]),
        half_calls=pick(rng, ["missing", "haploid"]),
        hets=pick(rng, ["keep", "keep", "keep", "missing"]),
        pass_only=pick(rng, [True, True, False]),
        use_phase=pick(rng, [False, True]),
    )


def assert_follows_the_rules(found, path, filters):
    kept, skipped, counts = by_the_rules(path, filters)
    names = ("ref", "allele0", "allele1", "ancestral")
    bases = ["".join(chr(site[name] or ord("?")) for name in names) for site in found.sites]
    ids, codes = found.snp_ids(0, len(found.sites)), whole_matrix(found).T.tolist()
    assert list(zip(places(found), ids, bases, codes)) == [snp[:4] for snp in kept]
    assert (found.tally.skipped, found.tally.records) == (skipped, 60)
    assert {name: count for name, count in found.tally.calls.items() if count} == counts
    limits, no_limits = found.phase_limits, [len(kept)] * len(kept)
    expected = phase_limits(kept) if filters.use_phase else no_limits
    assert (no_limits if limits is None else limits.tolist()) == expected


@pytest.mark.parametrize("seed", range(60))
def test_vcf_and_bcf_are_read_by_the_rules_for_all_and_for_each_group(seed, tmp_path, monkeypatch):
    rng = np.random.default_rng(seed)
    monkeypatch.setattr(phase_sets, "_CALLS_AT_ONCE", 100)
    text = random_vcf(rng)
    plain = write(tmp_path / "a.vcf", text)
    names = list(pysam.VariantFile(str(plain)).header.samples)
    filters = random_filters(rng, names)
    members = (filters.samples or names)[::2]
    as_bcf = gzip.decompress(write_bcf(tmp_path / "c", plain).read_bytes())
    for path in (plain, in_small_blocks(plain, text.encode()), in_small_blocks(plain, as_bcf)):
        monkeypatch.setattr(pieces, "PIECE_BYTES", 3000)
        parts = ingest_parts([path], filters, threads=2, groups={"g": members[::-1]})
        assert_follows_the_rules(merge(parts, filters, ""), plain, filters)
        assert_follows_the_rules(
            merge(parts, filters, "", "g"), plain, replace(filters, samples=members)
        )


def in_small_blocks(beside, content, size=700):
    """A bgzip file whose blocks end within records."""
    blocks = [compress(content[at : at + size]) for at in range(0, len(content), size)]
    return write(beside.with_name(f"{content[0]}.gz"), b"".join(blocks) + EOF_MARKER)


@pytest.fixture(params=["vcf", "bcf"])
def read(request, tmp_path):
    """Loads rows of text as a VCF, and as a BCF."""

    def read_rows(*rows, samples="abc", **filters):
        path = write(tmp_path / "a.vcf", vcf_of(*rows, samples=samples))
        filters |= {"samples": filters.pop("chosen", None)}
        return load(path if request.param == "vcf" else write_bcf(tmp_path / "b", path), **filters)

    return read_rows


def columns(found):
    return whole_matrix(found).T.tolist()


def test_a_split_site_goes_but_an_indel_costs_a_snp_nothing(read):
    found = read(
        "1 5 . A C . . . GT 0/1 0/0 0/0",
        "1 5 . A G . . . GT 0/0 0/1 0/1",
        "1 9 . A AT . . . GT 0/1 0/0 0/0",
        "1 9 . A C . . . GT 0/1 1/1 0/0",
        min_maf=0.2,
    )
    assert places(found) == [("1", 9)]
    assert found.tally.skipped == {"not_snp": 1, "shared_position": 2}


def test_a_snp_with_flanking_bases_lies_at_the_base_that_differs(read):
    found = read(
        "1 5 . TCAT TCGT . . AA=TCGT GT 0/1 0/0 0/0",
        "1 6 . C T . . . GT 0/1 1/1 0/0",
        "1 20 . AT GT,A . . AA=A GT 0/1 0/0 1/1",
        "1 30 . AT GC . . . GT 0/1 0/0 1/1",
    )
    assert places(found) == [("1", 6), ("1", 7), ("1", 20)]
    assert columns(found) == [[2, 1, 0], [2, 0, 0], [2, 0, 1]]
    assert found.root("aa", 0, 3).tolist() == [-1, 1, -1]
    assert not any("sorted" in warning for warning in found.tally.warnings)


@pytest.mark.parametrize("index", ["tbi", "csi", "bcf"])
def test_an_index_finds_a_snp_whose_record_starts_far_before_the_region(index, tmp_path):
    """The record crosses 2^17, so that the index keeps the small bins of the others apart."""
    flank = "A" * 70_000
    rows = [f"1 {position} . A C . . . GT 0/1 0/0 0/0" for position in range(5, 200_000, 5000)]
    rows.insert(23, f"1 112000 . {flank}C {flank}T . . . GT 0/1 1/1 0/0")
    path = write_bgzip(tmp_path / "a.gz", vcf_of(*rows), None if index == "bcf" else index)
    if index == "bcf":
        path = write_bcf(tmp_path / "a.bcf", path)
        pysam.bcftools.index(str(path))
    found = load(path, region="1:182000-185005")
    assert (places(found), found.tally.warnings) == ([("1", 182000), ("1", 185005)], [])
    assert load(path, region="1:111000-113000").tally.records == 0


def test_the_overlap_of_two_files_is_read_once_and_is_no_disorder(tmp_path):
    rows = [f"1 {position} . A C . . . GT 0/1 0/0 1/1" for position in (1, 2, 3, 4)]
    found = load(write(tmp_path / "a", vcf_of(*rows[:3])), write(tmp_path / "b", vcf_of(*rows[1:])))
    assert [position for _, position in places(found)] == [1, 2, 3, 4]
    assert (found.tally.skipped, found.tally.warnings) == ({"duplicate": 2}, [])


def test_records_that_differ_in_any_one_call_are_no_duplicates(read):
    names = [f"s{index}" for index in range(130)]
    calls = [["0/1"] * 130 for _ in range(131)]
    for index in range(130):
        calls[index][index] = "1/1"
    found = read(*(f"1 5 . A C . . . GT {' '.join(row)}" for row in calls), samples=names)
    assert found.tally.skipped == {"shared_position": 131}


def test_equal_calls_of_other_alleles_or_places_are_no_duplicates(read):
    sites = [
        "1 5 . A C",
        "1 5 . A G",
        "1 5 . T G",
        "1 6 . A C",
        "1 6 . A C",
        "2 6 . A C",
        "2 6 . A C",
    ]
    found = read(*(f"{site} . . . GT 0/1 0/0 0/0" for site in sites))
    assert places(found) == [("1", 6), ("2", 6)]
    assert found.tally.skipped == {"duplicate": 2, "shared_position": 3}


def test_monomorphic_records_do_not_hide_a_large_loss(read):
    rows = [f"1 {at} . A . . . . GT 0/0 0/0 0/0" for at in range(1, 30)]
    rows += ["1 40 . A C . . . GT 0/1 0/0 0/0", "1 50 . A AT . . . GT 0/1 0/0 0/0"]
    [warning] = read(*rows).tally.warnings
    assert "1 of 31 records are skipped, as they have alleles that do not differ" in warning


def test_skipped_filters_are_named_with_the_flag(read):
    verdicts = ["PASS;GENOTYPED", "GENOTYPED", "q10;GENOTYPED", "."]
    rows = [f"1 {at + 1} . A C . {verdict} . GT 0/1 0/0 0/0" for at, verdict in enumerate(verdicts)]
    tally = read(*rows).tally
    assert tally.summary()["skipped_filters"] == {"GENOTYPED": 2, "q10": 1}
    assert "2 of 4 records are skipped for their FILTER (2 GENOTYPED, 1 q10)" in tally.warnings[0]
    assert "--no-pass-only" in tally.warnings[0]
    assert read(*rows, region="1:2-2").tally.skipped_filters == {"GENOTYPED": 1}
    assert read(*rows, pass_only=False).tally.skipped == {}


def test_a_small_loss_is_a_note_and_no_warning(read, caplog):
    caplog.set_level(logging.INFO)
    rows = [f"1 {at} . A C . {'q10' if at == 9 else '.'} . GT 0/1 0/0 0/0" for at in range(1, 30)]
    assert read(*rows).tally.warnings == []
    assert "(1 q10)" in caplog.text


@pytest.mark.parametrize(
    ("row", "filters", "words"),
    [
        ("A C . . . GT 0/1 ./1 0/0", {}, "half calls like ./1 are read as missing (1 in"),
        ("A C . . . GT:FT 0/1:PASS 1/1:low 0/0", {}, "FT, are read as missing"),
        ("A C . . . GT 0|1 0/1 0/0", {"use_phase": True}, "without phase"),
        ("A C,G . . . GT 0/1 0/2 0/0", {}, "more than two alleles"),
        ("A C . . . GT:DP 0/0:0 0/1:7 ./.:0", {}, "0/0 with DP=0 (1 in all)"),
    ],
)
def test_what_a_default_discards_is_said(read, row, filters, words):
    [warning] = read("1 1 . A C . . . GT 0|1 1|1 0|0", f"1 2 . {row}", **filters).tally.warnings
    assert words in warning


def test_reference_calls_without_reads_can_be_blanked(read):
    assert columns(read("1 5 . A C . . . GT:DP 0/0:0 0/1:7 ./.:0", min_dp=1)) == [[-1, 2, -1]]


def test_the_root_is_unknown_where_it_is_neither_allele(read):
    found = read(
        "1 1 . A C . . AA=c GT 0/1 0/0 0/0",
        "1 2 . A C,G . . AA=C GT 1/2 1/1 2/2",
        "1 3 . A C . . AA=T GT 0/1 0/0 0/0",
    )
    assert found.root("ref", 0, 3).tolist() == [0, -1, 0]
    assert found.root("aa", 0, 3).tolist() == [1, 0, -1]


def test_all_polyploid_samples_are_listed_and_can_be_left_out(read):
    rows = ["1 5 . A C . . . GT 0/1 0/1 ././. ./1/.", "1 6 . A C . . . GT 0/1/1/1 0/1 0/0 0/0"]
    with pytest.raises(InputError, match=r"at 1:6: sample 'a' .* --exclude-samples a,d$"):
        read(*rows, samples="abcd")
    assert columns(read(*rows, samples="abcd", chosen="b,c")) == [[2, -1], [2, 0]]
    assert columns(read(*rows, "1 7 . A C . . . GT 0 1 0 1", samples="abcd", region="1:7")) == [
        [0, 1, 0, 1]
    ]


def test_an_allele_that_the_record_lacks_is_refused(tmp_path):
    with pytest.raises(InputError, match="at 1:5: sample 'b' calls an allele"):
        load(write(tmp_path / "a", vcf_of("1 5 . A C . . . GT 0/1 0/2 0/0")))


def test_under_use_phase_each_haplotype_is_an_individual(read):
    found = read("1 5 . A C . . . GT 0|1 0/1 1", "1 6 . A C . . . GT 1/1 .|0 .", use_phase=True)
    assert (found.samples, found.n_individuals) == (["a", "b", "c"], 6)
    assert found.individuals[:3] == ["a_1", "a_2", "b_1"]
    assert columns(found) == [[0, 1, -1, -1, 1, -1], [1, 1, -1, 0, -1, -1]]
    counts = [found.tally.summary()[f"{kind}_calls"] for kind in ("unphased", "haploid", "missing")]
    assert (counts, found.phase_limits) == ([1, 1, 5], None)


@pytest.mark.parametrize("sets", [("10", "40"), ("PATMAT", "block2")])
def test_a_phase_set_is_followed_across_files_and_chunks(sets, tmp_path):
    old, new = sets
    calls = [f"0|1:{old} 0|0", "0|0:5 1|1", f"1|0:{old} 0|1", f"1|1:{new} 0|1", f"0|1:{new} 0|0"]
    rows = [f"1 {50_000 * at + 1} . A C . . . GT:PS {row}" for at, row in enumerate(calls)]
    texts = [vcf_of(*rows[first::2], samples="ab") for first in (1, 0)]
    texts = [text.replace("PS,Number=1,Type=Integer", "PS,Number=1,Type=String") for text in texts]
    vcfs = [write_bgzip(tmp_path / f"{at}.gz", text, "tbi") for at, text in enumerate(texts)]
    for paths in (vcfs, [write_bcf(path.with_suffix(".bcf"), path) for path in vcfs]):
        found = load(*paths, chunk_bp=1, use_phase=True)
        assert (found.phase_limits.tolist(), found.tally.phase_breaks) == ([4, 4, 4, 5, 5], 1)


def with_key(key, *calls):
    rows = [f"1 {at} . A C . . . GT:{key} {call} 0|0" for at, call in enumerate(calls, 1)]
    defined = f'##FORMAT=<ID={key.rpartition(":")[2]},Number=.,Type=String,Description="">\n#CHROM'
    return vcf_of(*rows, samples="ab").replace("#CHROM", defined)


@pytest.mark.parametrize(("key", "old", "new"), [("PSL", "a,a", "b,b"), ("PID", "1_A_C", "3_A_C")])
def test_other_names_of_phase_sets_are_read(key, old, new, tmp_path):
    path = write(tmp_path / "a", with_key(key, f"0|1:{old}", f"1|0:{old}", f"0|1:{new}"))
    for found in (load(each, use_phase=True) for each in (path, write_bcf(tmp_path / "b", path))):
        assert (found.phase_limits.tolist(), found.tally.warnings) == ([2, 2, 3], [])


@pytest.mark.parametrize(
    ("one", "other", "is_joined"),
    [
        ("a,a", ".,a", True),
        ("a,b", "a,.", True),
        ("a,b", ".,b", True),
        (".,.", ".", True),
        ("a,.", "b,.", False),
        ("a,.", ".,.", False),
        ("a,.", ".,a", False),  # The haplotype changes sides.
        ("a,b", "b,a", False),
    ],
)
def test_lists_of_psl_are_joined_by_one_name_in_one_place(one, other, is_joined, tmp_path):
    path = write(tmp_path / "a", with_key("PSL", f"0|1:{one}", f"1|0:{other}"))
    for each in (path, write_bcf(tmp_path / "b", path)):
        assert (load(each, use_phase=True).phase_limits is None) == is_joined


def test_a_named_phase_set_goes_on_from_a_vcf_to_a_bcf(tmp_path):
    text = with_key("PID", "0|1:1_A_C")
    later = write(tmp_path / "b", text.replace("\n1\t1\t", "\n1\t2\t"))
    found = load(write(tmp_path / "a", text), write_bcf(tmp_path / "c", later), use_phase=True)
    assert (len(found.sites), found.phase_limits) == (2, None)


@pytest.mark.parametrize(("key", "value"), [("HP", "1-1,1-2"), ("PGT", "0|1"), ("PS:PSL", ".:a,a")])
def test_phase_that_is_not_read_is_named(key, value, tmp_path):
    path = write(tmp_path / "a", with_key(key, f"0|1:{value}", f"1|0:{value}"))
    for each in (path, write_bcf(tmp_path / "b", path)):
        [warning] = load(each, use_phase=True).tally.warnings
        assert f"FORMAT/{key.rpartition(':')[2]} is not read" in warning
        assert load(each).tally.warnings == []


def test_the_mitochondrion_is_one_haplotype_however_it_is_called(read):
    rows = ["chrM 5 . A C . . . GT 0|0 1|1 0|1", "chrM 6 . A C . . . GT 0 .|1 ./."]
    found = read(*rows, use_phase=True)
    assert columns(found) == [[0, -1, 1, -1, -1, -1]] * 2
    assert (found.tally.calls["mt_het_calls"], found.tally.calls["haploid_calls"]) == (1, 4)


def test_cells_that_a_spreadsheet_quoted_for_their_commas(tmp_path):
    text = vcf_of('1 5 . A "G,C" . . . GT 0/2 0/0 2/2', '1 6 . A C . . . GT:AD . "0/1:3,4" 0/0')
    found = load(write(tmp_path / "a", re.sub(r"(?m)^(##.*,.*)$", r'"\1"', text)))
    assert (columns(found), bytes(found.sites["allele1"])) == ([[2, 0, 1], [-1, 2, 0]], b"CC")


def test_an_empty_call_is_refused_as_the_specification_has_it(tmp_path):
    text = vcf_of("1 5 . A C . . . GT 0/1 @ 0/0").replace("@", "")
    with pytest.raises(InputError, match="the column of sample 'b' is empty"):
        load(write(tmp_path / "a", text))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("1 9 . A C . . . GT 0/1 0/0", "line 15, at 1:9: 11 columns where the header has 12"),
        ("1 9 . A C . . . GT 0/1 0/0 0/0 0/0", "13 columns"),
        ("1 9 . A C . . . GT 0/1 0-0 0/0", "sample 'b' has '0-0'"),
        ("1 9 . A C . . . GT 0/1 0/0 0/", "sample 'c' has '0/'"),
        ("1 9 . A C . . . GT 0/1/0/0 0/0", "11 columns"),
        ("1 x . A C . . . GT 0/1 0/0 0/0", "POS 'x'"),
        ("#CHROM 9 . A C . . . GT 0/1 0/0 0/0", "a header line among the records"),
        ("1 9 . A", "4 columns"),
    ],
)
def test_a_bad_line_is_named(line, words, tmp_path):
    good = "1 5 . A C . . . GT 0/1 0/0 0/0"
    text = vcf_of(good) + "\t".join(line.split()) + "\n" + "\t".join(good.split()) + "\n"
    with pytest.raises(InputError, match=words):
        load(write(tmp_path / "a", text))


def test_blank_lines_after_a_short_line_are_not_taken_for_its_calls(tmp_path):
    text = vcf_of("1 5 . A C . . . GT 0/0 1", samples="ab") + "\n\n\n"
    assert columns(load(write(tmp_path / "a", text))) == [[0, 1]]


def test_bcf_numbers_may_stand_anywhere_in_a_definition(tmp_path):
    text = vcf_of("2 5 . A C . q10 . GT 0/1 0/0 0/0", "1 6 . A C . . AA=C GT:DP 0/1:9 1/1:1 0/0:9")
    data = write_bcf(tmp_path / "a", write(tmp_path / "a.vcf", text), plain=True).read_bytes()
    size = int.from_bytes(data[5:9], "little")
    first, *definitions, last = data[9 : 9 + size].rstrip(b"\0\n").split(b"\n")
    decoy = rb',Note="a \",IDX=77,ID=x"'
    moved = [re.sub(rb"<(.*),(IDX=\d+)>", rb"<\2,\1" + decoy + b">", line) for line in definitions]
    head = b"\n".join([first, *moved[::-1], last, b"\0"])
    path = write(
        tmp_path / "b", data[:5] + len(head).to_bytes(4, "little") + head + data[9 + size :]
    )
    found = load(path, min_dp=5)
    assert (places(found), columns(found)) == ([("1", 6)], [[2, -1, 0]])
    assert (found.tally.skipped_filters, found.root("aa", 0, 1).tolist()) == ({"q10": 1}, [1])


def test_bcf_records_may_be_longer_than_a_piece_but_not_cut_off(tmp_path, monkeypatch):
    monkeypatch.setattr(pieces, "PIECE_BYTES", 10)
    monkeypatch.setattr(bcf, "_HEADROOM", 20)
    rows = [f"1 {at} . A C . . . GT 0/1 0/0 1/1" for at in range(1, 201)]
    path = write_bcf(tmp_path / "a", write(tmp_path / "a.vcf", vcf_of(*rows)), plain=True)
    data = path.read_bytes()
    assert columns(load(in_small_blocks(path, data, 31), threads=3)) == [[2, 0, 1]] * 200
    with pytest.raises(InputError, match="truncated after 1:199"):
        load(write(path, data[:-1]))


def test_a_corrupt_block_is_refused(tmp_path):
    text = vcf_of(*(f"1 {at} . A C . . . GT 0/1 0/0 1/1" for at in range(1, 401)))
    path = in_small_blocks(tmp_path / "a", text.encode())
    assert columns(load(path)) == [[2, 0, 1]] * 400
    data = bytearray(path.read_bytes())
    data[-len(EOF_MARKER) - 6] ^= 1  # in the last block's checksum
    with pytest.raises(InputError, match="corrupt"):
        load(write(path, bytes(data)))


def test_the_ancestral_allele_is_found_anywhere_in_a_long_info(tmp_path):
    infos = [f"XAA=C;X={'A' * length};AA=G;Y=1" for length in range(50, 130)]
    infos += ["X=" + "A" * 70 + ";XAA=G", "AA="]
    rows = [f"1 {at + 1} . A G . . {info} GT 0/0 0/1 1/1" for at, info in enumerate(infos)]
    found = load(write(tmp_path / "a.vcf", vcf_of(*rows)))
    assert found.sites["ancestral"].tolist() == [ord("G")] * 80 + [0, 0]


@pytest.mark.parametrize(
    "calls", ["0/1;1/1\t./1", "0/1\t1/1 ./1", "0/1\t1-1\t./1", "0/1\t1/1\t./x"]
)
def test_a_line_of_the_usual_length_is_checked_too(calls, tmp_path):
    text = vcf_of("1 5 . A G . . . GT 0/0 0/1 1/1") + f"1\t9\t.\tA\tG\t.\t.\t.\tGT\t{calls}\n"
    with pytest.raises(InputError, match="at 1:9"):
        load(write(tmp_path / "a.vcf", text))


@pytest.mark.parametrize("mark", "/|")
def test_one_carrier_is_found_anywhere_among_many_reference_calls(mark, tmp_path):
    matrix = np.diag([1, 2, 2] * 64).astype(np.int8)
    matrix[np.arange(0, 190, 7) + 1, np.arange(0, 190, 7)] = -1
    text = vcf_text(matrix).replace("0/0", f"0{mark}0")
    assert np.array_equal(whole_matrix(load(write(tmp_path / "a.vcf", text))), matrix)
