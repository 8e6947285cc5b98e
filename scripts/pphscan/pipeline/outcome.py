"""What a run says at its end: what it kept and warned of, or why it failed."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from pphscan.folders import REPORT
from pphscan.folders.logs import DONE_MARK, ERROR_MARK, START_MARK, lines_of
from pphscan.folders.manifest import REPORT_MANIFEST, stored_manifest


def what_was_kept(summary: Mapping[str, Any]) -> str:
    """The counts of a `summary.json` that every user should see."""
    snps, records, samples, blocks = (
        f"{summary[key]:,}" for key in ("snps", "records", "samples", "blocks")
    )
    return f"SNPs kept: {snps} of {records} records; samples: {samples}; blocks: {blocks}"


def closing_lines(results: Path, digest: str) -> Iterator[str]:
    """Each dataset's notes, warnings and counts, and then the report's place.

    There are none unless the report is that of the task with this digest.
    They come from the manifests, so they cover the jobs of earlier runs and those on other nodes.
    """
    results = results.absolute()
    report = stored_manifest(results, REPORT_MANIFEST)
    if report is None or report.digest != digest or not (results / REPORT).exists():
        return
    for name in report.covered:
        if manifest := stored_manifest(results / name):
            yield from manifest.messages
        with suppress(FileNotFoundError):
            summary = json.loads((results / name / "summary.json").read_text(encoding="utf-8"))
            yield f"pphscan: {name}: {what_was_kept(summary)}"
    others = [path.parent.name for path in sorted(results.glob("*/summary.json"))]
    others += ["summary.json"] * (results / "summary.json").exists()
    if others := [name for name in others if name not in report.covered]:
        yield f"pphscan: not in this report, and left from earlier runs: {', '.join(others)}"
    yield f"pphscan: the report is at {results / REPORT}"


def error_of_a_job(results: Path, since: float) -> str | None:
    """The cause that a job gave in its log, if one failed after the time `since`."""
    for ending in _endings_of_logs(results, since).values():
        if ending.startswith(ERROR_MARK):
            return ending.removeprefix(ERROR_MARK)
    return None


def killed_job(results: Path, since: float) -> str | None:
    """The message for a job that started after the time `since`, and left its log unfinished."""
    for log, ending in _endings_of_logs(results, since).items():
        if not ending.startswith(DONE_MARK):
            return (
                f"the job of {log} was killed, most often for its memory or time; "
                "run the same command again to resume"
            )
    return None


def _endings_of_logs(results: Path, since: float) -> dict[Path, str]:
    logs = sorted([*results.glob("logs/*.log"), *results.glob("*/logs/*.log")])
    recent = {log: lines_of(log) for log in logs if log.stat().st_mtime >= since}
    return {log: lines[-1] for log, lines in recent.items() if lines[0].startswith(START_MARK)}
