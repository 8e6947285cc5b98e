"""The files that describe blocks, against their definitions."""

import gzip
from collections import Counter
from functools import partial
from itertools import product

import numpy as np
import pysam
import pytest
import tskit

import definition
from described import alleles_of, described, records_of, spans_of
from examples import parse
from files import load, mosaic, rows_of, vcf_text, write
from pphscan.blocks import imputation, solve, steering
from pphscan.blocks.findings import Findings
from pphscan.blocks.parsimony import _kept_alleles, _phase_heterozygotes
from pphscan.blocks.partition import (
    Partition,
)
from pphscan.blocks.phasing.window import phase_and_impute
from pphscan.errors import BudgetExceededError
from pphscan.genotypes import pack
from pphscan.options import ScanOptions
from pphscan.outputs import describe, phased, tracks, vcf
from pphscan.outputs.longest import sketch_block
from pphscan.scan.intervals import Intervals


def partition_of(starts, set_aside, is_least=None):
    offsets = np.cumsum([0, *map(len, set_aside)])
    individuals = np.array([one for listed in set_aside for one in listed], dtype=np.int64)
    is_least = np.array(is_least or [True] * len(set_aside))
    return Partition(np.array(starts), offsets, individuals, is_least)


def tree_files(folder):
    return [
        tskit.load(folder / "trees" / row["file"]) for row in rows_of(folder / "trees/index.tsv")
    ]


def calls_as_text(path):
    with gzip.open(path, "rt") as lines:
        return [line.split()[8:] for line in lines if not line.startswith("#")]


def test_the_table_of_a_small_case(tmp_path):
    first, second = described(tmp_path, vcf_text(parse("2200 0001 0010 0011 0000")), phase=False)
    assert first.pop("common_haplotypes") in ("AAA,AAC,CCA", "AAA,AAC,CAA,ACA", "AAA,AAC,ACA,CAA")
    assert first.pop("common_frequencies") in ("0.5,0.4,0.1", "0.4,0.4,0.1,0.1")
    assert first.pop("n_haplotypes") in "34"
    assert list(first.values()) == "1 100 300 block1 201 3 300 0 1 0 1 0 NA 0 1 300 1".split()
    assert second == {
        "chrom": "1",
        "first_pos": "400",
        "last_pos": "400",
        "block": "block2",
        "span_bp": "1",
        "n_snps": "1",
        "earliest_last_pos": "400",
        "slack_snps": "0",
        "exact": "1",
        "missing_calls": "0",
        "log2_solutions": "0",
        "unique": "1",
        "n_haplotypes": "2",
        "common_haplotypes": "A,C",
        "common_frequencies": "0.6,0.4",
        "next_snp_parsimony": "NA",
        "set_aside": "0",
        "least_cost": "1",
        "latest_last_pos": "400",
        "solved": "1",
    }


def test_a_block_that_ends_before_its_latest_place(tmp_path):
    # Only the first SNP and the last conflict, so the boundary may be in any of the four gaps.
    text = vcf_text(parse("00000 00001 10000 11111"))
    partition = partition_of([0, 2, 5], [[], [1]], [True, False])
    first, second = described(tmp_path, text, partition=partition, phase=False)
    names = "earliest_last_pos last_pos latest_last_pos slack_snps set_aside least_cost".split()
    assert [first[name] for name in names] == "100 200 400 1 0 1".split()
    assert [second[name] for name in names] == "500 500 500 0 1 0".split()
    det = (tmp_path / "pph.blocks.det").read_text().splitlines()
    assert [line.split()[-1] for line in det[1:]] == ["rs0|rs1", "rs2|rs3|rs4"]


def test_a_block_is_as_exact_as_its_first_interval(tmp_path):
    genotypes = load(write(tmp_path / "a.vcf", vcf_text(parse("2000 0200 0020 0002"))))
    intervals = Intervals(np.array([2, 3, 2, 1]), np.array([False, True, True, False]))
    findings = Findings(intervals, partition_of([0, 2, 4], [[], []]), 0)
    describe.describe_blocks(genotypes, findings, ScanOptions(), range(4), tmp_path / "chunk")
    describe.gather_blocks([tmp_path / "chunk"], tmp_path / "blocks.tsv")
    assert [row["exact"] for row in rows_of(tmp_path / "blocks.tsv")] == ["0", "1"]


def test_solutions_are_not_counted_where_the_root_is_unknown(tmp_path):
    text = vcf_text(parse("2222 0000"), list("aabb")).replace("PASS\t.", "PASS\tAA=A", 3)
    assert [row["log2_solutions"] for row in described(tmp_path, text, root="aa")] == ["1", "NA"]


def test_the_tracks_of_a_small_case(tmp_path, monkeypatch):
    monkeypatch.setattr(tracks, "_SNPS_AT_ONCE", 2)
    matrix, positions = parse("220020 000100 001002 001100 000000"), [100, 200, 300, 400, 0, 7]
    text = vcf_text(matrix, list("1111XX"), positions, ids=list("a.cd.f"))
    described(tmp_path, text, phase=False)
    assert (tmp_path / "breakpoints.bed").read_text() == "1\t299\t400\tbreakpoint1\n"
    bedgraph = (tmp_path / "intervals.bedgraph").read_text().replace("\t", " ").splitlines()[1:]
    assert bedgraph == "1 99 199 3,1 199 299 2,1 299 399 1,1 399 400 1,X 0 6 2,X 6 7 1".split(",")
    det = [
        " ".join(line.split()) for line in (tmp_path / "pph.blocks.det").read_text().splitlines()
    ]
    assert det == [
        "CHR BP1 BP2 KB NSNPS SNPS",
        "1 100 300 0.201 3 a|1:200|c",
        "1 400 400 0.001 1 d",
        "X 0 7 0.008 2 X:0|f",
    ]


def parsimony(tree, haplotypes, calls):
    """The score as the manual defines it, by tskit. `haplotypes` has two for each of `calls`."""
    pairs = list(zip(calls, haplotypes[::2], haplotypes[1::2]))
    rarer = int(calls.count(1) <= calls.count(0))
    in_carriers = Counter(one for call, *pair in pairs if call in (2, rarer) for one in pair)
    share = {one: in_carriers[one] / haplotypes.count(one) for one in haplotypes}
    alleles = []
    for call, first, second in pairs:
        phase = [rarer, 1 - rarer] if share[first] >= share[second] else [1 - rarer, rarer]
        alleles += phase if call == 2 else [call, call]
    tips = list(zip(haplotypes, alleles))
    once = [
        allele if tips.index((one, allele)) == at else -1 for at, (one, allele) in enumerate(tips)
    ]
    return len(tree.map_mutations(np.array(once), "01")[1])


@pytest.mark.parametrize(("missing", "root"), list(product([0, 0.15], ["unknown", "ref"])))
def test_the_table_the_vcf_and_the_trees_show_one_solution(
    missing, root, tmp_path, capfd, monkeypatch
):
    monkeypatch.setattr(describe, "_BLOCKS_PER_FILE", 3)
    monkeypatch.setattr(phased, "_CALLS_AT_ONCE", 30)
    matrix = mosaic(5, n_individuals=12, n_snps=150, missing=missing, trees=37)
    contigs = ["a"] * 50 + ["b"] * 100
    rows = described(tmp_path, vcf_text(matrix, contigs), cuts=[13, 70], root=root)
    records = records_of(tmp_path / "phased.vcf.gz")
    assert capfd.readouterr().err == ""
    sites = [(record.chrom, record.pos, record.id, *record.alleles) for record in records]
    assert sites == [(contigs[snp], 100 * snp + 100, f"rs{snp}", "A", "C") for snp in range(150)]
    calls, haplotypes = [list(record.samples.values()) for record in records], alleles_of(records)
    assert all(call.phased for row in calls for call in row)
    assert np.array_equal([[call.get("FL", 0) for call in row] for row in calls], matrix.T == -1)
    files = tree_files(tmp_path)
    on_trees = np.vstack([trees.genotype_matrix(alleles=("A", "C")) for trees in files])
    assert np.array_equal(on_trees.T, haplotypes)
    assert all(trees.num_mutations == trees.num_sites for trees in files)
    ancestral = [site.ancestral_state == "C" for trees in files for site in trees.sites()]
    assert ancestral == ((haplotypes.mean(axis=0) > 0.5) & (root == "unknown")).tolist()

    for index, (row, (start, stop)) in enumerate(zip(rows, spans_of(rows))):
        block, first_pos = matrix[:, start:stop], 100 * start + 100
        ancestor = None if root == "unknown" else [0] * (stop - start)
        assert definition.is_solution(haplotypes[:, start:stop], block, ancestor)
        assert {call["PS"] for snp in calls[start:stop] for call in snp} == {first_pos}
        place = [row[name] for name in ("chrom", "first_pos", "last_pos", "block")]
        assert place == [contigs[start], str(first_pos), str(100 * stop), f"block{index + 1}"]
        assert int(row["missing_calls"]) == (block == -1).sum()
        spelled = ["".join("AC"[allele] for allele in one) for one in haplotypes[:, start:stop]]
        copies = Counter(spelled)
        assert int(row["n_haplotypes"]) == len(copies)
        common = row["common_haplotypes"].split(",")
        assert sorted(common) == sorted(one for one in copies if copies[one] / 24 >= 0.05)
        frequencies = [float(share) for share in row["common_frequencies"].split(",")]
        assert frequencies == pytest.approx([copies[one] / 24 for one in common], rel=1e-3)
        assert frequencies == sorted(frequencies, reverse=True)
        count = len(list(definition.solutions(block, ancestor))) if (block >= 0).all() else None
        assert row["log2_solutions"] == ("NA" if count is None else f"{np.log2(count):g}")
        assert row["unique"] == str(int(count == 1))
        [tree] = [t.at(first_pos) for t in files if first_pos in t.sites_position]
        assert tuple(tree.interval) == (first_pos, 100 * stop + 1)
        score = "NA" if stop in (50, 150) else parsimony(tree, spelled, matrix[:, stop].tolist())
        assert row["next_snp_parsimony"] == str(score)


def test_the_tree_files_say_what_they_hold(tmp_path, monkeypatch):
    monkeypatch.setattr(describe, "_BLOCKS_PER_FILE", 2)
    matrix = parse("0000 0101 1010 1111")
    described(tmp_path, vcf_text(matrix, list("aaab"), samples=["w", "x", 'y"', "z z"]))
    assert [list(row.values()) for row in rows_of(tmp_path / "trees/index.tsv")] == [
        ["block1-2.trees", "a", "100", "200"],
        ["block3-3.trees", "a", "300", "300"],
        ["block4-4.trees", "b", "400", "400"],
    ]
    trees = tree_files(tmp_path)[-1]
    assert (trees.metadata["contig"], trees.metadata["format_version"]) == ("b", 1)
    # Two samples hang from the root, and two from the node below it. Each branch takes one unit.
    assert [trees.at(400).time(trees.at(400).parent(node)) for node in (0, 2, 4, 6)] == [2, 1, 2, 1]
    owners = [(one.metadata["name"], *one.nodes) for one in trees.individuals()]
    assert owners == [("w", 0, 1), ("x", 2, 3), ('y"', 4, 5), ("z z", 6, 7)]


@pytest.mark.parametrize("phase", [False, True])
def test_results_are_the_same_for_any_chunks_and_threads(phase, tmp_path, monkeypatch):
    monkeypatch.setattr(describe, "_BLOCKS_PER_FILE", 2)
    monkeypatch.setattr(solve, "_WINDOW_SNPS", 40)
    monkeypatch.setattr(solve, "FLANK_SNPS", 10)
    text = vcf_text(mosaic(2, n_snps=200, missing=0.1, trees=25), ["a"] * 130 + ["b"] * 70)
    monkeypatch.setattr(solve, "_BATCH_INDIVIDUALS", 40)
    described(tmp_path / "whole", text, phase=phase)
    described(tmp_path / "cut", text, cuts=[1, 2, 57, 111, 190], phase=phase, threads=3)
    for file in [*tmp_path.glob("whole/*.tsv"), *tmp_path.glob("whole/*.gz")]:
        assert file.read_bytes() == (tmp_path / "cut" / file.name).read_bytes()
    if phase:
        whole, cut = (tree_files(tmp_path / name) for name in ("whole", "cut"))
        assert [trees.tables for trees in whole] == [trees.tables for trees in cut]


def test_results_are_the_same_for_any_batches(tmp_path, monkeypatch):
    text = vcf_text(mosaic(2, n_snps=60, missing=0.1, trees=9))
    together = described(tmp_path / "together", text)
    monkeypatch.setattr(solve, "_BATCH_INDIVIDUALS", 1)
    monkeypatch.setattr(vcf, "_BYTES_AT_ONCE", 300)
    assert described(tmp_path / "singly", text) == together
    for name in ("phased.vcf.gz", "haplotypes.vcf.gz"):
        assert calls_as_text(tmp_path / "singly" / name) == calls_as_text(
            tmp_path / "together" / name
        )


def test_without_trees_the_other_files_are_the_same(tmp_path):
    text = vcf_text(mosaic(2, n_snps=60, missing=0.1, trees=9))
    described(tmp_path / "with", text)
    rows = described(tmp_path / "without", text, trees=False)
    assert rows[0]["next_snp_parsimony"] != "NA"
    assert not list(tmp_path.glob("without/**/*trees"))
    for file in [*tmp_path.glob("with/*.tsv"), *tmp_path.glob("with/*.gz")]:
        assert file.read_bytes() == (tmp_path / "without" / file.name).read_bytes()


def test_the_trees_tables_are_in_the_order_that_tskit_gives_them(tmp_path):
    described(tmp_path, vcf_text(mosaic(6, n_individuals=20, n_snps=200, trees=25)), tolerance=1)
    [trees] = tree_files(tmp_path)
    tables = trees.dump_tables()
    tables.sort()
    tables.assert_equals(trees.dump_tables())


@pytest.mark.parametrize(
    ("last", "index", "has_tree"),
    [
        (2**29 - 1, ".tbi", True),
        (2**29, ".csi", True),
        (2**36 - 1, ".csi", True),
        (2**53 - 1, None, True),
        (2**53, None, False),
        (10**18 - 1, None, False),
    ],
)
def test_large_positions_are_written_exactly_or_not_at_all(last, index, has_tree, tmp_path, caplog):
    positions = [5, last - 1, last, last]
    text = vcf_text(parse("0000 0110 1000 1111"), list("aaab"), positions)
    rows = described(tmp_path, text)
    assert [int(row["last_pos"]) for row in rows] == [5, last, last]
    with gzip.open(tmp_path / "phased.vcf.gz", "rt") as lines:
        records = [line.split() for line in lines if not line.startswith("#")]
    assert [int(record[1]) for record in records] == positions
    assert records[2][-1] == f"1|1:{last - 1}"
    assert (
        f"END={last}\t" in gzip.decompress((tmp_path / "haplotypes.vcf.gz").read_bytes()).decode()
    )
    assert [file.suffix for file in tmp_path.glob("*.vcf.gz.*")] == ([index] * 2 if index else [])
    on_trees = [int(site.position) for trees in tree_files(tmp_path) for site in trees.sites()]
    assert on_trees == (positions if has_tree else [5])
    first_file = rows_of(tmp_path / "trees/index.tsv")[0]["file"]
    assert first_file == ("block1-2.trees" if has_tree else "block1-1.trees")
    assert caplog.text.count("tskit cannot hold") == (0 if has_tree else 1)
    assert caplog.text.count("phased.vcf.gz has no index") == (0 if index else 1)


@pytest.mark.parametrize("settings", [{}, {"tolerance": 2}, {"root": "ref"}])
def test_only_the_voters_estimates_decide_the_solutions(settings, tmp_path, monkeypatch):
    text, left_out = vcf_text(mosaic(7, n_individuals=60, n_snps=60, trees=8)), []

    def estimate(spoil, planes, n_individuals, voters):
        strings = phase_and_impute(planes, n_individuals).reshape(n_individuals, 2, -1)
        hets = strings[:, :1] ^ strings[:, 1:]
        swaps = hets & np.random.default_rng(1).integers(2**32, size=hets.shape, dtype=np.uint32)
        left_out.append(np.count_nonzero(~voters))
        return (strings ^ swaps * spoil(voters)[:, None, None]).reshape(2 * n_individuals, -1)

    calls = {}
    for name, spoil in {"none": np.zeros_like, "others": np.invert, "voters": np.copy}.items():
        monkeypatch.setattr(solve, "phase_and_impute", partial(estimate, spoil))
        described(tmp_path / name, text, **settings)
        calls[name] = calls_as_text(tmp_path / name / "phased.vcf.gz")
    assert min(left_out) > 0
    assert calls["none"] == calls["others"] != calls["voters"]


def test_a_contigs_solution_does_not_depend_on_other_contigs(tmp_path):
    matrix = mosaic(4, n_snps=120, missing=0.2, trees=20)
    described(tmp_path / "all", vcf_text(matrix, ["a"] * 40 + ["b"] * 40 + ["c"] * 40))
    described(tmp_path / "one", vcf_text(matrix[:, 40:80]))
    among, alone = (records_of(tmp_path / name / "phased.vcf.gz") for name in ("all", "one"))
    assert np.array_equal(alleles_of(among[40:80]), alleles_of(alone))


@pytest.mark.parametrize("root", ["unknown", "ref"])
def test_whoever_is_set_aside_keeps_its_calls_and_counts_nowhere(root, tmp_path):
    # Without the first individual, the third SNP has one allele only.
    matrix = parse("112?0 00000 10001 01021 02000")
    partition = partition_of([0, 4, 5], [[0], []])
    first, second = described(tmp_path, vcf_text(matrix), partition=partition, root=root)
    names = "set_aside missing_calls log2_solutions n_haplotypes common_frequencies".split()
    assert [first[name] for name in names] == ["1", "0", "0", "4", "0.375,0.25,0.25,0.125"]
    assert second["common_frequencies"] == "0.6,0.4"
    own_calls = [calls[:2] for calls in calls_as_text(tmp_path / "phased.vcf.gz")]
    assert own_calls == [
        ["GT:PS", call] for call in "1/1:100 1/1:100 0/1:100 ./.:100 0|0:500".split()
    ]
    [trees] = tree_files(tmp_path)
    on_trees = trees.genotype_matrix(alleles=("A", "C")).T
    assert on_trees[:2].tolist() == [[-1, -1, -1, -1, 0]] * 2
    assert np.array_equal(on_trees[2:], alleles_of(records_of(tmp_path / "phased.vcf.gz"))[2:])


def test_a_block_that_outlasts_the_budget_is_marked(tmp_path, monkeypatch, caplog):
    def give_up(planes, n_individuals, budget):
        raise BudgetExceededError(budget)

    monkeypatch.setattr(imputation, "impute", give_up)
    monkeypatch.setattr(steering, "_MOST_TRIALS", 0)
    text = vcf_text(parse("?10 0?1 200"), list("aab"))
    assert described(tmp_path / "plain", text, phase=False)[0]["solved"] == "0"
    first, second = described(tmp_path, text)
    names = "solved missing_calls n_haplotypes common_haplotypes log2_solutions unique".split()
    assert [first[name] for name in names] == "0 2 NA NA NA 0".split()
    assert second["solved"] == "1"
    assert "1 blocks, such as block1" in caplog.text
    assert calls_as_text(tmp_path / "phased.vcf.gz")[0] == "GT:PS ./.:100 0/0:100 0/1:100".split()
    assert (tree_files(tmp_path)[0].genotype_matrix() == -1).all()
    assert {row["block"] for row in rows_of(tmp_path / "haplotypes.tsv")} == {"block2"}


@pytest.mark.parametrize("phase", [False, True])
def test_haploids_are_imputed_with_one_haplotype_each(phase, tmp_path):
    rows = described(tmp_path, vcf_text(parse("1??0 ?1?0 00?1 ??1? 0?0?")), phase=phase)
    shares = [float(share) for share in rows[0]["common_frequencies"].split(",")]
    assert set(shares) <= {0.2, 0.4, 0.6}


def test_phased_calls_keep_their_alleles_where_nobody_has_ref(tmp_path):
    text = vcf_text(parse("0 1 2")).replace("\tA\tC\t", "\tA\tC,G\t").replace("0/0", "2/2")
    described(tmp_path, text.replace("0/1", "1/2"))
    [record] = pysam.VariantFile(str(tmp_path / "phased.vcf.gz"))
    assert record.alleles == ("A", "C", "G")
    assert [sorted(call.alleles) for call in record.samples.values()] == [
        ["G", "G"],
        ["C", "C"],
        ["C", "G"],
    ]


def test_equally_common_haplotypes_come_in_the_order_of_their_first_carriers(tmp_path):
    # Twenty haplotypes, each with an allele of its own, and two carriers of the last ten.
    order = np.random.default_rng(1).permutation(20)
    matrix = np.eye(20, dtype=np.int8)[np.concatenate([order, order[10:]])]
    genotypes = load(write(tmp_path / "a.vcf", vcf_text(matrix)))
    [block] = solve.solve_blocks(genotypes, partition_of([0, 20], [[]]), ScanOptions())
    assert block.haplotypes.argmax(axis=1).tolist() == [*order[10:], *order[:10]]


def test_a_sketch_shows_the_first_snps_at_which_its_haplotypes_differ(tmp_path):
    # The 16 haplotypes that are shown differ at every second SNP, and a rare one at the others.
    kinds = np.zeros((17, 400), dtype=np.int8)
    kinds[np.arange(200) % 16, np.arange(0, 400, 2)] = kinds[16, 1::2] = 1
    genotypes = load(write(tmp_path / "a.vcf", vcf_text(np.vstack([kinds[:16], kinds]))))
    [block] = solve.solve_blocks(genotypes, partition_of([0, 400], [[]]), ScanOptions())
    sketch = sketch_block(genotypes, block)
    assert sketch.ids == [f"rs{snp}" for snp in range(0, 300, 2)]
    assert sketch.carriers == genotypes.samples[:16]


@pytest.mark.parametrize(
    ("calls", "alleles"),
    [
        # The heterozygote's haplotypes are equally likely, so its first gets the minor allele.
        ("2 0", [[1, 0], [0, 0]]),
        ("2 1", [[0, 1], [1, 1]]),
        # Of two equally common alleles, 1 counts as the minor.
        ("2 2", [[1, 0], [1, 0]]),
    ],
)
def test_ties_in_the_phase_of_the_next_snp(calls, alleles):
    pairs = np.array([[0, 1], [0, 1]], dtype=np.int32)
    found = _kept_alleles(pack(parse(calls)), 0, pairs, False)
    _phase_heterozygotes(found, pairs, np.array([2, 2]))
    assert found.tolist() == alleles
