"""Groups of samples, such as populations: reading their file, and drawing equal numbers."""

import hashlib
import logging
import re
from collections import Counter
from collections.abc import Collection, Mapping

from pphscan.dataset.group_column import find_group_column, heads_groups
from pphscan.dataset.sample_table import KnownSamples, SampleTable, composed
from pphscan.errors import InputError, blaming, excerpt, some_of
from pphscan.formats.records import Source
from pphscan.io.lists import ListRow, line_numbers
from pphscan.options import SMALLEST

# For each group's name, its members, who are among the dataset's chosen samples.
Groups = dict[str, list[str]]

_UNEQUAL_RATIO = 1.5
_LIKE_NO_GROUP = ("NA", "N/A", "#N/A", "NAN", ".", "-9")
_ADVICE = "write a sample and its group on each line"

log = logging.getLogger(__name__)


def read_groups(path: str, source: Source, chosen: list[str], column: str | None = None) -> Groups:
    """Each group's members among the `chosen` samples of an input, in the input's order.

    Groups are in the order of the file. `column` holds them: a heading, or a number from 1.
    """
    table = SampleTable(path, KnownSamples(source), lambda cells: heads_groups(cells, column))
    with blaming(path):
        if not any(map(table.sample_in, table.body)):
            raise InputError(
                f"it names none of the input's samples, such as {source.samples[0]!r}; {_ADVICE}"
            )
        if len(table.columns) == 1:
            raise InputError(f"it has samples but no groups; {_ADVICE}")
        at = find_group_column(table, column)
        rows = _data_rows(table, at)
        _check_unknown(table, rows, chosen)
    listed: dict[str, set[str | None]] = {}
    for row in rows:
        # Names that look the same, but for the kind of space or accent, are one group.
        if group := composed(" ".join(row.cell(at).split())):
            listed.setdefault(group, set()).add(table.sample_in(row))
    if odd := [group for group in listed if group.upper() in _LIKE_NO_GROUP]:
        log.warning(
            "%s: these are read as names of groups; for no group, leave the cell empty: %s",
            *(path, some_of(odd)),
        )
    return among_chosen(listed, chosen, path)


def among_chosen(
    listed: Mapping[str, Collection[str | None]], chosen: list[str], origin: str
) -> Groups:
    """The groups that have `chosen` samples, with those in their order. Messages name `origin`."""
    places = {sample: place for place, sample in enumerate(chosen)}
    groups = {
        group: sorted(places.keys() & samples, key=places.__getitem__)
        for group, samples in listed.items()
    }
    if not any(groups.values()):
        raise InputError(f"{origin}: none of the chosen samples has a group; {_ADVICE}")
    _warn_of_odd_groups(origin, groups, chosen)
    return {group: members for group, members in groups.items() if members}


def draw_groups(groups: Groups, size: int | str | None, seed: int) -> Groups:
    """`size` members of every group, drawn at random. With no size, the groups stay whole.

    A group's draw depends only on the seed and its members' names, on any machine.
    """
    sizes = {group: len(members) for group, members in groups.items()}
    smallest, largest = min(sizes, key=sizes.__getitem__), max(sizes, key=sizes.__getitem__)
    if size is None:
        if sizes_differ(sizes.values()):
            log.warning(
                "the groups' sizes differ, from %d (%s) to %d (%s), and blocks shrink as samples "
                "grow; --group-size smallest (group_size in a config) draws equal numbers",
                *(sizes[smallest], smallest, sizes[largest], largest),
            )
        return groups
    count = sizes[smallest] if size == SMALLEST else int(size)
    if count > sizes[smallest]:
        raise InputError(
            f"group_size is {count}, but the group {smallest!r} has only {sizes[smallest]}; "
            f"give at most that, or {SMALLEST}, or leave the group out"
        )
    return {group: _draw(members, count, seed) for group, members in groups.items()}


def sizes_differ(sizes: Collection[int]) -> bool:
    """Whether groups differ so much in size that their blocks should not be compared."""
    return max(sizes) > _UNEQUAL_RATIO * min(sizes)


def _draw(members: list[str], count: int, seed: int) -> list[str]:
    """Every sample gets a lot from the seed and its name, and the lowest lots are drawn."""

    def lot(sample: str) -> bytes:
        return hashlib.sha256(f"{seed} {sample}".encode()).digest()

    drawn = set(sorted(members, key=lot)[:count])
    return [sample for sample in members if sample in drawn]


def _data_rows(table: SampleTable, column: int) -> list[ListRow]:
    """The rows, without a heading in words of the user's own."""
    first, *others = table.body
    is_heading = (
        not table.heading
        and table.sample_in(first) is None
        and all(row.cell(column) != first.cell(column) for row in others)
    )
    if skipped := table.titles + ([first] if is_heading else []):
        text = excerpt(" ".join(skipped[0].cells))
        log.warning("%s: %s (%s) was skipped as a heading", table.path, line_numbers(skipped), text)
    return others if is_heading else table.body


def _check_unknown(table: SampleTable, rows: list[ListRow], chosen: list[str]) -> None:
    """A sheet may name more samples than the input has, but not misspell one that has no line."""
    unknown = [row for row in rows if table.sample_in(row) is None]
    unlisted = set(chosen).difference(map(table.sample_in, rows))
    by_spelling = {_loose_spelling(sample): sample for sample in sorted(unlisted)}
    for row in unknown:
        if sample := by_spelling.get(_loose_spelling(row.cell(table.sample_column))):
            raise InputError(
                f"unknown sample {excerpt(table.name_in(row))} on line {row.line}; correct the "
                f"name (did you mean {sample!r}?), or remove the line"
            )
    if unknown:
        names = [table.name_in(row) for row in unknown]
        log.warning("%s: unknown samples are passed over: %s", table.path, some_of(names))


def _loose_spelling(name: str) -> str:
    """What is left of a name when its case, its kind of punctuation and leading zeros are lost."""
    return re.sub(r"[\W_]+", "_", name.casefold()).lstrip("0") or name


def _warn_of_odd_groups(origin: str, groups: Groups, chosen: list[str]) -> None:
    memberships = Counter(sample for members in groups.values() for sample in members)
    findings = {
        "samples in no group count only in the whole dataset": [
            sample for sample in chosen if not memberships[sample]
        ],
        "samples in several groups count in each": [
            sample for sample in chosen if memberships[sample] > 1
        ],
        "empty groups, with none of the chosen samples, are left out": [
            group for group, members in groups.items() if not members
        ],
        "groups of one sample have a single block on each contig": [
            group for group, members in groups.items() if len(members) == 1
        ],
    }
    for finding, names in findings.items():
        if names:
            log.warning("%s: %s: %s", origin, finding, some_of(names))
