"""Improving a draft's phase and imputed calls under the copying model, one individual at a time.

An open call is a heterozygous or a missing one. The backward algorithm runs first, on the present
haplotypes. The forward algorithm then stops at each open call, and gives it the alleles with the
highest posterior probability. A segment begins only with an open call, with a word, or where a
switch is likely, so that long homozygous runs cost next to nothing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.blocks.phasing.copying import (
    BACKWARD,
    FORWARD,
    SCALE,
    Probabilities,
    Segments,
    advance,
    emission,
    run_algorithm,
)
from pphscan.blocks.phasing.draft import Draft
from pphscan.blocks.phasing.fit import MOST_SWITCH
from pphscan.blocks.phasing.strings import WORD, Strings, as_strings, mirrored
from pphscan.blocks.phasing.templates import (
    PrefixArrays,
    find_neighbours,
    make_templates,
    prefix_arrays,
)
from pphscan.genotypes import HET, Floats, Indices, Mask, count_bits
from pphscan.runtime.bits import lowest_bit, popcount
from pphscan.runtime.kernel import inline, kernel

# For each missing call: the evidence for genotypes 0, 1 and HET.
Support = NDArray[np.uint8]

_MISMATCH = np.float32(0.001)
# The odds of a switch: in a gap with no fitted probability, and at least in any gap.
_USUAL_ODDS, _LEAST_ODDS = 0.01, 0.0005
_MOST_ODDS_IN_SEGMENT = 0.05
# Any allele has this chance beside what the templates give it. One that no template has then goes
# to the haplotype that they explain less well: its branch is the longer, with more mutations.
_NEW_MUTATION = round(1e-6 * float(SCALE))
# What one pass adds to a call's support. A byte holds that of the four passes of two rounds.
_SUPPORT_PER_PASS = 63


class Effort(NamedTuple):
    """How an individual is rephased: with 32 templates for each rank of `reach` in the PBWT.

    Unless it `trusts_phase`, a choice ignores the present phase of the calls that follow it. If it
    does, only missing calls gain, so individuals with none are passed over.
    """

    reach: int
    trusts_phase: bool


class _Course(NamedTuple):
    """The model as one pass meets it. Going BACKWARD, the pass works on a mirrored draft."""

    direction: int
    odds: Floats  # of a switch, summed up to each SNP
    beginnings: Strings  # the SNPs that begin a segment for everyone


def rephase(
    draft: Draft,
    effort: Effort,
    switches: Floats | None = None,
    rounds: int = 1,
    is_wanted: Mask | bool = True,
) -> Draft:
    """A better draft, after one or two rounds. Each passes along the SNPs once in each direction.

    `switches` has the switch probability in each gap; without it all gaps are alike. If the phase
    is trusted, a missing call gets the genotype that is likeliest on average over the passes.
    Individuals that `is_wanted` does not mark stay as they are, and serve as templates.
    """
    can_gain = (draft.missing if effort.trusts_phase else draft.missing | draft.hets).any(axis=1)
    individuals = np.flatnonzero(can_gain & is_wanted)
    if len(draft.hets) == 1 or not len(individuals):
        return draft
    support = np.zeros((count_bits(draft.missing).sum(), 3), dtype=np.uint8)
    for direction in (BACKWARD, FORWARD) * rounds:
        draft = Draft(*map(mirrored, draft))
        course = _course(direction, switches, WORD * draft.strings.shape[1])
        _pass(draft, individuals, prefix_arrays(draft.strings), course, effort, support)
        if not effort.trusts_phase:
            support.fill(0)
    return draft


def _course(direction: int, switches: Floats | None, n_snps: int) -> _Course:
    odds, begins = np.full(n_snps + 1, _USUAL_ODDS), np.arange(n_snps) % WORD == 0
    if switches is not None:
        fitted = switches / (1 - np.minimum(switches, MOST_SWITCH))
        odds[1 : len(fitted) + 1] = np.maximum(fitted, _LEAST_ODDS)
    summed = np.cumsum(odds[::direction])
    if switches is not None:
        begins[1:] |= np.diff(summed[:-1] // _MOST_ODDS_IN_SEGMENT) > 0
    return _Course(direction, summed, as_strings(begins[None])[0])


@kernel
def _pass(
    draft: Draft,
    individuals: Indices,
    arrays: PrefixArrays,
    course: _Course,
    effort: Effort,
    support: Support,
) -> None:
    """Choose anew, in place, the alleles of these individuals' open calls."""
    (strings, all_hets, all_missing), (reach, trusts_phase) = draft, effort
    taken, ignored = np.zeros(len(strings), dtype=np.int32), np.empty(strings.shape[1], np.uint32)
    for individual in individuals:
        hets, missing, n_missing = all_hets[individual], all_missing[individual], 0
        for word in range(len(missing)):
            ignored[word] = missing[word] if trusts_phase else missing[word] | hets[word]
            n_missing += popcount(np.uint64(missing[word]))
        own = Draft(strings[2 * individual :], hets, missing)
        own_support, support = support[:n_missing][:: course.direction], support[n_missing:]
        neighbours = find_neighbours(arrays, individual, reach)
        templates = make_templates(strings, individual, neighbours, taken)
        segments = _cut_into_segments(hets, missing, course)
        model = ignored, templates, segments, _MISMATCH
        # A continuation is a haplotype beyond an open call. Without their phase, the two are one.
        first = run_algorithm(BACKWARD, own.strings[0], *model)[0]
        second = run_algorithm(BACKWARD, own.strings[1], *model)[0] if trusts_phase else first
        _choose_alleles(own, templates, segments, (first, second), 1 + trusts_phase, own_support)


@kernel
def _cut_into_segments(hets: Strings, missing: Strings, course: _Course) -> Segments:
    n_snps = WORD * len(hets)
    words, snps = np.empty(n_snps, dtype=np.uint32), np.empty(n_snps, dtype=np.uint32)
    switches = np.empty(n_snps + 1, dtype=np.float32)
    switches[0] = 0
    count = 0
    for word in range(len(hets)):
        beginnings = np.int64(hets[word] | missing[word] | course.beginnings[word]) | 1 << WORD
        start = 0
        while start < WORD:
            beginnings &= beginnings - 1
            stop = lowest_bit(np.uint64(beginnings))
            odds = course.odds[WORD * word + stop] - course.odds[WORD * word + start]
            words[count], snps[count] = word, (1 << stop) - (1 << start)
            switches[count + 1] = odds / (1 + odds)
            start, count = stop, count + 1
    return Segments(words[:count], snps[:count], switches[: count + 1])


@kernel
def _choose_alleles(
    own: Draft,
    templates: Strings,
    segments: Segments,
    backward: tuple[Probabilities, Probabilities],
    n_continuations: int,
    support: Support,
) -> None:
    """The forward algorithm on the first two haplotypes of `own`, which it rewrites as it goes."""
    (strings, hets, missing), (words, all_snps, switches) = own, segments
    chances = np.empty((2, 2, 2), dtype=np.int64)
    forward = np.empty((2, 2, templates.shape[1]), dtype=np.float32)
    for copy in range(2):
        for template in range(templates.shape[1]):
            forward[0, copy, template] = 1 / templates.shape[1]
    n_imputed = 0
    for segment in range(len(words)):
        word, snps, turn = words[segment], all_snps[segment], segment % 2
        open_call = np.uint32(snps & (hets[word] | missing[word]))
        if open_call:
            settled = np.uint32(snps & ~open_call)
            for copy in range(2):
                for continuation in range(n_continuations):
                    before, after = forward[turn, copy], backward[continuation][segment + 1]
                    chances[copy, continuation, 0], chances[copy, continuation, 1] = _chances(
                        before, after, templates[word], strings[copy, word], settled, open_call
                    )
            joint = _joint_chances(chances, n_continuations - 1)
            genotype = HET
            if open_call & missing[word]:
                genotype = _impute(joint, support, n_imputed)
                n_imputed += 1
            first = int(joint[3] > joint[2]) if genotype == HET else genotype
            second = 1 - first if genotype == HET else genotype
            strings[0, word] = strings[0, word] & ~open_call | first * open_call
            strings[1, word] = strings[1, word] & ~open_call | second * open_call
        compared = np.uint32(snps & ~missing[word])
        for copy in range(2):
            advance(
                forward[turn, copy],
                templates[word],
                strings[copy, word],
                compared,
                _MISMATCH,
                switches[segment + 1],
                forward[1 - turn, copy],
            )


@inline
def _chances(
    forward: Probabilities,
    backward: Probabilities,
    templates: Strings,
    alleles: np.uint32,
    settled: np.uint32,
    open_call: np.uint32,
) -> tuple[int, int]:
    """In proportion, the posterior probabilities of allele 0 and of allele 1 on one haplotype."""
    for_either = for_one = np.int32(0)
    for template in range(len(forward)):
        emitted = emission(templates[template], alleles, settled, _MISMATCH)
        joint = np.int32(forward[template] * backward[template] * emitted * SCALE)
        for_either = np.int32(for_either + joint)
        for_one = np.int32(for_one + (joint if np.uint32(templates[template] & open_call) else 0))
    return int(for_either - for_one) + _NEW_MUTATION, int(for_one) + _NEW_MUTATION


@inline
def _joint_chances(chances: NDArray[np.int64], last: int) -> tuple[int, int, int, int]:
    """The chances of 0|0, 1|1, 0|1 and 1|0, from `chances[haplotype, continuation, allele]`.

    The phase beyond the call may be the wrong way round, so the two haplotypes are tried with their
    own continuations, and with each other's.
    """

    def chance(first: int, second: int) -> int:
        straight = chances[0, 0, first] * chances[1, last, second]
        return int(straight + chances[0, last, first] * chances[1, 0, second])

    return chance(0, 0), chance(1, 1), chance(0, 1), chance(1, 0)


@inline
def _impute(joint: tuple[int, int, int, int], support: Support, call: int) -> int:
    """Add this pass's evidence to a missing call's support, and return its best genotype so far.

    Only the likelier phase speaks for a heterozygote. With both, an inbred line whose allele is
    unsure would be imputed as heterozygous.
    """
    weight = _SUPPORT_PER_PASS / (float(joint[0]) + joint[1] + joint[2] + joint[3])
    best = 0
    for genotype, chance in enumerate((joint[0], joint[1], max(joint[2], joint[3]))):
        support[call, genotype] += int(chance * weight + 0.5)
        if support[call, genotype] > support[call, best]:
            best = genotype
    return best
