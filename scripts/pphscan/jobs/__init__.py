"""The code of the workflow's rules: a module for each, whose `run` takes a `pipeline.job.Job`."""

import json
import os
import sys
from importlib import import_module
from pathlib import Path

from pphscan.pipeline.job import Job, run_job
from pphscan.runtime.startup import start_quickly


def main() -> int:
    """Run the job whose order is on standard input. Arguments: THREADS OUTPUT INPUT...

    The rule `result` has no folder of its own, and gives: restore FOLDER NAME
    """
    if sys.argv[1] == "restore":
        from pphscan.jobs.result import restore

        return restore(Path(sys.argv[2]), sys.argv[3])
    os.environ.pop("OPENBLAS_NUM_THREADS", None)  # Snakemake sets it to the job's threads.
    start_quickly()
    threads, output, *inputs = sys.argv[1:]
    order, folders = json.load(sys.stdin), list(map(Path, inputs))
    job = Job(**order, inputs=folders, output=Path(output), threads=int(threads))
    return 0 if run_job(job, work) else 1


def work(job: Job) -> None:
    """Do what the job's rule does. Only that rule's libraries are imported."""
    import_module(f"{__name__}.{job.rule}").run(job)
