"""The files that every scan writes: intervals, blocks and a summary."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pphscan.blocks.findings import Findings
from pphscan.blocks.partition import Runs, bed_lines
from pphscan.dataset.store import Genotypes
from pphscan.io.atomic import write_lines
from pphscan.options import ScanOptions
from pphscan.outputs.intervals import interval_rows, write_intervals
from pphscan.outputs.summary import summarise


def write_results(
    genotypes: Genotypes,
    findings: Findings,
    options: ScanOptions,
    folder: Path,
    threads: int = 1,
    rows: Iterable[bytes] | None = None,
) -> dict[str, Any]:
    """Write the files into `folder`, the summary last, and return the summary.

    `rows` are the intervals' `interval_rows`, if those are at hand.
    """
    summary = summarise(genotypes, findings, options)
    rows = rows or interval_rows(genotypes, findings.intervals)
    write_intervals(genotypes, rows, folder / "intervals.tsv.gz", threads)
    blocks = Runs.between(findings.partition.starts)
    write_lines(folder / "blocks.bed", bed_lines(genotypes, blocks, "block"))
    write_lines(folder / "summary.json", [json.dumps(summary, indent=2), "\n"])
    return summary
