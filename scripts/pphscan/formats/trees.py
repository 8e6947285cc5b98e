"""A tskit tree sequence, read as the VCF that tskit would write for it."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import tskit

from pphscan.errors import InputError
from pphscan.formats.batches import make_batch
from pphscan.formats.records import (
    MAX_ALLELES,
    RECORD,
    Batch,
    Calls,
    Coded,
    Mark,
    ReadRequest,
    Source,
    Variants,
    coded,
    set_ids,
)
from pphscan.formats.sources import Input
from pphscan.genotypes import Indices

_BATCH_CALLS = 1 << 20
# The binary mutation model's states have no bases; they get the ones that text matrices get.
_STAND_INS = {"0": "A", "1": "C"}


def open_input(given: Input) -> Source:
    """A .trees file."""
    return open_trees(load_trees(Path(given.name)))


def load_trees(path: Path) -> tskit.TreeSequence:
    """The tree sequence in a file."""
    try:
        return tskit.load(path)
    except (tskit.TskitException, tskit.FileFormatError, tskit.LibraryError, EOFError) as error:
        raise InputError(f"tskit cannot load it ({error}); copy or write it again") from None


def open_trees(trees: tskit.TreeSequence, contig: str = "1") -> Source:
    """A tree sequence as an input. Its SNPs' IDs are the numbers of its sites."""
    nodes = _all_nodes(trees)
    batches = partial(_read_batches, trees, contig, list(nodes.values()))
    return Source(list(nodes), [contig], batches, has_phase=True)


def nodes_of_samples(trees: tskit.TreeSequence) -> dict[str, tuple[int, int]]:
    """By name, each sample's two places among the sample nodes; a haploid's place stands twice."""
    return {name: (places[0], places[-1]) for name, places in _all_nodes(trees).items()}


def _all_nodes(trees: tskit.TreeSequence) -> dict[str, list[int]]:
    """Samples are named by individual ID. Nodes without an individual follow, as haploids."""
    owners = trees.nodes_individual[trees.samples()]
    is_alone = owners == tskit.NULL
    owners[is_alone] = trees.num_individuals + np.arange(np.count_nonzero(is_alone))
    places: dict[int, list[int]] = {}
    for place, owner in enumerate(owners.tolist()):
        places.setdefault(owner, []).append(place)
    return {f"tsk_{owner}": places[owner] for owner in sorted(places)}


def _read_batches(
    trees: tskit.TreeSequence, contig: str, nodes: list[list[int]], request: ReadRequest
) -> Iterator[Batch]:
    firsts = _as_index(np.array([places[0] for places in nodes]))
    seconds = _as_index(np.array([places[-1] for places in nodes]))
    by_ploidy = {1: Mark.HAPLOID, 2: Mark.PHASED}
    marks = np.array([by_ploidy.get(len(places), Mark.POLYPLOID) for places in nodes], np.uint8)
    variant = tskit.Variant(trees)
    at_once = min(_BATCH_CALLS // len(nodes) + 1, 1 << 16)
    first, second = np.empty((2, at_once, len(nodes)), dtype=np.int16)
    for start in range(0, trees.num_sites, at_once):
        sites = range(start, min(start + at_once, trees.num_sites))
        states = []
        for row, site in enumerate(sites):
            variant.decode(site)
            genotypes = variant.genotypes
            first[row], second[row] = genotypes[firsts], genotypes[seconds]
            states.append(variant.alleles)
        calls = Calls(first[: len(sites)], second[: len(sites)], marks)
        yield make_batch(_variants(trees, contig, sites, coded(states)), request, calls=calls)


def _as_index(places: Indices) -> Indices | slice:
    """Evenly spaced places as a slice, which numpy copies several times faster."""
    strides = np.unique(np.diff(places))
    is_even = len(strides) == 1 and strides[0] > 0
    return slice(places[0], places[-1] + 1, strides[0]) if is_even else places


def _variants(
    trees: tskit.TreeSequence, contig: str, sites: range, states: Coded[tuple[str | None, ...]]
) -> Variants:
    if max(map(len, states.values)) > MAX_ALLELES:
        raise InputError(f"a site has more alleles than the limit of {MAX_ALLELES:,}; delete it")
    alleles = [
        tuple(_STAND_INS.get(state, state) for state in site if state is not None)
        for site in states.values
    ]
    records = np.zeros(len(sites), dtype=RECORD)
    records["position"] = np.round(trees.sites_position[sites.start : sites.stop])
    has_stand_ins = [not _STAND_INS.keys().isdisjoint(site) for site in states.values]
    records["stand_ins"] = np.array(has_stand_ins)[states.codes]
    ids = set_ids(records, [str(site) for site in sites])
    ancestral = Coded([site[0] for site in alleles], states.codes)
    return Variants([contig], records, ids, Coded(alleles, states.codes), ancestral)
