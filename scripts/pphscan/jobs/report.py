"""The rule `report`."""

from pphscan.errors import InputError
from pphscan.folders import REPORT
from pphscan.folders.logs import logs_behind, read_usage
from pphscan.folders.manifest import REPORT_MANIFEST, Manifest, read_manifest
from pphscan.jobs.publish import publish_own
from pphscan.pipeline.job import Job
from pphscan.report.page import write_report
from pphscan.report.results import read_results


def run(job: Job) -> None:
    """Write the one page that covers every dataset, and put it in place."""
    datasets, digests = read_results(job, job.options["groups"]), job.options["digests"]
    logs = [log for owner in digests for log in logs_behind(job.results / owner, digests[owner])]
    table1 = job.made_by("table1") if job.folders_of("table1") else None
    config, usage = job.options["config"], read_usage(logs)
    write_report(job.folder / REPORT, datasets, config, usage, table1)
    covered = job.options["covered"]
    for owner, digest in covered.items():
        if read_manifest(job.results / owner).digest != digest:
            folder = (job.results / owner).absolute()
            raise InputError(f"{folder}: another run has replaced these results; run again")
    publish_own(job, Manifest(job.results, REPORT_MANIFEST, covered=covered))
