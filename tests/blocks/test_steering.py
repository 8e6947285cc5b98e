"""What steering does where the estimate contradicts itself: ties, and the order of SNPs."""

import numpy as np

from examples import genotypes_of, parse
from pphscan.blocks.steering import steered_solution
from pphscan.genotypes import pack


def steered(matrix, estimate, is_kept=None):
    padded = np.pad(estimate, [(0, 0), (0, -estimate.shape[1] % 32)]).astype(np.uint8, "C")
    strings = np.packbits(padded, axis=1, bitorder="little").view(np.uint32)
    is_kept = np.array(is_kept or [True] * len(matrix))
    haplotypes, stand_ins = steered_solution(pack(matrix), len(matrix), is_kept, strings, 0, 10_000)
    return haplotypes.reshape(-1, 2, matrix.shape[1])[stand_ins].reshape(estimate.shape)


def test_a_tied_vote_leaves_the_solvers_phase():
    matrix, together, apart = parse("22 22"), parse("11 00"), parse("10 01")
    nobody_votes = steered(matrix, np.vstack([together, apart]), is_kept=[False, False])
    for estimate in (np.vstack([together, apart]), np.vstack([apart, together])):
        assert np.array_equal(steered(matrix, estimate), nobody_votes)


def test_whoever_is_not_kept_has_no_vote():
    matrix, together, apart = parse("22 22 22"), parse("11 00"), parse("10 01")
    for kept, others in ((together, apart), (apart, together)):
        found = steered(matrix, np.vstack([others, others, kept]), is_kept=[False, False, True])
        assert sorted(found[4:].tolist()) == sorted(kept.tolist())


def test_the_first_snp_of_fixed_phase_pairs_the_haplotypes_with_the_estimate():
    # Homozygotes fix the phase of every second SNP, and a lone heterozygote has the others too.
    is_fixed = np.arange(300) % 2 == 1
    matrix = np.array([np.full(300, 2), is_fixed, *np.zeros((3, 300))], dtype=np.int8)
    estimate = matrix.repeat(2, axis=0)
    # The estimate has the first fixed SNP's allele with the free ones, and all others apart.
    estimate[0] = ~is_fixed | (np.arange(300) == 1)
    estimate[1] = 1 - estimate[0]
    assert sorted(steered(matrix, estimate)[:2].sum(axis=1)) == [0, 300]


def test_of_two_estimated_calls_that_exclude_each_other_the_earlier_stays():
    # Each missing call would add one of the two gametes that the others lack.
    estimated = parse("00 11 01 10")
    at_other_snps = genotypes_of(steered(parse("00 11 0? ?0"), estimated.repeat(2, axis=0)))
    assert at_other_snps.tolist() == parse("00 11 00 10").tolist()
    at_one_snp = genotypes_of(steered(parse("00 11 0? 1?"), estimated.repeat(2, axis=0)))
    assert at_one_snp.tolist() == parse("00 11 01 11").tolist()
