"""Scanning a file in one process: `pphscan.scan_file`, and the work of `pphscan scan`."""

import inspect
import os
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from pphscan.blocks.findings import Findings, find_blocks
from pphscan.dataset.ingest import ingest
from pphscan.dataset.merge import merge
from pphscan.dataset.plan import plan_chunks
from pphscan.dataset.store import Genotypes
from pphscan.errors import InputError, explain
from pphscan.io.paths import check_input
from pphscan.options import SCAN_OPTIONS, Filters, ScanOptions, checked_settings
from pphscan.outputs.summary import summarise
from pphscan.runtime.threads import available_cores
from pphscan.scan.dataset import scan_dataset

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False, eq=False)
class ScanResult:
    """What `scan_file` found.

    `intervals` has a row for each kept SNP, with the columns of intervals.tsv.gz. `blocks` has a
    row for each block, and `set_aside` one for each sample that a block sets aside. `summary` is
    the content of summary.json.
    """

    intervals: "pd.DataFrame"
    blocks: "pd.DataFrame"
    set_aside: "pd.DataFrame"
    summary: dict[str, Any]

    def __repr__(self) -> str:
        return f"<ScanResult with {len(self.intervals):,} SNPs in {len(self.blocks):,} blocks>"


def scan_file(
    path: str | os.PathLike[str], *, threads: int | None = None, **options: Any
) -> ScanResult:
    """Scan a genotype file as `pphscan scan` does, and return the results in place of writing them.

    Bad input raises `InputError`. Warnings are both logged and listed in the summary.

    Returns:
        A `ScanResult`, with the DataFrames `intervals`, `blocks` and `set_aside`, and a `summary`.

    Args:
        path: a file in any format that pphscan reads
        threads: threads to use; by default every core, up to 8
    """
    from pphscan.outputs.frames import block_frame, interval_frame, set_aside_frame

    if not isinstance(path, str | os.PathLike):
        raise InputError("scan_file takes the path of one file; `pphscan run` takes several")
    settings = checked_settings(options, SCAN_OPTIONS)
    if threads is not None and not (isinstance(threads, int) and threads > 0):
        raise InputError(f"threads is {threads!r}; give a whole number of 1 or more")
    try:
        genotypes, findings = scan_path(
            os.path.expanduser(path),  # noqa: PTH111
            settings,
            threads or min(available_cores(), 8),
        )
    except OSError as error:
        raise InputError(explain(error)) from error
    return ScanResult(
        intervals=interval_frame(genotypes, findings.intervals),
        blocks=block_frame(genotypes, findings),
        set_aside=set_aside_frame(genotypes, findings.partition),
        summary=summarise(genotypes, findings, ScanOptions.of(settings)),
    )


def _as_argument(key: str) -> str:
    text = f"{key}={SCAN_OPTIONS[key].default!r}: {SCAN_OPTIONS[key].help}"
    return textwrap.fill(text, 96, initial_indent=" " * 4, subsequent_indent=" " * 8)


scan_file.__doc__ = "\n".join([inspect.getdoc(scan_file) or "", *map(_as_argument, SCAN_OPTIONS)])


def scan_path(
    path: str, settings: Mapping[str, Any], threads: int, scratch: Path | None = None
) -> tuple[Genotypes, Findings]:
    """Read a file under checked settings, and find its intervals and blocks.

    The calls wait in a temporary folder within `scratch`, so that memory does not grow with the
    file. They are gone on return: only the samples and SNPs of the genotypes can still be read.
    """
    filters, options = Filters.of(settings), ScanOptions.of(settings)
    check_input(path)
    segments = [segment for chunk in plan_chunks([path], filters.region) for segment in chunk]
    with TemporaryDirectory(prefix=".planes-", dir=scratch) as part:
        ingest(segments, path, filters, Path(part), threads)
        genotypes = merge([Path(part)], filters, path)
        intervals = scan_dataset(genotypes, options, threads=threads)
        return genotypes, find_blocks(genotypes, intervals, options, threads)
