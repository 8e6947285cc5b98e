"""The classical partitions, against their definitions and against PLINK."""

import shutil
import subprocess
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise

import numpy as np
import pytest

import pairs
from examples import genotypes_of, parse
from files import load, vcf_text, write
from pphscan.blocks.linkage import PairCounts
from pphscan.options import CLASSICAL_PARTITIONS, Simulation
from pphscan.studies import classical
from pphscan.studies.classical import confidence, gabriel, tiles
from pphscan.studies.classical.candidates import Candidates, join_candidates, longest_first
from pphscan.studies.partitions import read_partition
from pphscan.studies.simulate import add_errors_and_missing_calls, simulate_trees


def simulated(seed, individuals, length, missing=0.0, errors=0.0, **parameters):
    """Genotypes of a coalescent, their haplotypes, and the SNPs' positions."""
    trees = simulate_trees(Simulation(individuals, length, seed=seed, **parameters))
    haplotypes = trees.genotype_matrix().T.astype(np.int8)
    matrix = genotypes_of(haplotypes)
    add_errors_and_missing_calls(matrix, errors, missing, np.random.default_rng(seed))
    return matrix, haplotypes, trees.sites_position.astype(int) + 1


def dataset(folder, matrix, positions=None, contigs=None):
    return load(write(folder / "a.vcf", vcf_text(matrix, contigs, positions)))


def blocks_of(genotypes, name, **limits):
    candidates = classical.find_candidates(genotypes, name, **limits)
    runs = classical.choose_blocks(genotypes, name, candidates)
    return list(zip(runs.firsts.tolist(), runs.lasts.tolist()))


def greedy(runs, length):
    taken = []
    for a, b in sorted(runs, key=lambda run: (length(*run), run), reverse=True):
        if all(b < first or last < a for first, last in taken):
            taken.append((a, b))
    return sorted(taken)


def plain_gabriel(genotypes, may_span=lambda a, b: True):
    matrix, positions = genotypes.matrix(0, len(genotypes.sites)), genotypes.sites["position"]
    ones, called = np.array([0, 2, 1, 0])[matrix].sum(0), 2 * (matrix >= 0).sum(0)
    common = np.flatnonzero(20 * np.minimum(ones, called - ones) >= called).tolist()

    @cache
    def bounds(a, b):
        if not pairs.both_vary(matrix[:, a], matrix[:, b]):
            return 0, 95
        ploidy = 1 if genotypes.is_phased else 2
        return pairs.confidence_bounds(*pairs.gametes(matrix[:, a], matrix[:, b], ploidy))

    def is_candidate(a, b):
        snps, bp = [snp for snp in common if a <= snp <= b], positions[b] - positions[a]
        if bp > {2: 20_000, 3: 30_000}.get(len(snps), 200_000) or not may_span(a, b):
            return False
        if bounds(a, b)[0] < 70 or bounds(a, b)[1] < 98:
            return False
        low, high = np.array([bounds(*pair) for pair in combinations(snps, 2)]).T
        if len(snps) <= 4:
            return ((low > (80 if len(snps) == 2 else 50)) & (high >= 98)).all()
        strong, recombinant = ((low > 70) & (high >= 98)).sum(), (high < 90).sum()
        return strong + recombinant >= 6 and strong / (strong + recombinant) > 0.95

    runs = [run for run in combinations(common, 2) if is_candidate(*run)]
    return greedy(runs, lambda a, b: positions[b] - positions[a])


def plain_four_gamete_em(genotypes, may_span=lambda a, b: True):
    matrix, positions = genotypes.matrix(0, len(genotypes.sites)), genotypes.sites["position"]

    @cache
    def passes(a, b):
        if a >= b:
            return True
        if positions[b] - positions[a] > 500_000 or not may_span(a, b):
            return False
        if not (passes(a + 1, b) and passes(a, b - 1)):
            return False
        known, double_hets = pairs.gametes(matrix[:, a], matrix[:, b])
        return pairs.em_frequencies(known, double_hets).min() < 0.01 + 1e-8

    runs = [run for run in combinations(range(len(positions)), 2) if passes(*run)]
    return greedy(runs, lambda a, b: b - a)


PLAIN = {"gabriel": plain_gabriel, "four_gamete_em": plain_four_gamete_em}


@pytest.mark.parametrize("gametes", [20, 200, 5000, 1_000_000])
def test_ratings_follow_the_confidence_bounds(gametes):
    rng, workspace, seen = np.random.default_rng(gametes), confidence.new_workspace(), set()
    for _ in range(400):
        p, q = rng.uniform(0.05, 0.95, size=2)
        d = min(p * (1 - q), (1 - p) * q) * (1 - rng.random() ** 3)
        f = rng.permutation(np.outer([p, 1 - p], [q, 1 - q]) + d * (2 * np.eye(2) - 1)).ravel()
        couples = rng.multinomial(gametes // 2, np.outer(f, f).ravel()).reshape(4, 4)
        double_hets = np.fliplr(couples).trace()
        couples[range(4), range(3, -1, -1)] = 0
        known = (couples.sum(0) + couples.sum(1)).astype(float)
        rating = confidence.rate_pair(PairCounts(*known, float(double_hets)), workspace)
        if not (double_hets or known[0] * known[3] or known[1] * known[2]):
            assert rating == confidence.UNINFORMATIVE
            continue
        low, high = pairs.confidence_bounds(known, double_hets)
        assert rating == (-2 if high < 90 else -1 if high < 98 else min(max(low, 0), 81))
        seen.add(rating)
    assert {-2, -1} <= seen and max(seen) > 50


@pytest.mark.parametrize("name", CLASSICAL_PARTITIONS)
@pytest.mark.parametrize(("seed", "stretch", "missing"), [(1, 1, 0), (2, 8, 0.1), (3, 60, 0.02)])
def test_blocks_follow_the_definition(name, seed, stretch, missing, tmp_path):
    """Stretched positions bring the limits in base pairs into play."""
    matrix, _, positions = simulated(seed, 70, 30_000, missing, 0.002, recombination_rate=3e-8)
    contigs = ["a"] * 30 + ["b"] * (len(positions) - 30)
    genotypes = dataset(tmp_path, matrix, positions * stretch, contigs)
    contig = genotypes.sites["contig"]
    expected = PLAIN[name](genotypes, lambda a, b: contig[a] == contig[b])
    assert blocks_of(genotypes, name) == expected
    assert len(expected) > 1


@pytest.mark.parametrize(
    ("name", "n_snps", "limit"),
    [
        ("gabriel", 2, 20_000),
        ("gabriel", 3, 30_000),
        ("gabriel", 4, 200_000),
        ("gabriel", 5, 200_000),
        ("four_gamete_em", 2, 500_000),
    ],
)
def test_a_block_may_span_exactly_its_limit(name, n_snps, limit, tmp_path):
    matrix = np.repeat(parse("0 1 " * 20), n_snps, axis=1)
    for excess in (0, 1):
        genotypes = dataset(tmp_path, matrix, [*range(1, n_snps), 1 + limit + excess])
        assert (blocks_of(genotypes, name) == [(0, n_snps - 1)]) == (excess == 0)


@pytest.mark.parametrize(
    ("n_snps", "least", "worse"),
    [
        (2, {"lowest": 81}, {"lowest": 80}),
        (3, {"lowest": 51}, {"lowest": 50}),
        (4, {"lowest": 51, "strong": 0}, {"lowest": 50, "strong": 5}),
        (4, {"outer": 70}, {"outer": 69}),
        (5, {"strong": 6, "lowest": -1}, {"strong": 5}),
        (9, {"strong": 20, "recombinant": 1}, {"strong": 19, "recombinant": 1}),
    ],
)
def test_the_least_that_a_gabriel_candidate_needs(n_snps, least, worse):
    for changes, expected in ((least, True), (worse, False)):
        values = {"strong": 6, "recombinant": 0, "lowest": 81, "outer": 81} | changes
        tallies = gabriel._Tallies(**{name: np.array([value]) for name, value in values.items()})
        assert gabriel._is_candidate(tallies, 0, n_snps - 1, 100) == expected


def test_gabriel_takes_a_frequency_of_exactly_five_percent(tmp_path):
    for others, expected in ((190, [(0, 1)]), (191, [])):
        matrix = parse("11 " * 10 + "00 " * others + "?? " * 30)
        assert blocks_of(dataset(tmp_path, matrix), "gabriel") == expected


def test_a_fourth_gamete_of_exactly_one_percent_passes(tmp_path):
    for others, expected in ((79, [(0, 1)]), (78, [])):
        matrix = parse("11 " + "01 10 " * 10 + "00 " * others)
        assert blocks_of(dataset(tmp_path, matrix), "four_gamete_em") == expected


def test_a_rare_snp_can_fail_among_the_few_that_are_called(tmp_path):
    matrix = parse("11 10 01 00 " + "0? " * 200)
    assert blocks_of(dataset(tmp_path, matrix), "four_gamete_em") == []


def test_equal_snps_fail_if_everybody_is_heterozygous(tmp_path):
    assert blocks_of(dataset(tmp_path, parse("22 22 22")), "four_gamete_em") == []


def test_the_longest_candidates_are_taken_first():
    rng = np.random.default_rng(1)
    for longest in (3, 10, 150):
        places = np.cumsum(rng.integers(1, 4, size=400))
        runs = [(a, b) for b in range(400) for a in range(max(b - longest, 0), b)]
        runs = {run for run in runs if rng.random() < 0.2}
        reach, words = np.zeros(400, dtype=np.int64), []
        for a, b in runs:
            reach[b] = max(reach[b], b - a)
        for b, far in enumerate(reach.tolist()):
            row = sum(1 << d for d in range(far) if (b - d - 1, b) not in runs)
            words += [row >> shift & 2**64 - 1 for shift in range(0, far, 64)]
        found = longest_first(Candidates(reach, np.array(words, dtype=np.uint64)), places)
        assert list(zip(*found)) == greedy(runs, lambda a, b, at=places: at[b] - at[a])


@pytest.mark.parametrize("name", CLASSICAL_PARTITIONS)
def test_any_chunks_and_threads_give_the_same_blocks(name, tmp_path, monkeypatch):
    matrix, _, positions = simulated(4, 80, 400_000, missing=0.03, recombination_rate=3e-9)
    contigs = ["a"] * 300 + ["b"] * 3 + ["c"] * (len(positions) - 303)
    genotypes = dataset(tmp_path, matrix, positions * 10, contigs)
    whole, expected = classical.find_candidates(genotypes, name), blocks_of(genotypes, name)
    monkeypatch.setattr(tiles, "span_length", lambda n_individuals: 7)
    joined = join_candidates(
        classical.find_candidates(genotypes, name, range(start, stop), threads=2)
        for start, stop in pairwise([0, 1, 2, 150, 150, 300, 301, 777, len(genotypes.sites)])
    )
    assert all(map(np.array_equal, joined, whole))
    assert list(zip(*classical.choose_blocks(genotypes, name, joined))) == expected


@pytest.mark.parametrize("name", CLASSICAL_PARTITIONS)
def test_known_haplotypes_count_once_and_stop_at_a_break_in_phase(name, tmp_path):
    _, haplotypes, positions = simulated(5, 25, 40_000)
    doubled = dataset(tmp_path, haplotypes, positions)
    phased = replace(doubled, samples=doubled.samples[:25], is_phased=True)
    unbroken = blocks_of(phased, name)
    assert unbroken == PLAIN[name](phased)
    assert name != "gabriel" or unbroken != blocks_of(doubled, name)
    cut = sum(max(unbroken, key=lambda run: run[1] - run[0])) // 2
    limits = np.where(np.arange(len(positions)) < cut, cut, len(positions))
    phased.phase_limits = limits
    assert blocks_of(phased, name) == PLAIN[name](phased, lambda a, b: b < limits[a]) != unbroken


@pytest.mark.parametrize("name", CLASSICAL_PARTITIONS)
def test_a_wide_gap_is_one_between_any_kept_snps_and_not_only_the_tested(name, tmp_path):
    matrix, _, positions = simulated(2, 70, 30_000)
    genotypes = dataset(tmp_path, matrix, positions)
    gaps = np.diff(genotypes.sites["position"])
    max_gap = int(np.sort(gaps)[-6])
    expected = PLAIN[name](genotypes, lambda a, b: gaps[a:b].max() <= max_gap)
    assert blocks_of(genotypes, name, max_gap=max_gap) == expected != blocks_of(genotypes, name)


def test_the_longest_span_crosses_no_contigs_end(tmp_path):
    contigs = [f"c{snp // 4}" for snp in range(80)]
    genotypes = dataset(tmp_path, np.repeat(parse("0 1 " * 20), 80, axis=1), None, contigs)
    expected = [(first, first + 3) for first in range(0, 80, 4)]
    assert blocks_of(genotypes, "gabriel", gabriel_span=10**18) == expected


@pytest.mark.parametrize("name", CLASSICAL_PARTITIONS)
@pytest.mark.parametrize("rows", ["0 0", "0 1"])
def test_a_dataset_of_no_snp_or_one_has_no_blocks(name, rows, tmp_path):
    assert blocks_of(dataset(tmp_path, parse(rows)), name) == []


def has_a_pair_without_linkage(matrix):
    """Whether D is exactly 0 for some pair, so that rounding gives it its direction in PLINK."""
    for a, b in combinations(matrix.T, 2):
        known, double_hets = pairs.gametes(a, b)
        n00, n01, n10, n11 = known + double_hets / 2
        if n00 * n11 == n01 * n10 > 0:
            return True
    return False


def blocks_of_plink(genotypes, folder, flags=""):
    if not shutil.which("plink1.9"):
        pytest.skip("needs plink1.9")
    command = f"plink1.9 --vcf a.vcf --blocks no-pheno-req {flags} --memory 500 --silent --out a"
    subprocess.run(command.split(), cwd=folder, check=True)
    return set(zip(*read_partition(genotypes, str(folder / "a.blocks.det"))))


def test_gabriel_span_is_plinks_blocks_max_kb(tmp_path):
    matrix, _, positions = simulated(2, 300, 300_000, missing=0.05)
    genotypes, found = dataset(tmp_path, matrix, positions * 15), set()
    for kb in (7.5, 25, 200, 1000):
        ours = blocks_of(genotypes, "gabriel", gabriel_span=int(1000 * kb))
        assert set(ours) == blocks_of_plink(genotypes, tmp_path, f"--blocks-max-kb {kb}")
        found.add(tuple(ours))
    assert len(found) == 4


def test_gabriel_gives_the_blocks_of_plink(tmp_path):
    same = total = 0
    for individuals, missing, errors in [(30, 0, 0), (100, 0.15, 0), (300, 0.02, 0.003)]:
        matrix, _, positions = simulated(
            1, individuals, 1_000_000, missing, errors, recombination_rate=3e-8
        )
        genotypes = dataset(tmp_path, matrix, positions)
        theirs = blocks_of_plink(genotypes, tmp_path)
        ours = set(blocks_of(genotypes, "gabriel"))
        same, total = same + len(ours & theirs), total + max(len(ours), len(theirs))
        for first, last in ours ^ theirs:
            around = [(a, b) for a, b in ours | theirs if a <= last and first <= b]
            assert any(has_a_pair_without_linkage(genotypes.matrix(a, b + 1)) for a, b in around)
    assert total > 400
    assert same >= 0.99 * total
