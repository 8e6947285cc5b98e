"""A run's estimate of recombination in one region, read from its results files."""

import logging
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from pphscan.dataset.regions import Region
from pphscan.io.text import text_lines
from pphscan.plot.strong_boundaries import least_strong_rho

log = logging.getLogger(__name__)


class Gap(NamedTuple):
    """The positions of two neighbouring SNPs, and the rho per base pair between them."""

    left: int
    right: int
    rate: float


class RegionRho(NamedTuple):
    """The gaps that reach into a region, and the position of the SNP before each strong boundary.

    `least_strong` is the rho from which a boundary is strong, which the whole dataset decides.
    """

    gaps: list[Gap]
    strong: list[int]
    least_strong: float


def read_rho(folder: Path, place: Region, blocks: list[dict[str, str]]) -> RegionRho | None:
    """The estimate, if the run made one. `blocks` are the region's rows of `blocks.tsv`."""
    if not blocks or "rho_to_next" not in blocks[0]:
        return None
    if not (path := folder / "recombination.bedgraph").is_file():
        log.warning("%s is gone, so recombination is not drawn; `pphscan run` makes it again", path)
        return None
    gaps, total, n_gaps = [], 0.0, 0
    for line in islice(text_lines(path), 1, None):
        contig, start, end, value = line.split("\t")
        left, right, rate = int(start) + 1, int(end) + 1, float(value)
        total, n_gaps = total + rate * (right - left), n_gaps + 1
        if contig == place.contig and left < place.end and right > place.start:
            gaps.append(Gap(left, right, rate))
    least = least_strong_rho(total / max(n_gaps, 1))
    known = [row for row in blocks if row["rho_to_next"] != "NA"]
    strong = [int(row["last_pos"]) for row in known if float(row["rho_to_next"]) >= least]
    return RegionRho(gaps, strong, least)
