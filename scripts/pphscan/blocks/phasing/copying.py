"""Improving a phase and filling by Li and Stephens' copying model.

A haplotype copies one template at a time. Now and then it jumps to another, or copies wrongly.
Weights say how likely each template is to be the one copied at some place, given all that lies on
one side of it.

An open call is a heterozygous or a missing one. An individual's SNPs are cut into pieces, each of
which begins with an open call or with a step. The weights change only from piece to piece, so that
long homozygous stretches cost next to nothing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.blocks.phasing.strings import STEP, Strings
from pphscan.blocks.phasing.templates import Sorted, make_templates
from pphscan.runtime.bits import popcount
from pphscan.runtime.kernel import inline, kernel, lean

Weights = NDArray[np.float32]

_TEMPLATES = 32
_JUMP_PER_SNP = np.float32(0.01)
_MISMATCH, _MATCH = np.float32(0.001), np.float32(1)
# Weights are summed as whole multiples of 1 / _SCALE. Unlike a sum of floats, that can be done
# many at a time and still come out the same on every machine.
_SCALE = np.float32(1 << 30)
# Any allele has this chance beside what the templates give it. One that no template has then goes
# to the haplotype that they explain less well: its branch is the longer, with more mutations.
_NEW_MUTATION = round(1e-6 * float(_SCALE))


class _Individual(NamedTuple):
    """The one that is being improved. Its haplotypes are the first two of `strings`."""

    strings: Strings
    hets: Strings
    gaps: Strings
    templates: Strings


@kernel
def improve(
    strings: Strings, by_match: Sorted, hets: Strings, gaps: Strings, trusts_phase: bool
) -> None:
    """Choose anew, in place, the alleles of every open call, one individual after another.

    Unless it `trusts_phase`, a choice ignores the present phase of the SNPs that follow it.
    """
    n_steps = strings.shape[1]
    templates = np.empty((n_steps, _TEMPLATES), dtype=np.uint32)
    room_for_pieces = np.empty((n_steps * STEP, 2), dtype=np.uint32)
    ahead = np.empty((n_steps * STEP, 2, _TEMPLATES), dtype=np.float32)
    behind = np.empty((2, 2, _TEMPLATES), dtype=np.float32)
    for individual in range(len(hets)):
        own = _Individual(strings[2 * individual :], hets[individual], gaps[individual], templates)
        pieces = room_for_pieces[: _cut_into_pieces(own.hets, own.gaps, room_for_pieces)]
        make_templates(strings, by_match, individual, templates)
        _weigh_backward(own, pieces, trusts_phase, ahead)
        _choose_forward(own, pieces, ahead, behind)


@lean
def _weigh_backward(own: _Individual, pieces: Strings, trusts_phase: bool, ahead: Weights) -> None:
    """Fill `ahead[piece, copy]` with a haplotype's weights there, given the pieces after it."""
    ahead[len(pieces) - 1].fill(1 / _TEMPLATES)
    for piece in range(len(pieces) - 1, 0, -1):
        step, snps = pieces[piece, 0], pieces[piece, 1]
        ignored = own.gaps[step] if trusts_phase else own.gaps[step] | own.hets[step]
        for copy in range(2):
            weights, result = ahead[piece, copy], ahead[piece - 1, copy]
            _cross(weights, own.templates[step], own.strings[copy, step], snps, ignored, result)


@lean
def _choose_forward(own: _Individual, pieces: Strings, ahead: Weights, behind: Weights) -> None:
    """Choose each open call's alleles in turn. `behind` is room for two pieces' weights."""
    behind.fill(1 / _TEMPLATES)
    for piece in range(len(pieces)):
        step, snps = pieces[piece, 0], pieces[piece, 1]
        templates, alleles = own.templates[step], own.strings[:, step]
        weights, result = behind[piece % 2], behind[1 - piece % 2]
        open_call = snps & (own.hets[step] | own.gaps[step])
        if open_call:
            is_het = open_call & own.hets[step] != 0
            first, second = _likeliest_alleles(
                weights, ahead[piece], templates, alleles[0], snps, open_call, is_het
            )
            alleles[0] = alleles[0] & ~open_call | first * open_call
            alleles[1] = alleles[1] & ~open_call | second * open_call
        for copy in range(2):
            _cross(weights[copy], templates, alleles[copy], snps, own.gaps[step], result[copy])


@lean
def _cut_into_pieces(hets: Strings, gaps: Strings, pieces: Strings) -> int:
    """Write each piece's step and the bits of its SNPs there, and return how many there are."""
    count = 0
    for step in range(len(hets)):
        beginnings = np.int64(hets[step] | gaps[step]) | 1 | 1 << STEP
        while beginnings != 1 << STEP:
            beginning = beginnings & -beginnings
            beginnings -= beginning
            next_beginning = beginnings & -beginnings
            pieces[count, 0], pieces[count, 1] = step, next_beginning - beginning
            count += 1
    return count


@inline
def _cross(
    weights: Weights,
    templates: Strings,
    alleles: np.uint32,
    snps: np.uint32,
    ignored: np.uint32,
    result: Weights,
) -> None:
    """The weights beyond a piece: templates that differ in it lose, and a jump may follow."""
    compared, total = np.uint32(snps & ~ignored), np.int32(0)
    for template in range(len(weights)):
        fit = _fit(templates[template], alleles, compared)
        total = np.int32(total + np.int32(weights[template] * fit * _SCALE))
    jump = _JUMP_PER_SNP * np.float32(popcount(np.uint64(snps)))
    stay, arrive = (_MATCH - jump) * _SCALE / np.float32(total), jump / np.float32(len(weights))
    for template in range(len(weights)):
        fit = _fit(templates[template], alleles, compared)
        result[template] = weights[template] * fit * stay + arrive


@inline
def _fit(template: np.uint32, alleles: np.uint32, compared: np.uint32) -> np.float32:
    return _MISMATCH if np.uint32((template ^ alleles) & compared) else _MATCH


@inline
def _likeliest_alleles(
    behind: Weights,
    ahead: Weights,
    templates: Strings,
    alleles: np.uint32,
    snps: np.uint32,
    open_call: np.uint32,
    is_het: bool,
) -> tuple[int, int]:
    """The two haplotypes' alleles at a piece's open call. Its other SNPs are homozygous.

    The phase beyond the piece may be the wrong way round, so each haplotype is tried with both of
    the continuations: straight and crossed.
    """
    homozygous = np.uint32(snps & ~open_call)
    first_straight = _chances(behind[0], ahead[0], templates, alleles, homozygous, open_call)
    second_straight = _chances(behind[1], ahead[1], templates, alleles, homozygous, open_call)
    first_crossed = _chances(behind[0], ahead[1], templates, alleles, homozygous, open_call)
    second_crossed = _chances(behind[1], ahead[0], templates, alleles, homozygous, open_call)
    best, best_chance = (0, 0), -1
    for first in range(2):
        for second in range(2):
            straight = first_straight[first] * second_straight[second]
            crossed = first_crossed[first] * second_crossed[second]
            if straight + crossed > best_chance and not (is_het and first == second):
                best, best_chance = (first, second), straight + crossed
    return best


@inline
def _chances(
    behind: Weights,
    ahead: Weights,
    templates: Strings,
    alleles: np.uint32,
    homozygous: np.uint32,
    open_call: np.uint32,
) -> tuple[int, int]:
    """In proportion, the chances of allele 0 and of allele 1 on one haplotype."""
    for_zero = for_one = np.int32(0)
    for template in range(len(behind)):
        fit = _fit(templates[template], alleles, homozygous)
        weight = np.int32(behind[template] * ahead[template] * fit * _SCALE)
        has_one = np.uint32(templates[template] & open_call) != 0
        for_zero = np.int32(for_zero + (0 if has_one else weight))
        for_one = np.int32(for_one + (weight if has_one else 0))
    return int(for_zero) + _NEW_MUTATION, int(for_one) + _NEW_MUTATION
