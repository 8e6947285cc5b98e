"""Choosing samples, and finding them in each of a dataset's files."""

import logging
import re
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from pphscan.dataset.sample_table import KnownSamples, SampleTable, heads_samples
from pphscan.errors import InputError, excerpt, silenced, some_of
from pphscan.formats.records import Source
from pphscan.io.lists import line_numbers
from pphscan.io.paths import is_file
from pphscan.options import Filters

# Names as a user wrote them, each with the sample that it finds, if any.
Named = dict[str, str | None]

_SEPARATORS = re.compile(r"[\s,;]+")

log = logging.getLogger(__name__)


def choose_samples(source: Source, filters: Filters) -> list[str]:
    """The samples that `samples` names and `exclude_samples` does not, in the input's order.

    Each option is a list of names, the path of a file of them, or names joined by commas.
    """
    chosen = source.samples
    if filters.samples is not None:
        wanted = _samples_named(filters.samples, KnownSamples(source))
        if not wanted:
            origin = f" of {filters.samples}" if is_file(filters.samples) else ""
            raise InputError(f"the sample list{origin} is empty; name at least one sample")
        chosen = [name for name in chosen if name in wanted]
    if filters.exclude_samples is not None:
        unwanted = _samples_named(filters.exclude_samples, KnownSamples(source))
        if not unwanted and is_file(filters.exclude_samples):
            log.warning("%s names no sample, so none is left out", filters.exclude_samples)
        chosen = [name for name in chosen if name not in unwanted]
        if not chosen:
            raise InputError("exclude_samples leaves no sample; exclude fewer")
    _check_unique(chosen)
    return chosen


def find_columns(chosen: list[str], source: Source, filters: Filters) -> NDArray[np.int64]:
    """Where the chosen samples stand in one of a dataset's files.

    The file must have them all. Unless `samples` picked them, it may have no others but those
    that are excluded.
    """
    if chosen == source.samples:  # The usual case, which needs no table of a million names.
        return np.arange(len(chosen))
    columns = {name: column for column, name in enumerate(source.samples)}
    wanted = set(chosen)
    odd = [name for name in chosen if name not in columns]
    if not odd and filters.samples is None:
        odd = [name for name in columns if name not in wanted]
        if odd and filters.exclude_samples is not None:
            with silenced():  # The list's oddities were told for the first file.
                excluded = set(_look_up(filters.exclude_samples, KnownSamples(source)).values())
            odd = [name for name in odd if name not in excluded]
    if odd:
        raise InputError(
            f"its samples differ from those of the dataset's first file, {odd[0]!r} for one; "
            "choose the samples that all files share with --samples"
        )
    _check_unique([name for name in source.samples if name in wanted])
    return np.array([columns[name] for name in chosen], dtype=np.int64)


def _check_unique(names: list[str]) -> None:
    if len(set(names)) < len(names):
        [(twice, _)] = Counter(names).most_common(1)
        raise InputError(
            f"the sample name {twice!r} is a duplicate; give each sample its own name, "
            "or leave that one out with --exclude-samples"
        )


def _samples_named(given: str | list[str], known: KnownSamples) -> set[str]:
    """The samples that an option names, all of which must be in the input."""
    named = _look_up(given, known)
    if unknown := [name for name, sample in named.items() if name and sample is None]:
        origin = f" of {given}" if is_file(given) else ""
        others = f" (and {len(unknown) - 1} more)" if len(unknown) > 1 else ""
        no_file = ", and no such file exists" if unknown == [given] and not origin else ""
        raise InputError(
            f"unknown sample {excerpt(unknown[0])}{origin}{others}{no_file}; "
            + known.hint(unknown[0])
        )
    return {sample for sample in named.values() if sample is not None}


def _look_up(given: str | list[str], known: KnownSamples) -> Named:
    """The names that an option gives, in any of its forms."""
    if is_file(given):
        return _read_list(SampleTable(str(given), known))
    names = _split(given, known) if isinstance(given, str) else map(str, given)
    return {name: known.find(name) for name in names}


def _split(text: str, known: KnownSamples) -> list[str]:
    """The names in `A,B,C`. Spaces or newlines may part them too, as in "$(cat list)"."""
    if text in known:
        return [text]
    words = [word for word in _SEPARATORS.split(text) if word]
    parts = [part.strip() for part in text.split(",") if part.strip()]
    is_spaced = not all(part in known for part in parts) and all(word in known for word in words)
    return words if is_spaced else parts


def _read_list(table: SampleTable) -> Named:
    """The names in a file. It says how it read them, where another reading would give others."""
    path, first, number = table.path, table.columns.start, table.sample_column + 1
    if table.titles:
        log.warning("%s: %s was skipped as a title", path, line_numbers(table.titles))
    cells = [cell for row in table.body for cell in row.cells[first:] if cell]
    has_headings = len(table.heading[first:]) > 1
    if not has_headings and not table.has_families and _are_all_names(cells, table):
        if len(table.body) > 1:
            log.warning(
                "%s: the names in all its columns are used; to use one, head it 'sample'", path
            )
        return {name: table.known.find(name) for name in cells}
    if nameless := [row for row in table.body if not table.name_in(row)]:
        log.warning("%s: %s was skipped: column %d is empty", path, line_numbers(nameless), number)
    named = {table.name_in(row): table.sample_in(row) for row in table.body}
    if table.has_families:
        return _without_namesakes(named, table)
    if not (has_headings and heads_samples(table.heading_of(table.sample_column))):
        _warn_of_unused(cells, set(named.values()), table)
    return named


def _are_all_names(cells: list[str], table: SampleTable) -> bool:
    """Whether a list has several samples to a line, rather than one with other facts beside it."""
    rows, names = table.body, [cell for cell in cells if cell in table.known]
    is_rectangle = len(rows) > 1 and len({len(row.cells) for row in rows}) == 1
    # Columns of small numbers may be families, groups or sexes, and yet match samples' names.
    if is_rectangle and all(map(str.isdecimal, names)):
        return False
    distinct = len(set(names))
    return distinct > len(rows) and 2 * distinct > len(cells)


def _without_namesakes(named: Named, table: SampleTable) -> Named:
    """As in PLINK, a keep-file's line finds nobody if its individual is of another family."""
    unknown = [pair for pair, sample in named.items() if sample is None]
    if namesakes := [pair for pair in unknown if pair.rpartition(" ")[2] in table.known]:
        log.warning(
            "%s: the lines for %s are passed over, as the input has their individual IDs only in "
            "other families; if they are the same people, correct the family IDs",
            *(table.path, some_of(namesakes)),
        )
    for pair in namesakes:
        del named[pair]
    return named


def _warn_of_unused(cells: list[str], used: set[str | None], table: SampleTable) -> None:
    known = table.known
    words = [word for cell in cells for word in _split(cell, known) if word in known]
    if unused := list(dict.fromkeys(word for word in words if known.find(word) not in used)):
        log.warning(
            "%s: the samples are read from column %d, so %s in other columns are not used; "
            "write one name to a line, or head the right column 'sample'",
            *(table.path, table.sample_column + 1, some_of(unused)),
        )
