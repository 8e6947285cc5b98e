"""Choosing the few haplotypes that an individual is compared with, out of any number.

A template is a patchwork of other individuals' haplotypes, each around a place where it shares a
long stretch with one of this individual's.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.blocks.phasing.strings import STEP, Strings
from pphscan.runtime.kernel import inline, kernel

_NOBODY = -1


class Sorted(NamedTuple):
    """For every step, the haplotypes sorted by their alleles up to its end, read backward.

    `orders[step, place]` is a haplotype, and `places[haplotype, step]` its place. A haplotype's
    longest match that ends with the step is with one of its two neighbours.
    """

    orders: NDArray[np.int32]
    places: NDArray[np.int32]


@kernel
def sort_haplotypes(strings: Strings) -> Sorted:
    """Sort at every step, by a stable counting sort for each eight SNPs."""
    n_haplotypes, n_steps = strings.shape
    orders = np.empty((n_steps, n_haplotypes), dtype=np.int32)
    places = np.empty((n_haplotypes, n_steps), dtype=np.int32)
    order, new_order = np.empty(n_haplotypes, np.int32), np.empty(n_haplotypes, np.int32)
    column, next_places = np.empty(n_haplotypes, dtype=np.uint32), np.empty(257, dtype=np.int32)
    for haplotype in range(n_haplotypes):
        order[haplotype] = haplotype
    for step in range(n_steps):
        for haplotype in range(n_haplotypes):
            column[haplotype] = strings[haplotype, step]
        for shift in range(0, STEP, 8):
            next_places.fill(0)
            for alleles in column:
                next_places[(alleles >> shift & 255) + 1] += 1
            for byte in range(256):
                next_places[byte + 1] += next_places[byte]
            for place in range(n_haplotypes):
                byte = column[order[place]] >> shift & 255
                new_order[next_places[byte]] = order[place]
                next_places[byte] += 1
            order, new_order = new_order, order
        for place in range(n_haplotypes):
            orders[step, place], places[order[place], step] = order[place], place
    return Sorted(orders, places)


@kernel
def make_templates(strings: Strings, by_match: Sorted, individual: int, templates: Strings) -> None:
    """Fill `templates`, which is steps by templates. There must be another individual.

    Each template follows one haplotype, its source. When a new neighbour turns up, it takes over
    the template whose source was last a neighbour longest ago, from halfway between then and now.
    """
    n_steps, n_templates = templates.shape
    sources = np.full(n_templates, _NOBODY, dtype=np.int32)
    last_seen = np.full(n_templates, -1, dtype=np.int32)
    filled = np.zeros(n_templates, dtype=np.int32)
    for step in range(n_steps):
        for own in (2 * individual, 2 * individual + 1):
            own_place = by_match.places[own, step]
            for place in (max(own_place - 1, 0), min(own_place + 1, len(strings) - 1)):
                neighbour = by_match.orders[step, place]
                if neighbour >> 1 == individual:
                    continue
                template = _template_for(neighbour, sources, last_seen)
                if sources[template] != neighbour and sources[template] != _NOBODY:
                    halfway = max((last_seen[template] + step + 1) // 2, filled[template])
                    for earlier in range(filled[template], halfway):
                        templates[earlier, template] = strings[sources[template], earlier]
                    filled[template] = halfway
                sources[template], last_seen[template] = neighbour, step
    for template in range(n_templates):
        source = sources[template]
        if source == _NOBODY:
            # Templates that no neighbour took go to the next individuals' haplotypes.
            source = (2 * individual + 2 + template % (len(strings) - 2)) % len(strings)
        for step in range(filled[template], n_steps):
            templates[step, template] = strings[source, step]


@inline
def _template_for(neighbour: int, sources: NDArray[np.int32], last_seen: NDArray[np.int32]) -> int:
    """The template that follows this neighbour already, or else the one that is stalest."""
    # Each template gets a key that ends in its number, so that the search needs no branch.
    least = np.int32(2**31 - 1)
    for template in range(len(sources)):
        is_other = sources[template] != np.int32(neighbour)
        key = np.int32((last_seen[template] + 2) * is_other << 8 | template)
        least = key if key < least else least
    return int(least & 255)
