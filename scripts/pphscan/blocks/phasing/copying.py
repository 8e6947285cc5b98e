"""Li and Stephens' (2003) copying model, and its forward and backward algorithms.

The model explains a haplotype as a mosaic of other haplotypes, its templates. It is a hidden Markov
model whose state is the template being copied:

- Between two SNPs the haplotype switches, with the switch probability, to a template drawn from all
  of them alike. That stands for recombination.
- It may differ from its template, through a mutation or a genotyping error. The emission
  probability of a mismatch is `mismatch` times that of a match.

The algorithms advance by segments: runs of SNPs within one word, in which there is no switch, and
any number of mismatches count as one. With a segment for each SNP, they are the textbook's.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.blocks.phasing.strings import Strings
from pphscan.runtime.kernel import inline, kernel

Probabilities = NDArray[np.float32]

FORWARD, BACKWARD = 1, -1
# Probabilities are summed as whole multiples of 1 / SCALE. Unlike a sum of floats, that can be done
# many at a time and still come out the same on every machine.
SCALE = np.float32(1 << 30)
_ONE = np.float32(1)


class Segments(NamedTuple):
    """Segment s has the bits `snps[s]` of word `words[s]`, and lies between borders s and s + 1.

    `switches` has the switch probability at each border. The first and the last do not matter.
    """

    words: NDArray[np.uint32]
    snps: Strings
    switches: Probabilities


@kernel
def run_algorithm(
    direction: int,
    haplotype: Strings,
    ignored: Strings,
    templates: Strings,
    segments: Segments,
    mismatch: np.float32,
) -> tuple[Probabilities, Probabilities]:
    """The FORWARD or the BACKWARD algorithm, scaled. The model reads the same in both directions.

    `templates` is words by templates, and the SNPs that are `ignored` emit nothing. It returns
    `states[border, template]`, the probability that the segment about to be entered copies that
    template, and `likelihoods[segment]`. Both are conditional on the segments passed so far.
    """
    words, snps, switches = segments
    states = np.empty((len(words) + 1, templates.shape[1]), dtype=np.float32)
    likelihoods = np.empty(len(words), dtype=np.float32)
    border = 0 if direction == FORWARD else len(words)
    for template in range(states.shape[1]):
        states[border, template] = 1 / states.shape[1]
    for _ in range(len(words)):
        next_border = border + direction
        segment = min(border, next_border)
        word = words[segment]
        compared = np.uint32(snps[segment] & ~ignored[word])
        likelihoods[segment] = advance(
            states[border],
            templates[word],
            haplotype[word],
            compared,
            mismatch,
            switches[next_border],
            states[next_border],
        )
        border = next_border
    return states, likelihoods


@inline
def advance(
    states: Probabilities,
    templates: Strings,
    alleles: np.uint32,
    compared: np.uint32,
    mismatch: np.float32,
    switch: np.float32,
    next_states: Probabilities,
) -> np.float32:
    """Pass one segment and the border after it, and return the segment's likelihood."""
    total = np.int32(0)
    for template in range(len(states)):
        joint = states[template] * emission(templates[template], alleles, compared, mismatch)
        next_states[template] = joint
        total = np.int32(total + np.int32(joint * SCALE))
    likelihood = np.float32(total) / SCALE
    stay, arrive = (_ONE - switch) / likelihood, switch / np.float32(len(states))
    for template in range(len(states)):
        next_states[template] = next_states[template] * stay + arrive
    return likelihood


@inline
def emission(
    template: np.uint32, alleles: np.uint32, compared: np.uint32, mismatch: np.float32
) -> np.float32:
    """The emission probability of the `compared` bits of `alleles`, relative to a match's."""
    return mismatch if np.uint32((template ^ alleles) & compared) else _ONE
