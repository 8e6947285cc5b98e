"""Which job is blamed for a run on a cluster, in cases that would take a real Slurm minutes."""

import os
import threading

from clusters import script
from files import write
from pphscan.pipeline.cluster.scheduler import Scheduler

TIME_LIMIT = "slurmstepd: error: *** JOB 12 ON n1 CANCELLED AT 2026-01-01 DUE TO TIME LIMIT ***"


def submitted(rule, job, external):
    return (
        f"[Thu Jan  1 00:00:00 2026]\nrule {rule}:\n    output: x\n    jobid: {job}\n"
        f"Job {job} has been submitted with SLURM jobid {external} (log: {external}.log).\n"
    )


def error(rule, job, message):
    return (
        f"[Thu Jan  1 00:00:00 2026]\nError in rule {rule}:\n"
        f"    message: {message}For further error details see the log.\n    jobid: {job}\n"
    )


def failed(rule, job, external, state):
    ending = f"SLURM-job '{external}' failed, SLURM status is: '{state}'. "
    return submitted(rule, job, external) + error(rule, job, ending)


def refused(rule, job):
    return error(rule, job, "SLURM sbatch failed. The error message was 'sbatch: too much'.\n")


def having_heard(*texts):
    scheduler = Scheduler()
    for line in "".join(["SLURM run ID: name\n", *texts]).splitlines(keepends=True):
        scheduler.hear(line)
    return scheduler


def test_jobs_that_finished_at_a_retry_are_not_blamed(tmp_path):
    logs = tmp_path / ".snakemake/slurm_logs"
    logs.mkdir(parents=True)
    write(logs / "112.log", "error: that of another job")
    log = write(logs / "12.log", f"srun: error: Terminated\n{TIME_LIMIT}\n")
    scheduler = having_heard(
        refused("classical", 1),
        failed("classical", 1, 10, "OUT_OF_MEMORY"),
        failed("scan", 2, 11, "NODE_FAIL"),
        failed("scan", 2, 12, "TIMEOUT"),
        submitted("classical", 1, 13),
        "Finished jobid: 1 (Rule: classical)\n",
    )
    assert scheduler.cause_of_failure(tmp_path) == (
        f"job 12, of the rule scan, ended as TIMEOUT: {TIME_LIMIT} (from {log}); "
        "change the request with: -- --set-resources scan:mem_mb=MB scan:runtime=MINUTES"
    )


def test_a_retry_that_is_refused_is_the_cause(tmp_path):
    scheduler = having_heard(failed("scan", 2, 11, "OUT_OF_MEMORY"), refused("scan", 2))
    assert "refused a job of the rule scan: sbatch: too much;" in scheduler.cause_of_failure(
        tmp_path
    )


def test_only_a_job_that_can_never_start_stops_the_run(tmp_path, monkeypatch):
    waiting = [
        "10|main|10:00|1G|Priority",
        "11|main|10:00|1G|QOSMaxJobsPerUserLimit",
        "12|short,long|10:00|1G|PartitionTimeLimit",
        "13|main|10:00|1G|QOSMaxWallDurationPerJobLimit",
    ]
    script(tmp_path / "squeue", "\n".join(f"echo '{line}'" for line in waiting))
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.setattr("pphscan.pipeline.cluster.scheduler._FIRST_PAUSE", 0.01)
    scheduler, was_stopped = having_heard(submitted("scan", 2, 13)), threading.Event()
    with scheduler.watched(was_stopped.set):
        assert was_stopped.wait(60)
    assert scheduler.why_stuck.startswith("Slurm would never start job 13, of the rule scan,")
