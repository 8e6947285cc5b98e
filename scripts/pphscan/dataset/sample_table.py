"""Finding the samples in a user's table: a sample list, a PLINK keep-file or a file of groups."""

import unicodedata
from collections import Counter
from collections.abc import Callable

from pphscan.errors import suggestion
from pphscan.formats.records import Source
from pphscan.io.lists import ListRow, find_heading, is_comment, plain_heading
from pphscan.io.user_table import TableKind, UserTable

_SAMPLE_HEADING = (
    "(sample|individual|indv?|name|[fi]?id|accession|strain|subject|taxa|taxon)s?((ii?d|name)s?)?"
)
_COLUMNS_TRIED = 10


class KnownSamples:
    """An input's samples, under every name by which a user may call them."""

    def __init__(self, source: Source) -> None:
        self.samples = source.samples
        self._by_pair = dict(zip(source.families or [], source.samples))
        # Where individual IDs repeat, samples are named FID_IID. A unique ID still finds its own.
        uses = Counter(individual for _, individual in self._by_pair)
        self._by_name = {iid: name for (_, iid), name in self._by_pair.items() if uses[iid] == 1}
        self._by_name |= {composed(name): name for name in source.samples if not name.isascii()}
        self._by_name |= {name: name for name in source.samples}

    def __contains__(self, name: str) -> bool:
        return self.find(name) is not None

    def find(self, name: str) -> str | None:
        """The sample that a name means, if any."""
        return self._by_name.get(name, self._by_name.get(composed(name)))

    def find_pair(self, family: str, individual: str) -> str | None:
        """The sample with these two IDs. A VCF that PLINK wrote joins them with `_`."""
        if self._by_pair:
            return self._by_pair.get((family, individual))
        return self.find(f"{family}_{individual}")

    def hint(self, unknown: str) -> str:
        """What to tell a user whose name finds no sample."""
        # A spreadsheet saves 007 as 7, and an ID that several families use needs its family.
        for name in self.samples:
            if name.lstrip("0") == unknown or (self._by_pair and name.endswith(f"_{unknown}")):
                return f"did you mean {name!r}?"
        return suggestion(unknown, self.samples) or f"the input's first is {self.samples[0]!r}"


class SampleTable(UserTable):
    """A table with a sample on each row of its `body`. Its `columns` leave out R's row numbers.

    The samples are found by PLINK's FID and IID, by heading, or by their names. `sample_column`
    holds the names, or the individual IDs if `has_families`: then the family IDs stand before them.
    `has_other_heading` knows a heading by the titles of its further columns.
    """

    def __init__(
        self,
        path: str,
        known: KnownSamples,
        has_other_heading: Callable[[list[str]], bool] = lambda cells: False,
    ) -> None:
        def is_heading(cells: list[str]) -> bool:
            if is_comment(cells[0]):  # The telling word must come first, as in PLINK's `#FID IID`.
                return heads_samples(cells[0])
            return any(map(heads_samples, cells)) or has_other_heading(cells)

        def has_row_names(heading: list[str], rows: list[ListRow]) -> bool:
            return not heads_samples(heading[0]) or _has_row_numbers(rows, known)

        kind = TableKind(
            is_heading,
            is_data=lambda cells: _has_sample(cells, known),
            is_comment=lambda cell: is_comment(cell) and cell.rstrip() not in known,
            has_row_names=has_row_names,
        )
        super().__init__(path, kind, is_read_again=True)
        self.known, self.body = known, list(self.rows())
        first = 1 if self.heading[:1] == [""] and _has_row_numbers(self.body, known) else 0
        self.columns = range(first, max((len(row.cells) for row in self.body), default=1))
        n_pairs = sum(_starts_with_pair(row.cells[first:], known) for row in self.body)
        n_samples = sum(_has_sample(row.cells[first:], known) for row in self.body)
        self.has_families = 2 * n_pairs > n_samples
        self.sample_column = first + 1 if self.has_families else self._column_of_names()

    def name_in(self, row: ListRow) -> str:
        """A row's sample as the user wrote it."""
        name = row.cell(self.sample_column)
        return f"{row.cell(self.sample_column - 1)} {name}".strip() if self.has_families else name

    def sample_in(self, row: ListRow) -> str | None:
        """A row's sample as the input calls it, or None if the input has no such sample."""
        name = row.cell(self.sample_column)
        if self.has_families:
            return self.known.find_pair(row.cell(self.sample_column - 1), name)
        return self.known.find(name)

    def _column_of_names(self) -> int:
        """Between equals the first column wins, unless it looks like family IDs."""
        first = self.columns.start
        pairs = ((row.cell(first), row.cell(first + 1)) for row in self.body)
        are_families = all(family.isdecimal() or family == name for family, name in pairs)

        def merit(column: int) -> tuple[bool, int, bool]:
            found = {row.cell(column) for row in self.body if row.cell(column) in self.known}
            title = self.heading_of(column)
            is_named = bool(found) and heads_samples(title) and "fid" not in plain_heading(title)
            return is_named, len(found), bool(found) and (column > first or not are_families)

        return max(self.columns[: max(_COLUMNS_TRIED, len(self.heading))], key=merit)


def heads_samples(cell: str) -> bool:
    """Whether a cell is a usual heading for a column of samples."""
    return find_heading([cell], [_SAMPLE_HEADING]) is not None


def composed(name: str) -> str:
    """A name with each accented letter as one character. macOS may save it as two."""
    return unicodedata.normalize("NFC", name)


def _has_sample(cells: list[str], known: KnownSamples) -> bool:
    return any(cell in known for cell in cells) or _starts_with_pair(cells, known)


def _starts_with_pair(cells: list[str], known: KnownSamples) -> bool:
    return len(cells) > 1 and known.find_pair(cells[0], cells[1]) is not None


def _has_row_numbers(rows: list[ListRow], known: KnownSamples) -> bool:
    """Whether R's row names are mere numbers, and not the samples themselves."""
    are_numbers = all(row.cells[0].isdecimal() for row in rows)
    return are_numbers and any(_has_sample(row.cells[1:], known) for row in rows)
