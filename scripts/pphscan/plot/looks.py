"""What figures call each partition, and the colour that they give it."""

from collections.abc import Container, Iterable
from pathlib import Path
from typing import NamedTuple

from pphscan.io.tables import table_rows
from pphscan.plot.style import BLUE, GREEN, ORANGE, PINK, RED, spare_colours


class Look(NamedTuple):
    """A partition's title and colour."""

    title: str
    colour: str


_OWN_PARTITIONS = {
    "pph": Look("PPH", BLUE),
    "four_gamete": Look("Four gametes, genotypes", ORANGE),
    "true_haplotypes": Look("Four gametes, true haplotypes", GREEN),
    "gabriel": Look("Gabriel", PINK),
    "four_gamete_em": Look("Four gametes, EM", RED),
}
# Where comparison.tsv has no column `from_file`, it is from a release that made only these.
_FIRST_PARTITIONS = ("pph", "four_gamete", "true_haplotypes")


def partition_looks(names: Iterable[str], from_files: Container[str] = ()) -> dict[str, Look]:
    """The look of each partition. One that came from a user's file keeps the user's name."""
    colours, looks = spare_colours([look.colour for look in _OWN_PARTITIONS.values()]), {}
    for name in names:
        is_own = name in _OWN_PARTITIONS and name not in from_files
        looks[name] = _OWN_PARTITIONS[name] if is_own else Look(name, next(colours))
    return looks


def read_looks(comparison: str | Path) -> dict[str, Look]:
    """The look of each partition in a `comparison.tsv`, in its order."""
    is_from_file = {
        row["partition"]: int(row.get("from_file", row["partition"] not in _FIRST_PARTITIONS))
        for row in table_rows(comparison)
    }
    return partition_looks(is_from_file, [name for name, flag in is_from_file.items() if flag])
