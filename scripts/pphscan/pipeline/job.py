"""What every job does around its work: keep a log, and let its folder appear whole."""

import json
import logging
import os
import pickle
import resource
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pphscan import __version__
from pphscan.errors import InputError, explain
from pphscan.folders import logs
from pphscan.folders.fingerprints import DRAFT_MARK, input_stamp, list_files, listed_files
from pphscan.folders.manifest import WORK
from pphscan.io.atomic import remove

Note = Callable[[str], None]


@dataclass
class Job:
    """What a job's code is given. It writes its files into `folder`.

    They are laid out as in the dataset's folder, with those that only later jobs need in `work/`.
    `options` are the values that its stage `uses`, and `share` is its own entry of the stage's
    `chunks`. `inputs` are the folders of the jobs before it, and `output` is what `folder` becomes.
    """

    rule: str
    dataset: str
    chunk: str
    options: dict[str, Any]
    share: Any
    stamps: dict[str, list[int]]
    inputs: list[Path]
    output: Path
    threads: int

    def __post_init__(self) -> None:
        # The same job of a killed run may still be at work, so each has a draft of its own.
        self.folder = self.output.with_name(f".{self.output.name}-{os.urandom(4).hex()}")

    @property
    def results(self) -> Path:
        """The top of the results."""
        return self.output.parents[3 if self.dataset else 2]

    @property
    def digest(self) -> str:
        """That of the job's task."""
        return self.output.parent.name

    def owner_of(self, folder: Path) -> str:
        """The dataset that one of the inputs belongs to."""
        return folder.relative_to(self.results).parts[0]

    def folders_of(self, rule: str) -> list[Path]:
        """The folders of an earlier rule's jobs, in the order of their chunks."""
        return [folder for folder in self.inputs if folder.name.partition("-")[0] == rule]

    def made_by(self, rule: str) -> Path:
        """The folder of an earlier rule's one job."""
        [folder] = self.folders_of(rule)
        return folder

    def keep(self, value: object) -> None:
        """Leave one value for the later jobs. Only this version of pphscan will read it."""
        (self.folder / WORK).mkdir(exist_ok=True)
        with (self.folder / kept_file(self.rule)).open("wb") as file:
            pickle.dump(value, file, pickle.HIGHEST_PROTOCOL)

    def kept_by(self, rule: str) -> list[Any]:
        """The values that an earlier rule's jobs kept, in the order of their chunks."""
        return [load_kept(folder / kept_file(rule)) for folder in self.folders_of(rule)]


def kept_file(rule: str) -> str:
    """Where in its folder a job of this rule keeps its value."""
    return f"{WORK}{rule}.pickle"


def load_kept(path: Path) -> Any:
    """The value in such a file."""
    with path.open("rb") as file:
        return pickle.load(file)


def run_job(job: Job, work: Callable[[Job], None]) -> bool:
    """Do a job's work, and say whether it succeeded. The cause of a failure is printed."""
    started = time.perf_counter()
    with ExitStack() as cleanup:
        note: Note = lambda line: None  # noqa: E731
        try:
            note = cleanup.enter_context(_log_of(job))
            cleanup.callback(remove, job.folder)
            job.folder.mkdir()
            (job.folder / DRAFT_MARK).touch()
            _check_stamps(job)
            work(job)
            _finish(job)
            seconds = round(time.perf_counter() - started, 3)
            usage = {"rule": job.rule, "dataset": job.dataset or None, "seconds": seconds}
            note(logs.DONE_MARK + json.dumps(usage | {"peak_mb": _peak_mb()}))
            return True
        except Exception as error:
            message = explain(error)
            cause = (
                message or f"a fault in pphscan ({error!r}); the details are in {_shown_log(job)}"
            )
            line = logs.ERROR_MARK + " ".join(cause.splitlines())
            print(line, file=sys.stderr)
            with suppress(OSError):
                note(line if message else traceback.format_exc() + line)
            return False


def _check_stamps(job: Job) -> None:
    for path, stamp in job.stamps.items():
        if input_stamp(path) != stamp:
            raise InputError(f"{path}: it changed during the run; run the same command again")


def _finish(job: Job) -> None:
    _check_stamps(job)
    list_files(job.folder)
    # A later run may have removed some of what this job has read or written; then this fails.
    for folder in job.inputs:
        for name in listed_files(folder):
            (folder / name).stat()
    (job.folder / DRAFT_MARK).unlink()
    try:
        job.folder.rename(job.output)
    except OSError:
        if not job.output.is_dir():  # Otherwise a late job was first, with the same results.
            raise


def _shown_log(job: Job) -> Path:
    return logs.log_folder(job.results, job.dataset).absolute() / f"{job.output.name}.log"


@contextmanager
def _log_of(job: Job) -> Iterator[Note]:
    """Gives a function that adds a line. Notes and warnings go to the log and to the console."""
    paths = [job.output.with_name(f"{job.output.name}.log"), _shown_log(job)]
    if os.path.lexists(paths[1]) and not logs.is_log(paths[1]):
        paths.pop()  # That file is the user's.
    with ExitStack() as cleanup:
        files = []
        for path in paths:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.unlink(missing_ok=True)  # A late job then writes on in a file without a name.
            files.append(cleanup.enter_context(path.open("ab", buffering=0)))

        def note(line: str) -> None:
            for file in files:
                file.write(f"{line}\n".encode(errors="replace"))

        which = {key: value for key in ("dataset", "chunk") if (value := getattr(job, key))}
        note(f"{logs.START_MARK}{job.rule} {which} in {__version__} as process {os.getpid()}")
        logger, handler = logging.getLogger("pphscan"), _Messages(job.dataset, note)
        logger.setLevel(logging.INFO)
        logger.addHandler(handler)
        cleanup.callback(logger.removeHandler, handler)
        yield note


class _Messages(logging.Handler):
    """Prints a job's notes and warnings under its dataset's name, and logs them."""

    def __init__(self, dataset: str, note: Note) -> None:
        super().__init__()
        self.dataset, self.note = dataset, note

    def emit(self, record: logging.LogRecord) -> None:
        is_about_data = not record.name.startswith(("pphscan.runtime", "pphscan.folders"))
        level = "warning: " if record.levelno >= logging.WARNING else ""
        dataset = f"{self.dataset}: " if self.dataset and is_about_data else ""
        line = f"{logs.MESSAGE_MARK}{level}{dataset}{' '.join(record.getMessage().splitlines())}"
        self.note(line)
        with suppress(OSError):  # The terminal may be gone.
            sys.stderr.write(f"{line}\n")


def _peak_mb() -> int:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit // 2**20
