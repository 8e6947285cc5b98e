"""Outputs appear whole or not at all."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def atomic(path: str | Path) -> Iterator[Path]:
    """A hidden place to write a file, which becomes `path` only if all goes well."""
    final = Path(path)
    final.parent.mkdir(parents=True, exist_ok=True)
    draft = final.with_name(f".{final.name}.partial")
    remove(draft)
    try:
        yield draft
        draft.replace(final)
    except OSError as error:
        error.filename = error.filename or os.fspath(final)
        raise
    finally:
        remove(draft)


def remove(path: Path) -> None:
    """Remove a file, a link or a whole folder, if it is there."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def write_lines(path: str | Path, lines: Iterable[str]) -> None:
    """Write a text file whole, from lines that have their own newlines."""
    with atomic(path) as draft, draft.open("w", encoding="utf-8") as file:
        file.writelines(lines)
