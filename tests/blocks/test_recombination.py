"""The estimate of recombination: near the truth for any kind of calls and any chunks."""

from functools import cache

import msprime
import numpy as np
import pytest

from examples import genotypes_of, parse
from files import load, vcf_text, write
from pphscan.blocks import recombination
from pphscan.blocks.recombination import estimate_recombination
from pphscan.outputs.rho_track import checked_rho
from pphscan.studies.simulate import add_errors_and_missing_calls

LENGTH, HOTSPOT = 600_000, (300_000, 302_000)
USUAL_RHO = 4 * 10_000 * 1e-8 * LENGTH


@cache
def simulated(rate=1e-8, hotspot_rate=None):
    """The haplotypes and positions of 60 individuals."""
    rates = msprime.RateMap(position=[0, *HOTSPOT, LENGTH], rate=[rate, hotspot_rate or rate, rate])
    trees = msprime.sim_ancestry(
        60, population_size=10_000, recombination_rate=rates, random_seed=21
    )
    trees = msprime.sim_mutations(trees, 1.25e-8, random_seed=21)
    return (trees.genotype_matrix().T > 0).astype(np.int8), trees.sites_position.astype(int) + 1


def spoiled(matrix, error_rate, missing_rate):
    matrix = np.ascontiguousarray(matrix)
    add_errors_and_missing_calls(matrix, error_rate, missing_rate, np.random.default_rng(1))
    return matrix


@pytest.fixture
def dataset(tmp_path):
    def of(matrix, positions=None, contigs=None):
        return load(write(tmp_path / "calls.vcf", vcf_text(matrix, contigs, positions)))

    return of


@pytest.fixture
def phased_dataset(tmp_path):
    def of(calls, positions, keys="GT"):
        head = vcf_text(np.empty((len(calls), 0)), ["1"])
        lines = [
            "\t".join([f"1\t{position}\t.\tA\tC\t.\t.\t.\t{keys}", *column]) + "\n"
            for position, column in zip(positions, calls.T.tolist())
        ]
        return load(write(tmp_path / "phased.vcf", head + "".join(lines)), use_phase=True)

    return of


def phased_calls(first, second):
    return np.char.add(np.char.add(first.astype(str), "|"), second.astype(str))


def is_near_usual(genotypes):
    return 1 / 1.5 < estimate_recombination(genotypes).sum() / USUAL_RHO < 1.5


@pytest.mark.parametrize(("error_rate", "missing_rate"), [(0, 0), (0.003, 0.05)])
def test_a_hotspot_stands_out(dataset, error_rate, missing_rate):
    haplotypes, positions = simulated(rate=2e-9, hotspot_rate=5e-7)
    genotypes = dataset(spoiled(genotypes_of(haplotypes), error_rate, missing_rate), positions)
    bins = (genotypes.sites["position"] + 4000) // 10_000
    rho = np.bincount(bins, estimate_recombination(genotypes))
    assert rho[30] > 3 * np.delete(rho, 30).max()


def test_wrong_calls_are_not_taken_for_recombination(dataset):
    haplotypes, positions = simulated(rate=0)
    genotypes = dataset(spoiled(genotypes_of(haplotypes), 0.003, 0), positions)
    rho = estimate_recombination(genotypes).sum()
    haplotypes, positions = simulated()
    usual = dataset(spoiled(genotypes_of(haplotypes), 0.003, 0), positions)
    assert rho < 0.15 * estimate_recombination(usual).sum()


@pytest.mark.parametrize("kind", ["diploid", "haploid", "few inbred", "mixed", "duplicated"])
def test_the_total_is_near_the_truth(dataset, kind):
    haplotypes, positions = simulated()
    diploids = genotypes_of(haplotypes)
    matrix = {
        "diploid": diploids,
        "haploid": haplotypes,
        "few inbred": spoiled(haplotypes[:20].copy(), 0.003, 0),
        "mixed": np.vstack([diploids[:12], haplotypes[-12:]]),
        "duplicated": spoiled(np.vstack([diploids[:25]] * 2), 0.003, 0.02),
    }[kind]
    assert is_near_usual(dataset(matrix, positions))


@pytest.mark.parametrize("kind", ["diploid", "haploid", "inbred"])
def test_the_total_of_phased_calls_is_near_the_truth(phased_dataset, kind):
    haplotypes, positions = simulated()
    first, second = haplotypes[:30], haplotypes[30:60]
    calls = {
        "diploid": phased_calls(first, second),
        "haploid": first.astype(str),
        "inbred": phased_calls(first, first),
    }[kind]
    assert is_near_usual(phased_dataset(calls, positions))


def test_phase_is_not_trusted_across_phase_sets(phased_dataset, dataset):
    haplotypes, positions = simulated()
    first, second = haplotypes[:60:2], haplotypes[1:60:2]
    phase_sets = np.arange(len(positions)) // 20 + 1
    is_swapped = np.random.default_rng(1).random((30, phase_sets[-1] + 1))[:, phase_sets] < 0.5
    calls = phased_calls(np.where(is_swapped, second, first), np.where(is_swapped, first, second))
    calls = np.char.add(calls, np.char.add(":", phase_sets.astype(str)))
    rho = estimate_recombination(phased_dataset(calls, positions, "GT:PS"))
    unphased = dataset(genotypes_of(haplotypes[:60]), positions)
    assert np.array_equal(rho, estimate_recombination(unphased))


def test_short_contigs_are_estimated_together(dataset):
    haplotypes, positions = simulated()
    pieces = positions // 20_000
    order = np.argsort(np.random.default_rng(1).permutation(pieces[-1] + 1)[pieces], kind="stable")
    contigs = [f"c{piece}" for piece in pieces[order]]
    assert is_near_usual(dataset(genotypes_of(haplotypes)[:, order], positions[order], contigs))


def test_chunks_and_threads_change_nothing(dataset, monkeypatch):
    monkeypatch.setattr(recombination, "_WINDOW_SNPS", 256)
    monkeypatch.setattr(recombination, "_FLANK_SNPS", 64)
    monkeypatch.setattr(recombination, "_MOST_SAMPLES", 20)
    haplotypes, positions = simulated()
    sizes = [1, 600, 2, 20, 1, 30, 257, 1]
    contigs = np.repeat(list("abcdefgh"), sizes).tolist()
    matrix = spoiled(genotypes_of(haplotypes)[:, : sum(sizes)], 0, 0.02)
    genotypes = dataset(matrix, positions[: sum(sizes)], contigs)
    whole = estimate_recombination(genotypes)
    chunks = [range(0), range(1), range(1, 300), range(300, 610), range(610, len(whole))]
    parts = [estimate_recombination(genotypes, chunk, threads=3) for chunk in chunks]
    assert np.array_equal(np.concatenate(parts), whole)
    assert np.flatnonzero(whole == 0).tolist() == (genotypes.contig_starts[1:] - 1).tolist()


def test_a_huge_gap_is_bounded_and_leaves_the_others_alone(dataset):
    haplotypes, positions = simulated()
    matrix, is_far = genotypes_of(haplotypes), np.arange(len(positions)) >= 1000
    near = estimate_recombination(dataset(matrix, positions))
    far = estimate_recombination(dataset(matrix, positions + is_far * 2_000_000_000))
    assert far.max() < 70
    assert np.delete(far, 999).sum() == pytest.approx(near.sum(), rel=0.1)


@pytest.mark.parametrize("rows", ["2", "22", "222", "00 11", "2? ?2", "01 10 22 ??", "0 1 2 2 0"])
def test_tiny_datasets_get_numbers(dataset, rows):
    matrix = parse(rows)
    rho = estimate_recombination(dataset(matrix))
    assert len(rho) == matrix.shape[1]
    assert np.all(rho >= 0)
    assert rho[-1] == 0


def test_too_little_data_gets_a_warning(dataset, caplog):
    haplotypes, positions = simulated()
    matrix, positions = genotypes_of(haplotypes[:, :400]), positions[:400]

    def warnings_of(genotypes):
        caplog.clear()
        checked_rho(estimate_recombination(genotypes), genotypes, None)
        return caplog.text

    assert not warnings_of(dataset(matrix, positions))
    assert warnings_of(dataset(matrix[:9], positions)).count("fewer than 10 samples") == 1
    short_contigs = [f"c{snp // 20}" for snp in range(400)]
    assert warnings_of(dataset(matrix, positions, short_contigs)).count("on contigs with") == 1
    singletons = np.tile(2 * np.eye(60, dtype=np.int8), 2)
    assert "after 119 of the SNPs" in warnings_of(dataset(singletons, positions[:120]))


def test_four_gametes_give_more_than_three(dataset):
    three, four = parse("00 01 11 11").repeat(10, 0), parse("00 01 10 11").repeat(10, 0)
    assert estimate_recombination(dataset(four))[0] > estimate_recombination(dataset(three))[0]
