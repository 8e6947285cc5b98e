"""Choosing the few haplotypes that an individual is compared with, out of any number.

As in Beagle 5, a template is a composite of other individuals' haplotypes, each taken around a
place where it has a long match with one of this individual's. The positional Burrows-Wheeler
transform (PBWT; Durbin 2014) finds those matches.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pphscan.blocks.phasing.strings import Strings
from pphscan.runtime.kernel import kernel

Numbers = NDArray[np.int32]

_NOBODY = -1
_TEMPLATES_PER_NEIGHBOUR = 8


class PrefixArrays(NamedTuple):
    """The PBWT's prefix array at the end of every word, and its inverse.

    `orders[word]` has the haplotypes sorted by their alleles up to there, read backward, and
    `ranks[haplotype, word]` is one's place in it. Its longest matches are with its neighbours.
    """

    orders: Numbers
    ranks: Numbers


def prefix_arrays(strings: Strings) -> PrefixArrays:
    """The prefix arrays of these haplotypes."""
    orders, ranks = np.empty((2, *strings.T.shape), dtype=np.int32)
    order = rising = np.arange(len(strings))
    # numpy sorts numbers of 16 bits in linear time.
    halves = np.ascontiguousarray(strings.view(np.uint16).T)
    for word in range(len(orders)):
        for half in halves[2 * word : 2 * word + 2]:
            order = order.take(half.take(order).argsort(kind="stable"))
        orders[word], ranks[word][order] = order, rising
    return PrefixArrays(orders, np.ascontiguousarray(ranks.T))


@kernel
def find_neighbours(arrays: PrefixArrays, individual: int, reach: int) -> Numbers:
    """For each word, the `reach` haplotypes on each side of each of the individual's two.

    At an end of the prefix array, the haplotype that lies there is repeated.
    """
    orders, ranks = arrays
    neighbours = np.empty((len(orders), 4 * reach), dtype=np.int32)
    for column in range(4 * reach):
        own, offset = 2 * individual + column // (2 * reach), column % (2 * reach) - reach
        offset += offset >= 0
        for word in range(len(orders)):
            rank = min(max(ranks[own, word] + offset, 0), len(ranks) - 1)
            neighbours[word, column] = orders[word, rank]
    return neighbours


@kernel
def make_templates(
    strings: Strings, individual: int, neighbours: Numbers, taken: Numbers
) -> Strings:
    """An individual's templates, up to 256, as words by templates. There must be someone else.

    Each template follows one haplotype, its source. A new neighbour takes over the template whose
    source was last a neighbour longest ago, from halfway between then and now. `taken` has, for
    each haplotype, the template that it last took; any template will do at first.
    """
    n_haplotypes, n_words = strings.shape
    n_templates = _TEMPLATES_PER_NEIGHBOUR * neighbours.shape[1]
    templates = np.empty((n_words, n_templates), dtype=np.uint32)
    progress = np.empty((3, n_templates), dtype=np.int32)
    sources, last_seen, n_written = progress[0], progress[1], progress[2]
    for template in range(n_templates):
        sources[template], last_seen[template], n_written[template] = _NOBODY, -1, 0
    for word in range(n_words):
        for column in range(neighbours.shape[1]):
            neighbour = neighbours[word, column]
            if neighbour >> 1 == individual:
                continue
            if sources[taken[neighbour]] != neighbour:
                # A key ends in its template's number, so that the search needs no branch.
                least = np.int32(2**31 - 1)
                for template in range(n_templates):
                    key = np.int32(last_seen[template] << 8 | template)
                    least = key if key < least else least
                stalest = least & 255
                if sources[stalest] != _NOBODY:
                    halfway = max((last_seen[stalest] + word + 1) // 2, n_written[stalest])
                    for earlier in range(n_written[stalest], halfway):
                        templates[earlier, stalest] = strings[sources[stalest], earlier]
                    n_written[stalest] = halfway
                sources[stalest], taken[neighbour] = neighbour, stalest
            last_seen[taken[neighbour]] = word
    for template in range(n_templates):
        source = sources[template]
        if source == _NOBODY:
            # Templates that no neighbour took go to the next individuals' haplotypes.
            source = (2 * individual + 2 + template % (n_haplotypes - 2)) % n_haplotypes
        for word in range(n_written[template], n_words):
            templates[word, template] = strings[source, word]
    return templates
