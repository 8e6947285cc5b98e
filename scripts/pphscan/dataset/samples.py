"""Choosing samples, and finding them in each of a dataset's files."""

import logging
import re
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from pphscan.dataset.sample_table import KnownSamples, SampleTable, read_sample_table
from pphscan.errors import InputError, excerpt, some_of
from pphscan.formats.records import Source
from pphscan.io.lists import line_numbers
from pphscan.io.paths import is_file
from pphscan.options import Filters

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
            excluded, _ = _look_up(filters.exclude_samples, KnownSamples(source))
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
    found, unknown = _look_up(given, known)
    if found and is_file(given):
        unknown = _without_namesakes(str(given), unknown, known)
    if unknown:
        origin = f" of {given}" if is_file(given) else ""
        others = f" (and {len(unknown) - 1} more)" if len(unknown) > 1 else ""
        no_file = ", and no such file exists" if unknown == [given] else ""
        raise InputError(
            f"unknown sample {excerpt(unknown[0])}{origin}{others}{no_file}; "
            + known.hint(unknown[0])
        )
    if is_file(given):
        _warn_of_unused(str(given), found, known)
    return found


def _without_namesakes(path: str, unknown: list[str], known: KnownSamples) -> list[str]:
    """As in PLINK, a keep-file's line finds nobody if its individual is of another family."""
    if not unknown or not read_sample_table(path, known).has_families:
        return unknown
    namesakes = [pair for pair in unknown if pair.rpartition(" ")[2] in known]
    if namesakes:
        log.warning(
            "%s: the lines for %s are passed over, as the input has their individual IDs only in "
            "other families; if they are the same people, correct the family IDs",
            *(path, some_of(namesakes)),
        )
    return [pair for pair in unknown if pair.rpartition(" ")[2] not in known]


def _look_up(given: str | list[str], known: KnownSamples) -> tuple[set[str], list[str]]:
    """The samples that an option names, and those of its names that find none."""
    if not isinstance(given, str):
        entries = [(name, known.find(name)) for name in map(str, given)]
    elif not is_file(given):
        entries = [(name, known.find(name)) for name in _split(given, known)]
    elif _is_all_names(table := read_sample_table(given, known), known):
        entries = [(name, known.find(name)) for row in table.rows for name in row.cells if name]
    else:
        entries = [(table.name_in(row), table.sample_in(row, known)) for row in table.rows]
    found = {sample for _, sample in entries if sample is not None}
    return found, [name for name, sample in entries if name and sample is None]


def _split(text: str, known: KnownSamples) -> list[str]:
    """The names in `A,B,C`. Spaces or newlines may part them too, as in "$(cat list)"."""
    if text in known:
        return [text]
    words = [word for word in _SEPARATORS.split(text) if word]
    parts = [part.strip() for part in text.split(",") if part.strip()]
    is_spaced = not all(part in known for part in parts) and all(word in known for word in words)
    return words if is_spaced else parts


def _is_all_names(table: SampleTable, known: KnownSamples) -> bool:
    """Whether a list has several samples to a line, rather than one with other facts beside it."""
    if len(table.heading) > 1 or table.has_families:
        return False
    cells = [cell for row in table.rows for cell in row.cells if cell]
    names = [cell for cell in cells if cell in known]
    is_rectangle = len(table.rows) > 1 and len({len(row.cells) for row in table.rows}) == 1
    # Columns of small numbers may be families, groups or sexes, and yet match samples' names.
    if is_rectangle and all(map(str.isdecimal, names)):
        return False
    distinct = len(set(names))
    return distinct > len(table.rows) and 2 * distinct > len(cells)


def _warn_of_unused(path: str, found: set[str], known: KnownSamples) -> None:
    """Say how a list was read, where another reading would choose other samples."""
    table = read_sample_table(path, known)
    if table.file.titles:
        log.warning("%s: %s was skipped as a title", path, line_numbers(table.file.titles))
    if _is_all_names(table, known):
        if len(table.rows) > 1:
            log.warning(
                "%s: the names in all its columns are used; to use one, head it 'sample'", path
            )
        return
    number = table.first_number + table.column
    if nameless := [row for row in table.rows if not table.name_in(row)]:
        place = line_numbers(nameless)
        log.warning("%s: %s was skipped: column %d is empty", path, place, number)
    if table.is_column_certain:
        return
    cells = [cell for row in table.rows for cell in row.cells]
    words = [word for cell in cells for word in _split(cell, known) if word in known]
    if unused := list(dict.fromkeys(word for word in words if known.find(word) not in found)):
        log.warning(
            "%s: the samples are read from column %d, so %s in other columns are not used; "
            "write one name to a line, or head the right column 'sample'",
            path,
            number,
            some_of(unused),
        )
