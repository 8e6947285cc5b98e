"""Jobs' logs. Each lies beside its job's work, and a copy in `logs/` is there for people."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from pphscan.folders import HIDDEN

START_MARK = "started: "
DONE_MARK = "done: "
MESSAGE_MARK = "pphscan: "
ERROR_MARK = "pphscan: error: "
_NAME = re.compile(r"[a-z_1]+(-[a-z_]+)?(-\d+)?\.log")


def log_folder(results: Path, owner: str) -> Path:
    """Where people find the logs of a dataset, of `table1` or of the report."""
    return results / ("" if owner == "table1" else owner) / "logs"


def logs_behind(folder: Path, digests: Iterable[str]) -> list[Path]:
    """The logs of the tasks with these digests, in their order."""
    return [log for digest in digests for log in sorted((folder / HIDDEN / digest).glob("*.log"))]


def lines_of(log: Path) -> list[str]:
    """A log's lines; one empty line if it has none, or is gone."""
    with suppress(OSError):
        return log.read_text(encoding="utf-8", errors="replace").splitlines() or [""]
    return [""]


def is_log(path: Path) -> bool:
    """Whether a job of any release wrote this file, with nothing added to it since."""
    if not _NAME.fullmatch(path.name) or not path.is_file():
        return False
    lines = lines_of(path)
    is_whole = lines[-1].startswith((START_MARK, DONE_MARK, MESSAGE_MARK))
    return lines == [""] or (lines[0].startswith(START_MARK) and is_whole)


def read_usage(logs: Iterable[Path]) -> list[dict[str, Any]]:
    """The `rule`, `dataset`, `seconds` and `peak_mb` of each of these logs' jobs that finished."""
    endings = (lines_of(log)[-1] for log in logs)
    return [json.loads(end.removeprefix(DONE_MARK)) for end in endings if end.startswith(DONE_MARK)]


def messages_about(dataset: str, logs: Iterable[Path]) -> list[str]:
    """The notes and warnings that jobs gave about their dataset, each once."""
    marks = (f"{MESSAGE_MARK}{dataset}: ", f"{MESSAGE_MARK}warning: {dataset}: ")
    lines = (line for log in logs for line in lines_of(log))
    return list(dict.fromkeys(line for line in lines if line.startswith(marks)))
