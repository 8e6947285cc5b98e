"""The compiled VCF and BCF parsers, against the SNP rules applied to pysam's reading."""

from collections import Counter

import numpy as np
import pysam
import pytest

from files import header, load, places, whole_matrix, write, write_bcf, write_bgzip
from pphscan.io import lines


def random_vcf(rng):
    n_samples = rng.choice([1, 2, 5, 64, 70])
    text, position = header([f"s{index}" for index in range(n_samples)], "12"), 0
    for record in range(60):
        position += rng.choice([0, 1, 1000], p=[0.15, 0.15, 0.7]) or int(position == 0)
        alleles = [rng.choice(["A", "c", "AT", "N"], p=[0.6, 0.2, 0.1, 0.1])]
        alleles += list(rng.choice(["G", "t", "*", "<NON_REF>", "GT"], rng.choice([1, 1, 2, 11])))
        called = [*rng.choice(len(alleles), rng.choice([2, 2, 2, 3])), *["."] * rng.integers(2)]
        keys = rng.choice(["GT", "GT", "GT", "GT:AD:DP:GQ", "GT:GQ:DP", "DP"])
        is_plain = rng.random() < 0.6
        calls = [random_call(rng, called, keys, is_plain) for _ in range(n_samples)]
        info = rng.choice([".", "AA=A", "AA=g|||", "XAA=G;AA=T", "AA=AT", "XAA=A"])
        fixed = [1 + record // 30, position, f"v{record}", alleles[0], ",".join(alleles[1:]), "."]
        verdict = rng.choice(["PASS", ".", "q10"], p=[0.5, 0.4, 0.1])
        text += "\t".join(map(str, [*fixed, verdict, info, keys, *calls])) + "\n"
    return text


def random_call(rng, called, keys, is_plain):
    ploidy = 2 if is_plain else rng.integers(1, 3)
    values = {
        "GT": rng.choice(["/", "|"]).join(map(str, rng.choice(called, ploidy))),
        "AD": "10,2",
        "DP": rng.choice([".", "0", "4", "5", "300"]),
        "GQ": rng.choice([".", "0", "19.5", "20", "1.2e+02", "5e-1"]),
    }
    fields = [values[key] for key in keys.split(":")]
    return ":".join(fields if is_plain else fields[: rng.integers(1, len(fields) + 1)])


def by_the_rules(path, samples, min_maf, max_missing, min_dp, min_gq, half_calls, pass_only):
    """The kept SNPs' IDs, ancestral bases and calls by place, and the reasons for the rest."""

    def alleles_of(call):
        limits = (("DP", min_dp), ("GQ", min_gq))
        is_weak = any(call.get(key) is not None and call[key] < least for key, least in limits)
        known = {allele for allele in call["GT"] if allele is not None}
        return set() if is_weak or (None in call["GT"] and half_calls == "missing") else known

    candidates, skipped = [], Counter()
    for record in pysam.VariantFile(str(path)):
        if pass_only and list(record.filter) not in ([], ["PASS"]):
            skipped["filtered"] += 1
        elif "GT" not in record.format:
            skipped["no_genotypes"] += 1
        else:
            calls = [alleles_of(record.samples[name]) for name in samples or record.samples]
            called = sorted(set().union(*calls))
            if len(called) != 2:
                skipped["monomorphic" if len(called) < 2 else "multiallelic"] += 1
            elif not all(record.alleles[index].upper() in list("ACGT") for index in called):
                skipped["not_snp"] += 1
            else:
                codes = [2 if len(c) == 2 else called.index(*c) if c else -1 for c in calls]
                base = record.info.get("AA", "").split("|")[0].upper()
                ancestral = ord(base) if len(base) == 1 else 0
                candidates.append(((record.chrom, record.pos), (record.id, ancestral, codes)))
    kept, claims = {}, Counter(place for place, _ in candidates)
    for place, (name, ancestral, codes) in candidates:
        copies = [2 * codes.count(allele) + codes.count(2) for allele in (0, 1)]
        if claims[place] > 1:
            skipped["shared_position"] += 1
        elif min(copies) / sum(copies) < min_maf:
            skipped["low_maf"] += 1
        elif codes.count(-1) / len(codes) > max_missing:
            skipped["high_missing"] += 1
        else:
            kept[place] = (name, ancestral, codes)
    return kept, dict(skipped)


@pytest.mark.parametrize("seed", range(40))
def test_vcf_and_bcf_are_read_as_pysam_reads_them(seed, tmp_path, monkeypatch):
    rng = np.random.default_rng(seed)
    monkeypatch.setattr(lines, "PIECE_BYTES", 2000)
    text = random_vcf(rng)
    plain = write(tmp_path / "a.vcf", text)
    names = list(pysam.VariantFile(str(plain)).header.samples)
    filters = {
        "samples": None if seed % 3 else names[::3],
        "min_maf": rng.choice([0, 0.25, 0.45]),
        "max_missing": rng.choice([1, 0.4]),
        "min_dp": rng.choice([0, 5]),
        "min_gq": rng.choice([0, 20]),
        "half_calls": rng.choice(["missing", "haploid"]),
        "pass_only": bool(seed % 4),
    }
    kept, skipped = by_the_rules(plain, **filters)
    for path in (plain, write_bgzip(tmp_path / "b", text), write_bcf(tmp_path / "c", plain)):
        found = load(path, threads=2, **filters)
        ids, calls = found.snp_ids(0, len(found.sites)), whole_matrix(found).T.tolist()
        assert dict(zip(places(found), zip(ids, found.sites["ancestral"], calls))) == kept
        assert found.tally.skipped == skipped
        assert found.tally.records == 60


def records(*rows):
    lines = ("\t".join(row.split()) + "\n" for row in rows)
    return header(["a", "b", "c"]) + "".join(lines)


def test_a_split_site_goes_but_an_indel_costs_a_snp_nothing(tmp_path):
    text = records(
        "1 5 . A C . . . GT 0/1 0/0 0/0",
        "1 5 . A G . . . GT 0/0 0/1 0/1",
        "1 9 . A AT . . . GT 0/1 0/0 0/0",
        "1 9 . A C . . . GT 0/1 1/1 0/0",
    )
    found = load(write(tmp_path / "a.vcf", text), min_maf=0.2)
    assert places(found) == [("1", 9)]
    assert found.tally.skipped == {"not_snp": 1, "shared_position": 2}


def test_reference_calls_without_reads_are_counted_and_can_be_blanked(tmp_path):
    vcf = write(tmp_path / "a.vcf", records("1 5 . A C . . . GT:DP 0/0:0 0/1:7 ./.:0"))
    for path in (vcf, write_bcf(tmp_path / "a.bcf", vcf)):
        tally = load(path).tally
        assert tally.zero_depth_calls == 1
        assert "DP=0" in tally.warnings[0]
        assert whole_matrix(load(path, min_dp=1)).ravel().tolist() == [-1, 2, -1]


def test_the_root_is_unknown_where_it_is_neither_allele(tmp_path):
    text = records(
        "1 1 . A C . . AA=c GT 0/1 0/0 0/0",
        "1 2 . A C,G . . AA=C GT 1/2 1/1 2/2",
        "1 3 . A C . . AA=T GT 0/1 0/0 0/0",
    )
    found = load(write(tmp_path / "a.vcf", text))
    assert found.root("ref", 0, 3).tolist() == [0, -1, 0]
    assert found.root("aa", 0, 3).tolist() == [1, 0, -1]


def test_a_polyploid_sample_can_be_left_out(tmp_path):
    vcf = write(tmp_path / "a.vcf", records("1 5 . A C . . . GT 0/1/1 0/1 ././."))
    for path in (vcf, write_bcf(tmp_path / "a.bcf", vcf)):
        assert whole_matrix(load(path, samples="b,c")).ravel().tolist() == [2, -1]
