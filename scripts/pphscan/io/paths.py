"""Checks on the paths that users give, light enough to run before any work starts."""

from collections.abc import Iterable
from pathlib import Path

from pphscan.errors import InputError
from pphscan.options import Filters

STANDARD_INPUT = "-"
TREES_MAGIC = b"\x89KAS"


def check_input(path: str) -> None:
    if path == STANDARD_INPUT:
        return
    if Path(path).is_dir():
        raise InputError(f"{path}: this is a folder; name the files in it")
    if not Path(path).exists():
        is_prefix = Path(f"{path}.bed").exists()
        raise InputError(
            f"{path}: no such file; " + (f"give {path}.bed" if is_prefix else "check the path")
        )


def is_file(text: object) -> bool:
    """Whether an option's value names a file. It may be a list of names too long for a path."""
    try:
        return isinstance(text, str) and Path(text).exists() and not Path(text).is_dir()
    except (OSError, ValueError):
        return False


def is_tree_sequence(path: str) -> bool:
    with Path(path).open("rb") as file:
        return file.read(len(TREES_MAGIC)) == TREES_MAGIC


def files_read(inputs: Iterable[str], filters: Filters) -> list[str]:
    """The inputs, and the other files that decide what is read from them."""
    found = list(inputs)
    for path in list(found):
        companions = [f"{path}.indv", f"{path}.pos"]
        if Path(path).suffix == ".bed":
            companions += [str(Path(path).with_suffix(suffix)) for suffix in (".bim", ".fam")]
        found += filter(is_file, companions)
    lists = [filters.samples, *as_list(filters.region)]
    return list(dict.fromkeys(found + [str(path) for path in lists if is_file(path)]))


def as_list(value: str | list[str] | None) -> list[str]:
    return [] if value is None else [value] if isinstance(value, str) else list(value)


def check_not_overwritten(inputs: Iterable[str], outputs: Iterable[Path]) -> None:
    written = {output.resolve() for output in outputs}
    for path in inputs:
        place = Path(path).resolve()
        if written & {place, *place.parents}:
            raise InputError(f"{path}: the results would replace this input; choose another --out")
