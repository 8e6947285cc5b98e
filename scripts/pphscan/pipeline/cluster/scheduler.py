"""A run's jobs on a cluster: why one failed or can never start, and how to cancel them all.

They are known from what Snakemake prints. If its words change, or it is told to be quiet, the
run's last message says less, and cancelling is left to Snakemake.
"""

import re
import subprocess
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pphscan.folders.logs import ERROR_MARK, lines_of

_SLURM_NAME = re.compile(r"SLURM run ID: (\S+)")
_RULE = re.compile(r"(?m)^(?:rule|checkpoint) (\w+):\n(?:    .*\n)*?    jobid: (\d+)$")
_SUBMITTED = re.compile(r"[Jj]ob (\d+) [\w ]*with (?:SLURM|external) jobid '?([^'\s]+)")
_FINISHED = re.compile(r"Finished jobid: (\d+)")
# A submit command of `cluster-generic` writes its reason just ahead of Snakemake's error.
_ERROR = re.compile(
    r"(?m)^(?P<ahead>(?:[^\s\[].*\n)*)\[.*\]\nError in rule (?P<rule>\w+):\n"
    r"    message: (?P<message>(?s:.*?))\n    jobid: (?P<job>\d+)$"
)
_SLURM_REFUSAL = re.compile(
    r"(?s)(?:error message was '|submission failed with exception: )(.*?)(?:'\.\n|For further)"
)
_SLURM_STATE = re.compile(r"SLURM-job '(\w+)' failed.* SLURM status is: '(\w+)'")
_OVER_A_LIMIT = re.compile(
    r"(?i)exceeded .*limit|time limit|(?-i:TIMEOUT)|oom.kill|out.of.memory|TERM_\w+LIMIT"
)
_COMPLAINT = re.compile(r"(?i)error: \S|not found|no such file|permission denied")
# A line of `squeue` with one partition, and a reason that no amount of waiting removes.
_NEVER_STARTS = re.compile(
    r"(?m)^(\w+)\|([^,|]+)\|(.+)\|(.+)\|"
    r"(PartitionTimeLimit|MaxMemPerLimit|\w+Max\w+PerJob\w*|\w+NotAllowed)$"
)
_FIRST_PAUSE, _LONGEST_PAUSE = 2.0, 60.0


class Scheduler:
    """What can be learnt of the scheduler by hearing Snakemake; on a local run, nothing.

    `cancel_command` takes a job's ID, and is for other schedulers than Slurm.
    """

    def __init__(self, cancel_command: str | None = None) -> None:
        self.why_stuck: str | None = None
        self._cancel_command = cancel_command
        self._lines: list[str] = []
        self._slurm_name: str | None = None
        # For each job that was submitted and has not finished, Snakemake's ID and the scheduler's.
        self._unfinished: dict[str, str] = {}
        self._finished: set[str] = set()

    def hear(self, line: str) -> None:
        """Take note of one of Snakemake's lines."""
        self._lines.append(line)
        if submitted := _SUBMITTED.search(line):
            self._unfinished[submitted[1]] = submitted[2]
        elif finished := _FINISHED.match(line):
            self._unfinished.pop(finished[1], None)
            self._finished.add(finished[1])
        elif named := _SLURM_NAME.match(line):
            self._slurm_name = named[1]

    @property
    def can_cancel(self) -> bool:
        """Whether `cancel` knows of a way to reach the jobs."""
        return bool(self._slurm_name or (self._cancel_command and self._unfinished))

    def cancel(self) -> None:
        """Snakemake's own cancelling misses the jobs that it is just submitting or asking about."""
        if self._slurm_name:
            _output_of(["scancel", "--name", self._slurm_name])
        elif self._cancel_command:
            for external in self._unfinished.values():
                _output_of([self._cancel_command, external])

    @contextmanager
    def watched(self, stop_run: Callable[[], None]) -> Iterator[None]:
        """Meanwhile, stop the run if Slurm would let a job that is beyond a limit wait for ever."""
        has_ended = threading.Event()

        def watch() -> None:
            pause = _FIRST_PAUSE
            while not self.why_stuck and not has_ended.wait(pause):
                pause = min(1.5 * pause, _LONGEST_PAUSE)
                self.why_stuck = self._stuck_job()
            if not has_ended.is_set():
                stop_run()

        threading.Thread(target=watch, daemon=True).start()
        try:
            yield
        finally:
            has_ended.set()

    def cause_of_failure(self, results: Path) -> str | None:
        """The scheduler's own words on a job that it refused, or that did not finish."""
        said = "".join(self._lines)
        last_errors = {error["job"]: error for error in _ERROR.finditer(said)}
        for job, error in last_errors.items():
            if job not in self._finished and (reason := _refusal_in(error)):
                rule = error["rule"]
                return (
                    f"the scheduler refused a job of the rule {rule}: {reason}; "
                    f"check the account and the partition or queue, or {_other_request(rule)}"
                )
        states = dict(_SLURM_STATE.findall(said))
        for job, external in self._unfinished.items():
            state, complaint = states.get(external), _complaint_in_log(results, external)
            if not state and not complaint:
                continue
            rule = self._rule_of(job)
            ending = (f"ended as {state}" if state else "failed") + (complaint and f": {complaint}")
            way_out = f"; {_other_request(rule)}" if _OVER_A_LIMIT.search(ending) else ""
            return f"job {external}, of the rule {rule}, {ending}{way_out}"
        return None

    def _rule_of(self, job: str) -> str:
        rules = {number: rule for rule, number in _RULE.findall("".join(self._lines))}
        return rules.get(job, "RULE")

    def _stuck_job(self) -> str | None:
        if not self._slurm_name:
            return None
        waiting = ["squeue", "--noheader", "--states=PENDING", "--name", self._slurm_name]
        queue = _output_of([*waiting, "--format=%i|%P|%l|%m|%r"])
        if not (stuck := _NEVER_STARTS.search(queue)):
            return None
        external, partition, time, memory, reason = stuck.groups()
        jobs = {known: job for job, known in list(self._unfinished.items())}
        rule = self._rule_of(jobs.get(external, ""))
        return (
            f"Slurm would never start job {external}, of the rule {rule}, which asks the partition "
            f"{partition} for {time} and {memory}: {reason}; "
            f"name another partition, or {_other_request(rule)}"
        )


def _refusal_in(error: re.Match[str]) -> str:
    """The reason, on one line, if one of Snakemake's errors is that of a submit command."""
    if refusal := _SLURM_REFUSAL.search(error["message"]):
        return " ".join(refusal[1].split())
    if error["message"].startswith("Error submitting"):
        heading, _, output = error["message"].partition("For further")[0].partition(":")
        return " ".join((error["ahead"] + output).split()).rstrip(".") or heading
    return ""


def _complaint_in_log(results: Path, external: str) -> str:
    """The line of the scheduler's log that best explains a job's end, with the log's path."""
    own_name = re.compile(rf"(?<!\d){re.escape(external)}(?!\d)")
    for log in results.glob(".snakemake/*_logs/**/*"):
        if own_name.search(log.name) and log.is_file():
            for pattern in (re.compile(ERROR_MARK), _OVER_A_LIMIT, _COMPLAINT):
                if line := next(filter(pattern.search, lines_of(log)), None):
                    return f"{line.rpartition(ERROR_MARK)[2].strip()} (from {log})"
    return ""


def _other_request(rule: str) -> str:
    return f"change the request with: -- --set-resources {rule}:mem_mb=MB {rule}:runtime=MINUTES"


def _output_of(command: list[str]) -> str:
    """Nothing if the command fails. In a session of its own, a second Ctrl-C cannot end it."""
    with suppress(OSError, subprocess.SubprocessError):
        return subprocess.run(
            command, capture_output=True, text=True, timeout=60, check=True, start_new_session=True
        ).stdout
    return ""
