"""Picking one region's lines out of a file that may name its contigs in another way."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from pphscan.dataset.regions.contigs import are_spelled_alike, match_contigs
from pphscan.errors import InputError, excerpt, some_of
from pphscan.io.user_table import CellTest
from pphscan.quantities import base_pairs, is_ambiguous

_MOST_DIGITS = 18

log = logging.getLogger(__name__)


class DrawnRegion(NamedTuple):
    """From `start` to `end` of `contig`, which is one of a dataset's `contigs`.

    `aliases` are the contig's other names, in the user's genes or p-values.
    """

    contig: str
    start: int
    end: int
    contigs: list[str]
    aliases: Sequence[str] = ()

    def __str__(self) -> str:
        return f"{self.contig}:{self.start:,}-{self.end:,}"

    @property
    def limits(self) -> tuple[float, float]:
        """The ends of an axis along it."""
        return self.start - 0.5, self.end + 0.5

    def overlaps(self, start: int, end: int) -> bool:
        """Whether it has any of its contig's positions from `start` to `end`."""
        return start <= self.end and end >= self.start


class ContigNames:
    """The contig names met so far in a file, and which of them mean the region's contig."""

    def __init__(self, region: DrawnRegion) -> None:
        self._region = region
        self._may_match: dict[str, bool] = {}

    def may_match(self, name: str) -> bool:
        """Whether a line with this name is worth keeping until the whole file is read."""
        if name not in self._may_match:
            is_alias = name in self._region.aliases
            self._may_match[name] = is_alias or bool(match_contigs([name], [self._region.contig]))
        return self._may_match[name]

    def matching(self) -> set[str]:
        """The names that do mean the contig.

        That takes all the file's names: 23 is X in people, but not where there is an X as well.
        A table that was joined from several studies may have both 1 and chr1.
        """
        region = self._region
        matches = match_contigs(self._may_match, region.contigs)
        return {
            name
            for name in self._may_match
            if name in region.aliases
            or matches.get(name) == region.contig
            or (name not in matches and are_spelled_alike(name, region.contig))
        }

    def warn_of_empty_track(self, path: Path, wanted: str) -> None:
        """Say why a file gives none of the `wanted` things, such as genes, in the region."""
        names = [name for name in self._may_match if name]
        if names and not self.matching():
            log.warning(
                "%s has nothing on contig %r; its contigs are: %s. If one of them is that contig, "
                "name it with --alias",
                *(path, self._region.contig, some_of(names)),
            )
        else:
            log.warning(
                "%s has no %s in %s; check that it is of the same genome build as the genotypes",
                *(path, wanted, self._region),
            )


def position_test(column: int, lowest: int, highest: int) -> CellTest:
    """A test that only a plain position outside these bounds fails. 0 means no position."""

    def may_be_within(cell: str) -> bool:
        is_plain = cell.isdecimal() and len(cell) <= _MOST_DIGITS and cell != "0"
        return not is_plain or lowest <= int(cell) <= highest

    return column, may_be_within


def read_position(cell: str) -> int:
    """A position, which R may write as 1e+05. One such as 250.000 may mean two things."""
    if cell.isdecimal() and len(cell) <= _MOST_DIGITS:
        return int(cell)
    if not is_ambiguous(cell):
        with suppress(InputError):
            return base_pairs(cell)
    raise InputError(f"the position {excerpt(cell)} is not a plain whole number")
