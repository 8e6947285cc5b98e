"""Groups of samples, such as populations: reading their file, and drawing equal numbers."""

import hashlib
import logging
import re
from collections import Counter
from collections.abc import Collection

from pphscan.dataset.sample_table import KnownSamples, SampleTable, composed, read_sample_table
from pphscan.errors import InputError, blaming, excerpt, some_of
from pphscan.formats.records import Source
from pphscan.io.lists import ListRow, line_numbers
from pphscan.options import SMALLEST

Groups = dict[str, list[str]]

# In order of preference, for a table that has several of these.
_GROUP_HEADINGS = [
    re.compile(rf"({word})s?([ _.-]?(id|name|code|label))?", re.IGNORECASE)
    for word in ("group|cluster|clst", "pop|population", "breed|cohort|species|subpop(ulation)?")
]
_UNEQUAL_RATIO = 1.5
_ADVICE = "write a sample and its group on each line"

log = logging.getLogger(__name__)


def read_groups(path: str, source: Source, chosen: list[str], column: str | None = None) -> Groups:
    """Each group's members among the `chosen` samples of an input, in the input's order.

    Groups are in the order of the file. One without chosen samples is left out, with a warning.
    `column` holds the groups: a heading, or a number from 1.
    """
    known = KnownSamples(source)
    table = read_sample_table(path, known, _GROUP_HEADINGS)
    with blaming(path):
        at = _group_column(path, table, known) if column is None else _named_column(table, column)
        rows = _data_rows(path, table, at, known)
        listed: dict[str, set[str | None]] = {}
        for row in rows:
            # Names that look the same, but for the kind of space or accent, are one group.
            group = composed(" ".join(row.cell(at).split()))
            listed.setdefault(group, set()).add(table.sample_in(row, known))
        unlisted = set(chosen).difference(*listed.values())
        _check_unknown(path, table, rows, known, all_are_listed=not unlisted)
        listed.pop("", None)
        places = {sample: place for place, sample in enumerate(chosen)}
        groups = {
            group: sorted(places.keys() & samples, key=places.__getitem__)
            for group, samples in listed.items()
        }
        if not any(groups.values()):
            raise InputError(f"none of the chosen samples has a group; {_ADVICE}")
    _warn_of_odd_groups(path, groups, chosen)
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


def _named_column(table: SampleTable, column: str) -> int:
    if column in table.heading:
        return table.heading.index(column)
    if column.isdecimal() and int(column) > 0:
        return int(column) - 1
    raise InputError(f"it has no column {excerpt(column)}; give a heading, or a number from 1")


def _group_column(path: str, table: SampleTable, known: KnownSamples) -> int:
    """The column that the heading calls the group, or else the one beside the samples."""
    if not any(table.sample_in(row, known) for row in table.rows):
        raise InputError(
            f"it names none of the input's samples, such as {known.samples[0]!r}; {_ADVICE}"
        )
    width = max(len(row.cells) for row in table.rows)
    if width == 1:
        raise InputError(f"it has samples but no groups; {_ADVICE}")
    if table.heading and width > len(table.heading):
        log.warning(
            "%s: some lines have more cells than the heading; if names hold spaces, "
            "part the columns with tabs or commas",
            path,
        )
    for pattern in _GROUP_HEADINGS:
        for column, title in enumerate(table.heading):
            if pattern.fullmatch(title.lstrip("# ")) and column != table.column:
                log.info("%s: the groups are read from the column %r", path, title)
                return column
    is_last = table.column == width - 1
    column = table.column - 1 if is_last else table.column + 1
    if width > max(column, table.column) + 1 or (is_last and (width > 2 or table.has_families)):
        log.warning(
            "%s: the groups are read from column %d of %d; to use another, "
            "head the columns 'sample' and 'group', and part them with tabs or commas",
            *(path, column + 1, width),
        )
    return column


def _data_rows(path: str, table: SampleTable, column: int, known: KnownSamples) -> list[ListRow]:
    """The rows, without a heading in words of the user's own."""
    first, *others = table.rows
    is_heading = (
        not table.heading
        and table.sample_in(first, known) is None
        and all(row.cell(column) != first.cell(column) for row in others)
    )
    if skipped := table.titles + ([first] if is_heading else []):
        text = excerpt(" ".join(skipped[0].cells))
        log.warning("%s: %s (%s) was skipped as a heading", path, line_numbers(skipped), text)
    return others if is_heading else table.rows


def _check_unknown(
    path: str, table: SampleTable, rows: list[ListRow], known: KnownSamples, all_are_listed: bool
) -> None:
    """A name that the input lacks may be a slip, unless every chosen sample has its own line."""
    unknown = [row for row in rows if table.sample_in(row, known) is None]
    names = [table.name_in(row) for row in unknown]
    if unknown and not all_are_listed:
        raise InputError(
            f"unknown sample {excerpt(names[0])} on {line_numbers(unknown)}; correct the name "
            f"({known.hint(names[0])}), or remove the line"
        )
    if unknown:
        log.warning("%s: unknown samples are passed over: %s", path, some_of(names))


def _warn_of_odd_groups(path: str, groups: Groups, chosen: list[str]) -> None:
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
        "these are read as names of groups; for no group, leave the cell empty": [
            group for group in groups if group.upper() in ("NA", "N/A", "#N/A", "NAN", ".", "-9")
        ],
    }
    for finding, names in findings.items():
        if names:
            log.warning("%s: %s: %s", path, finding, some_of(names))
