"""Which column of a table of samples holds their groups."""

import logging

from pphscan.dataset.sample_table import SampleTable
from pphscan.errors import InputError
from pphscan.io.lists import columns_headed, find_heading, is_missing, is_number

# In order of preference, for a table that has several of these.
_GROUP_HEADINGS = [
    f"({word})s?(id|name|code|label)?"
    for word in ("group|cluster|clst", "pop|population", "breed|cohort|species|subpop(ulation)?")
]
# The sex, the parents, and PLINK's source ID.
_PEDIGREE_HEADING = ".*(sex|gender).*|(pat|mat|[pm]aternal|father|mother|sire|dam)(id)?|sid"
_SEXES, _UNKNOWN = {"m", "f", "u", "male", "female", "unknown"}, {"?", "-", "0", "-9"}
_FAM_FATHER, _FAM_MOTHER, _FAM_SEX = 2, 3, 4
_OPTION = "--group-column"
_ADVICE = f"name the column of groups with {_OPTION} (group_column in a config)"

log = logging.getLogger(__name__)


def heads_groups(cells: list[str], named: str | None) -> bool:
    """Whether a row has the heading that the user `named`, or a usual one for groups."""
    is_named = named is not None and not named.isdecimal() and bool(columns_headed(cells, named))
    return is_named or find_heading(cells, _GROUP_HEADINGS) is not None


def find_group_column(table: SampleTable, named: str | None) -> int:
    """The column that the user `named`, or that is headed as the group, or else the likeliest."""
    if table.heading and table.columns.stop > len(table.heading):
        log.warning(
            "%s: some lines have more cells than the heading; if names hold spaces, "
            "part the columns with tabs or commas",
            table.path,
        )
    if named is not None:
        column = table.column(named, _OPTION)
        if column < table.columns.start or column == table.sample_column:
            raise InputError(f"the column {named!r} tells the samples apart; {_ADVICE}")
        return column
    if (headed := find_heading(table.heading, _GROUP_HEADINGS)) is not None:
        log.info("%s: the groups are read from the column %r", table.path, table.heading[headed])
        return headed
    return _guess(table)


def _guess(table: SampleTable) -> int:
    """The column after the samples, or before them if they come last, unless it is their sex."""
    if _is_fam(table):
        raise InputError(f"like a .fam file, it has parents and sexes but no groups; {_ADVICE}")
    before = range(table.columns.start, table.sample_column)
    after = range(table.sample_column + 1, table.columns.stop)
    column, *beyond = after or reversed(before)
    if _is_pedigree(table, column):
        return _instead_of(column, beyond, table)
    if beyond or (table.has_families and not after):
        log.warning(
            "%s: the groups are read from column %d of %d; to use another, %s",
            *(table.path, column + 1, table.columns.stop, _ADVICE),
        )
    return column


def _instead_of(sex_column: int, beyond: list[int], table: SampleTable) -> int:
    """The only other column that could hold groups, as the third of an EIGENSTRAT .ind does."""
    is_psam = table.heading_of(table.columns.start) in ("#FID", "#IID")
    if not beyond and not is_psam:  # A list of nothing but sexes is meant to compare them.
        return sex_column
    others = [column for column in beyond if not _is_pedigree(table, column)]
    # Numbers under a heading of their own are a phenotype or a covariate.
    if len(others) == 1 and not (table.heading and all(map(is_number, _values(table, others[0])))):
        log.info("%s: the groups are read from column %d", table.path, others[0] + 1)
        return others[0]
    raise InputError(
        f"column {sex_column + 1} tells of the samples' sex or parents, and no other is clearly "
        f"their group; {_ADVICE}"
    )


def _is_fam(table: SampleTable) -> bool:
    has_founders = "0" in _values(table, _FAM_FATHER) & _values(table, _FAM_MOTHER)
    has_sexes = set() < _values(table, _FAM_SEX) <= {"1", "2", *_UNKNOWN}
    return not table.heading and table.sample_column == 1 and has_founders and has_sexes


def _is_pedigree(table: SampleTable, column: int) -> bool:
    if find_heading([table.heading_of(column)], [_PEDIGREE_HEADING]) is not None:
        return True
    values = _values(table, column) - _UNKNOWN
    return bool(values) and values <= _SEXES


def _values(table: SampleTable, column: int) -> set[str]:
    """A column's values in lower case. The first row may be a heading in the user's own words."""
    rows = table.body if table.heading else table.body[1:] or table.body
    return {row.cell(column).lower() for row in rows if not is_missing(row.cell(column))}
