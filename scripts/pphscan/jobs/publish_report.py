"""The rule `publish_report`."""

import sys

from pphscan.pipeline.job import Job
from pphscan.pipeline.locks import check_run_is_alive
from pphscan.pipeline.logs import logs_behind
from pphscan.pipeline.manifest import REPORT_MANIFEST, Manifest
from pphscan.pipeline.outcome import closing_lines
from pphscan.pipeline.publish import Replacement, put_in_place, remove_other_work, show_logs


def run(job: Job) -> None:
    """Put the report in place, and print the run's closing lines."""
    results, digests = job.results, [*job.options["digests"], job.digest]
    check_run_is_alive(results)
    manifest = Manifest(results, REPORT_MANIFEST, digest=job.digest, covered=job.options["covered"])
    put_in_place([Replacement(manifest, job.folders_of("report"))])
    remove_other_work(results, digests)
    show_logs(results / "logs", logs_behind(results, digests), others_stay=True)
    print(*closing_lines(results), sep="\n", file=sys.stderr)
