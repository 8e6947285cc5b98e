"""Starting Snakemake for `pphscan run`, and telling the user how it went."""

import json
import logging
import os
import re
import shutil
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from pphscan.config import check_config
from pphscan.errors import InputError
from pphscan.folders import HIDDEN
from pphscan.folders.locks import RUN, only_run_in
from pphscan.folders.logs import ERROR_MARK
from pphscan.home import HOME
from pphscan.io.atomic import write_lines
from pphscan.options import Settings
from pphscan.pipeline.cluster.executors import Executor, choose_executor
from pphscan.pipeline.cluster.scheduler import Scheduler
from pphscan.pipeline.outcome import closing_lines, error_of_a_job, killed_job
from pphscan.runtime.cache import shared_cache

# Snakemake's own words. If they change, only the progress lines and the idle note are lost.
_FINISHED = re.compile(r"Finished job.*\(Rule: (\w+)\)")
_STEPS = re.compile(r"(\d+) of (\d+) steps")
_IDLE = "Nothing to be done"
_NEARLY_FULL = 1 << 20
_SITE_PROFILE = "SNAKEMAKE_PROFILE"

log = logging.getLogger(__name__)


def launch(
    config: Settings,
    datasets: Iterable[str],
    out: Path,
    cores: int | None,
    slurm: bool,
    extra: list[str],
) -> None:
    """Run the workflow on a config whose keys and files are checked; `extra` goes to Snakemake.

    Snakemake works inside `out`, so that its own state stays with the results. If it fails, the
    InputError has the cause. A signal to stop raises KeyboardInterrupt, once the jobs have ended.
    """
    out = out.absolute()
    site_profile = os.environ.pop(_SITE_PROFILE, None)
    executor = choose_executor(out, cores, slurm, extra)
    if site_profile and not (slurm or extra):
        log.info(
            "this run is local; for %s's profile, add: -- --profile %s", _SITE_PROFILE, site_profile
        )
    console, scheduler = _Console(bool(extra or slurm)), Scheduler(executor.cancel_command)
    with only_run_in(out, datasets):
        config_file = _write_config(config, out / HIDDEN)
        # The file system's clock, which on a cluster need not be this machine's.
        started = config_file.stat().st_mtime
        command = _command(out, config_file, executor)
        status = _run(command, _environment(out / HIDDEN), console, scheduler)
    if status:
        raise InputError(_cause(out, started, console, scheduler))
    if console.was_idle:  # Snakemake then runs no `onsuccess`, which prints these lines.
        from pphscan.pipeline.plan import TOP, Plan

        for line in closing_lines(out, Plan(check_config(config), out).publishers[TOP].digest):
            console.show(f"{line}\n")


def _write_config(config: Settings, state: Path) -> Path:
    """Each run has its own file, so that a job which a dead run left in a queue cannot start."""
    for earlier in state.glob("config*.json"):
        earlier.unlink()
    path = state / f"config-{os.environ[RUN]}.json"
    write_lines(path, [json.dumps(config | {"results": "."}, indent=2)])
    return path


def _command(out: Path, config_file: Path, executor: Executor) -> list[str]:
    command = [sys.executable, str(HOME / "scripts" / "supervised_snakemake.py")]
    # With this on the command line, a profile's `config` is ignored.
    command += ["--config", "results=."]
    # The jobs use this Python, but under a profile's `use-conda` Snakemake would look for conda.
    command += ["--conda-base-path", os.devnull]
    # The default scheduler starts a solver for every choice between jobs.
    command += ["--scheduler", "greedy", *executor.words]
    command += ["--snakefile", str(HOME / "workflow" / "Snakefile")]
    command += ["--directory", str(out), "--configfile", str(config_file)]
    # Snakemake's own lock outlives a killed run; the one that we hold does not.
    return [*command, "--nolock", "--rerun-incomplete"]


def _environment(state: Path) -> dict[str, str]:
    """Nothing may depend on a writable home, and all nodes should see the same caches."""
    return os.environ | {
        "PPHSCAN_CACHE": str(shared_cache() or state / "kernels"),
        "XDG_CACHE_HOME": str(state / "cache"),
    }


class _Console:
    """Passes on what Snakemake prints: all of it, or else a line for each finished job.

    Each of pphscan's own messages is shown once. Errors are kept back, for the run's last line.
    """

    def __init__(self, is_verbatim: bool) -> None:
        self.is_verbatim = is_verbatim
        self.was_idle = False
        self.errors: list[str] = []
        self.last_lines: deque[str] = deque(maxlen=12)
        self._shown: set[str] = set()
        self._finished_rule = ""

    def show(self, line: str) -> None:
        if line.strip():
            self.last_lines.append(line.strip())
        self.was_idle |= line.startswith(_IDLE)
        if ERROR_MARK in line:
            self.errors.append(line.partition(ERROR_MARK)[2].strip())
        elif line.startswith(("pphscan: ", _IDLE)):
            if line not in self._shown:
                self._shown.add(line)
                _say(line)
            return
        if self.is_verbatim:
            _say(line)
        elif finished := _FINISHED.match(line):
            self._finished_rule = finished[1]
        elif (steps := _STEPS.match(line)) and self._finished_rule != "all":
            _say(f"[{steps[1]}/{steps[2]}] {self._finished_rule}\n")


def _say(line: str) -> None:
    with suppress(OSError):  # After a hang-up there is no terminal.
        sys.stderr.write(line)


def _run(
    command: list[str], environment: dict[str, str], console: _Console, scheduler: Scheduler
) -> int:
    """Run Snakemake to its end, and return its exit status. No job outlives it."""
    signals: list[int] = []
    # Snakemake stops when this pipe closes, and sooner if we write to it; see `supervised.py`.
    reading_end, writing_end = os.pipe()

    def stop_snakemake() -> None:
        with suppress(ValueError), line_to_snakemake:  # It may be closed already.
            line_to_snakemake.write(b"." if scheduler.can_cancel else b"")

    def stop(number: int, _: object) -> None:
        """It raises nothing, since an exception can be lost, or can cut the output short."""
        signals.append(number)
        stop_snakemake()

    numbers = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # Under nohup the run is to go on.
        numbers.append(signal.SIGHUP)
    with os.fdopen(reading_end) as stdin, os.fdopen(writing_end, "wb", 0) as line_to_snakemake:
        earlier = {number: signal.signal(number, stop) for number in numbers}
        process = subprocess.Popen(
            command, env=environment, stdin=stdin, stderr=subprocess.PIPE, errors="replace"
        )
        with scheduler.watched(stop_snakemake), process:
            for line in process.stderr or ():
                scheduler.hear(line)
                console.show(line)
    if process.returncode:
        scheduler.cancel()
    for number, handler in earlier.items():
        signal.signal(number, handler)
    if signals:
        raise KeyboardInterrupt
    return process.returncode


def _cause(out: Path, started: float, console: _Console, scheduler: Scheduler) -> str:
    if console.errors:
        return console.errors[0]
    if shutil.disk_usage(out).free < _NEARLY_FULL:
        return f"{out}: No space left on device; free some and run the same command again"
    return (
        scheduler.why_stuck
        or error_of_a_job(out, started)
        or scheduler.cause_of_failure(out)
        or killed_job(out, started)
        or "\n".join(["Snakemake failed:", *console.last_lines])
    )
