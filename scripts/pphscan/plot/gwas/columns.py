"""Which columns of an association study's table hold its variants and their p-values."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from pphscan.errors import InputError, some_of
from pphscan.io.lists import ListRow, columns_headed, find_heading, is_number, plain_heading
from pphscan.io.user_table import TableKind, UserTable

# Plain headings. Where a table has several of one key, the first counts.
_HEADINGS = {
    "chrom": ("chrom", "chr", "chromosome", "contig", "chrname", "hmchrom"),
    # GENPOS is a position to REGENIE, but a genetic distance to BOLT-LMM, which has BP too.
    "pos": ("pos", "bp", "position", "basepairlocation", "genpos", "ps", "chrpos", "hmpos"),
    "id": (
        *("id", "snp", "rsid", "rsids", "rs", "markerid", "markername", "variantid", "marker"),
        *("snpid", "snpname", "variant", "predictor"),
    ),
    "p": (
        *("p", "pvalue", "pval", "pboltlmm", "pboltlmminf", "pwald", "plrt", "pscore"),
        *("plinreg", "pvalnominal", "frequentistaddpvalue", "unadj"),
    ),
    "log10p": ("(neg|m|minus)?log10p(val|value)?", "(neg|m|minus)logp(val|value)?"),
}
# rMVP heads its p-values with the trait and the model.
_RMVP_HEADING = re.compile(r".+\.(GLM|MLM|FarmCPU)")
# Under any other such heading, the base might be e.
_METAL_LOGARITHM = "log(P)"
_OPTION = "--gwas-columns"
WRONG_COLUMNS = f"if the wrong columns are read, name them with {_OPTION}"


class GwasColumns(NamedTuple):
    """The column of each key, if it has one. There is one of p-values or of their logarithms.

    `chrom` and `pos` are both given, or else neither is, and the variants are placed by `id`.
    """

    chrom: int | None
    pos: int | None
    id: int | None
    p: int | None
    log10p: int | None


def open_gwas_table(path: Path, chosen: dict[str, str], where: Iterable[str]) -> UserTable:
    """The table, whose heading has two known columns, or one that the user named."""
    named = [name for name in (*chosen.values(), *where) if not name.isdecimal()]
    value_column = chosen.get("p") or chosen.get("log10p") or ""

    def is_heading(cells: list[str]) -> bool:
        n_known = sum(find_heading(cells, patterns) is not None for patterns in _HEADINGS.values())
        n_known += any(cell == _METAL_LOGARITHM or _RMVP_HEADING.fullmatch(cell) for cell in cells)
        return n_known > 1 or any(columns_headed(cells, name) for name in named)

    def is_data(cells: list[str]) -> bool:
        return is_number(ListRow(0, cells).cell(int(value_column) - 1))

    # Only a table whose columns go by number can do without a heading.
    is_numbered = re.fullmatch(r"[1-9]\d{0,8}", value_column) is not None
    table = UserTable(
        path, TableKind(is_heading, is_data if is_numbered else None, is_rectangle=True)
    )
    if not table.heading and not chosen:
        raise InputError(
            f"{path}: no line names the columns of contig, position and p-value; head them CHR, BP "
            f"and P, or give their numbers, as in {_OPTION} chrom=1,pos=2,p=3"
        )
    return table


def find_columns(table: UserTable, chosen: dict[str, str]) -> GwasColumns:
    """The columns that the user named, and the others by their headings."""
    named = {key: table.column(name, _OPTION) for key, name in chosen.items()}
    if len(set(named.values())) < len(named):
        raise InputError(f"{table.path}: {_OPTION} gives one column to two keys; give each its own")
    free = ["" if at in named.values() else cell for at, cell in enumerate(table.heading)]
    found = {key: find_heading(free, patterns) for key, patterns in _HEADINGS.items()} | named
    if "p" not in named and "log10p" not in named:
        found["p"], found["log10p"] = _value_columns(table, found["p"], found["log10p"])
    elif "p" not in named:
        found["p"] = None
    elif "log10p" not in named and named["p"] != find_heading(table.heading, _HEADINGS["p"]):
        found["log10p"] = None  # It would belong to the usual p-values, not to these.
    if found["chrom"] is None and "pos" in named:
        raise _lacking(table, "the contigs", "chrom=COLUMN")
    if found["chrom"] is None or found["pos"] is None:
        if found["id"] is None:
            raise _lacking(table, "the contigs and positions, or the IDs", "chrom=1,pos=2")
        found["chrom"] = found["pos"] = None
    return GwasColumns(**found)


def _value_columns(
    table: UserTable, p: int | None, log10p: int | None
) -> tuple[int | None, int | None]:
    """The columns of p-values and of logarithms, unless several could be meant."""
    # R and pandas tell headings that are alike apart as P, P.1 and so on.
    headings = [plain_heading(re.sub(r"\.\d$", "", cell)) for cell in table.heading]
    if (usual := log10p if p is None else p) is not None:
        rivals = [at for at, heading in enumerate(headings) if heading == headings[usual]]
    elif "markername" in headings and _METAL_LOGARITHM in table.heading:
        return None, table.heading.index(_METAL_LOGARITHM)
    else:
        rivals = [at for at, cell in enumerate(table.heading) if _RMVP_HEADING.fullmatch(cell)]
        if not rivals:
            raise _lacking(table, "the p-values", "p=COLUMN, or log10p=COLUMN")
        p = rivals[0]
    if len(rivals) > 1:
        key = "log10p" if p is None else "p"
        raise InputError(
            f"{table.path}: the columns {some_of([table.heading[at] for at in rivals])} all hold "
            f"p-values; choose one, as in {_OPTION} {key}={rivals[0] + 1}"
        )
    return p, log10p


def _lacking(table: UserTable, wanted: str, example: str) -> InputError:
    headings = f" among {', '.join(table.heading)[:300]}" if table.heading else ""
    return InputError(
        f"{table.path}: no heading names {wanted}{headings}; name them, as in {_OPTION} {example}"
    )
