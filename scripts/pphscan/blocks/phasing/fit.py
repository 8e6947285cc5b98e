"""Fitting the copying model to haplotypes, by expectation-maximisation (EM).

Each round explains some haplotypes by a few of the others, drawn anew. The posterior probability of
a switch in a gap, averaged over them, is that gap's next switch probability, and the mismatch rate
is updated likewise. The draws are the same in every run.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pphscan.blocks.phasing.copying import BACKWARD, FORWARD, SCALE, Segments, run_algorithm
from pphscan.blocks.phasing.strings import WORD, Strings
from pphscan.genotypes import Floats, Indices, count_bits
from pphscan.runtime.kernel import kernel

# Switches get rarer as templates get more. A fixed number makes samples of any size comparable.
_TEMPLATES = 32
# A haplotype with no close template mismatches far more than the average one. At the average rate
# it would switch back and forth to pick up the templates' genotyping errors. So the model allows
# this many times the mismatches that it finds.
_LENIENCE = 3
_LEAST_MISMATCH, _MOST_MISMATCH = 0.0005, 0.2
_LEAST_SWITCH, MOST_SWITCH = 1e-6, 0.9


class CopyingModel(NamedTuple):
    """`switches` has the switch probability in each gap between two SNPs."""

    switches: Floats
    mismatch: float = 0.005
    n_templates: int = _TEMPLATES


def fit_model(
    strings: Strings,
    missing: Strings,
    haplotypes: Indices,
    start: CopyingModel,
    rounds: Sequence[int],
) -> CopyingModel:
    """Fit the model to three or more of the `haplotypes` in `strings`, from the model `start`.

    `missing` marks each haplotype's imputed alleles. `rounds` says how many haplotypes each round
    explains at most. A switch probability of 1, as between two contigs, is left as it is.
    """
    switches, mismatch, is_unlinked = start.switches, start.mismatch, start.switches == 1
    n_templates = min(start.n_templates, len(haplotypes) - 2)
    n_known = len(switches) + 1 - count_bits(missing)
    rng = np.random.default_rng(0)
    for n_targets in rounds:
        switches = np.where(is_unlinked, 1, switches.clip(_LEAST_SWITCH, MOST_SWITCH))
        targets, sources = _draw(haplotypes, n_targets, n_templates, rng)
        model = CopyingModel(switches, mismatch, n_templates)
        n_switches, n_mismatches = expected_events(strings, missing, targets, sources, model)
        switches = n_switches / len(targets)
        n_matches = max(n_known[targets].sum() - n_mismatches, 1)
        mismatch = min(max(_LENIENCE * n_mismatches / n_matches, _LEAST_MISMATCH), _MOST_MISMATCH)
    return CopyingModel(
        np.where(is_unlinked, 1, switches.clip(0, MOST_SWITCH)), mismatch, n_templates
    )


def _draw(
    haplotypes: Indices, n_targets: int, n_templates: int, rng: np.random.Generator
) -> tuple[Indices, Indices]:
    """Some haplotypes, and for each its templates: those that follow it around a shuffled ring.

    The ring has all first haplotypes and then all second ones, so templates come from as many
    individuals as they can. None comes from the target's own, whose errors of phase mirror its.
    """
    places = rng.permutation(haplotypes.max() // 2 + 1)
    ring = haplotypes[np.lexsort((places[haplotypes // 2], haplotypes % 2))]
    n_targets = min(n_targets, len(ring))
    starts = np.arange(n_targets) * len(ring) // n_targets
    following = ring[(starts[:, None] + np.arange(1, n_templates + 2)) % len(ring)]
    is_own = following // 2 == ring[starts, None] // 2
    others_first = np.argsort(is_own, axis=1, kind="stable")
    return ring[starts], np.take_along_axis(following, others_first[:, :n_templates], axis=1)


def expected_events(
    strings: Strings, missing: Strings, targets: Indices, sources: Indices, model: CopyingModel
) -> tuple[Floats, float]:
    """The posterior expected switches in each gap, and mismatches in all, summed over `targets`.

    `sources` has a row of templates for each target.
    """
    n_snps = len(model.switches) + 1
    words, bits = np.divmod(np.arange(n_snps, dtype=np.uint32), np.uint32(WORD))
    segments = Segments(
        words, (1 << bits).astype(np.uint32), np.pad(model.switches, 1).astype(np.float32)
    )
    templates = np.ascontiguousarray(strings[sources].transpose(0, 2, 1))
    n_switches, mismatch, n_mismatches = np.zeros(n_snps), np.float32(model.mismatch), 0.0
    for target, own_templates in zip(targets, templates):
        n_mismatches += _add_events(
            strings[target], missing[target], own_templates, segments, mismatch, n_switches
        )
    return n_switches[:-1], n_mismatches


@kernel
def _add_events(
    haplotype: Strings,
    ignored: Strings,
    templates: Strings,
    segments: Segments,
    mismatch: np.float32,
    n_switches: Floats,
) -> float:
    """The forward-backward algorithm. It adds to `n_switches`, and returns the mismatches.

    A switch makes the two sides of a gap independent. So its posterior probability is its prior
    one, divided by the `linkage`: P(all SNPs) / (P(those before the gap) P(those after it)).
    """
    forward, given_earlier = run_algorithm(
        FORWARD, haplotype, ignored, templates, segments, mismatch
    )
    backward, given_later = run_algorithm(
        BACKWARD, haplotype, ignored, templates, segments, mismatch
    )
    n_mismatches, n_templates, linkage = 0.0, templates.shape[1], 1.0
    for snp in range(len(n_switches)):
        word = segments.words[snp]
        alleles, compared = haplotype[word], np.uint32(segments.snps[snp] & ~ignored[word])
        differing = np.int32(0)
        for template in range(n_templates):
            joint = np.int32(forward[snp, template] * backward[snp + 1, template] * SCALE)
            differs = np.uint32((templates[word, template] ^ alleles) & compared) != 0
            differing = np.int32(differing + (joint if differs else 0))
        linkage *= given_later[snp]
        n_mismatches += n_templates * np.float64(differing) / SCALE * mismatch / linkage
        linkage /= given_earlier[snp]
        n_switches[snp] += segments.switches[snp + 1] / linkage
    return n_mismatches
