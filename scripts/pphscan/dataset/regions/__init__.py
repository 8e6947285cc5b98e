"""The `region` option: contigs, ranges and files of them, and which positions they hold."""

import logging
from collections import defaultdict
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from pphscan.dataset.regions.contigs import match_contigs
from pphscan.dataset.regions.files import read_partition_file, read_region_file
from pphscan.dataset.regions.text import Region, parse_region
from pphscan.errors import InputError, excerpt, silenced, some_of
from pphscan.genotypes import Mask
from pphscan.io.paths import as_list, is_file
from pphscan.quantities import LAST_POSITION

__all__ = [
    "Region",
    "Regions",
    "check_regions",
    "match_contigs",
    "parse_region",
    "read_partition_file",
]

log = logging.getLogger(__name__)


class Regions:
    """The union of some regions, each given as a text or as the path of a file of them."""

    def __init__(self, wanted: str | list[str]) -> None:
        with silenced():  # Many jobs read the regions, but only one calls `check_regions`.
            self.regions = [region for text in as_list(wanted) for region in _read(text)]
        spans = defaultdict(list)
        for region in self.regions:
            spans[region.contig].append((region.start, region.end))
            if region.text != region.contig:
                spans[region.text].append((0, LAST_POSITION))
        self._spans = {contig: _joined(pairs) for contig, pairs in spans.items()}

    def spans(self, contig: str) -> NDArray[np.int64]:
        """The contig's chosen stretches, in order and apart, as rows of start and end."""
        return self._spans.get(contig, np.empty((0, 2), dtype=np.int64))

    def hold(self, contig: str, positions: NDArray[np.int64]) -> Mask:
        """Whether each position on a contig lies in a region."""
        starts, ends = self.spans(contig).T
        started = np.searchsorted(starts, positions, "right")
        ended = np.searchsorted(ends, positions)
        return started > ended


def check_regions(wanted: str | list[str], contigs: Collection[str]) -> None:
    """Refuse a region on none of the input's contigs, and warn of any that is in doubt."""
    for text in as_list(wanted):
        for region in _read(text):
            if region.text not in contigs and region.contig not in contigs:
                place = f" in {text}" if is_file(text) else ""
                advice = _advice(region, contigs)
                raise InputError(f"unknown region {excerpt(region.text)}{place}: {advice}")


def _read(text: str) -> list[Region]:
    if is_file(text):
        return read_region_file(text)
    region = parse_region(text)
    if region.doubt:
        log.warning("region %s: %s", text, region.doubt)
    return [region]


def _advice(region: Region, contigs: Collection[str]) -> str:
    """Why a region was not found, and what to write."""
    if other := match_contigs([region.contig], contigs).get(region.contig):
        by_prefix = other.lower().startswith("chr") != region.contig.lower().startswith("chr")
        difference = ", which differs by the 'chr' prefix" if by_prefix else ""
        return f"the contig is called {other!r} here{difference}; use that"
    if region.contig.partition(",")[0].partition(":")[0] in contigs:
        return (
            "write one region at a time, as contig:start-end with positions such as 250000, "
            "2.5e5 or 250kb; for several, repeat --region or give a list"
        )
    return (
        f"there is no contig or file {excerpt(region.contig)}; write contig or contig:start-end "
        f"with one of the input's contigs ({some_of(list(contigs))})"
    )


def _joined(pairs: list[tuple[int, int]]) -> NDArray[np.int64]:
    """Stretches in order, with those that overlap made one."""
    joined: list[list[int]] = []
    for start, end in sorted(pairs):
        if joined and start <= joined[-1][1]:
            joined[-1][1] = max(joined[-1][1], end)
        else:
            joined.append([start, end])
    return np.array(joined, dtype=np.int64)
