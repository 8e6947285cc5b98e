"""The rule `table1`."""

import json

from pphscan.benchmark.table1 import DEFAULTS, describe_machine, time_solvers
from pphscan.folders.manifest import Manifest
from pphscan.io.atomic import write_lines
from pphscan.io.tables import write_table
from pphscan.jobs.publish import publish_own
from pphscan.pipeline.job import Job


def run(job: Job) -> None:
    """Time the solvers. On one machine the job takes every core, so that it runs alone."""
    settings = DEFAULTS | job.options
    write_table(job.folder / "timings.tsv", time_solvers(settings))
    machine = json.dumps(describe_machine(settings), indent=2)
    write_lines(job.folder / "machine.json", [machine, "\n"])
    publish_own(job, Manifest(job.results / job.dataset))
