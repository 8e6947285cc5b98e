"""The rule `table1_figure`."""

from pphscan.folders.manifest import Manifest
from pphscan.io.tables import read_table
from pphscan.jobs.publish import publish_own
from pphscan.pipeline.job import Job
from pphscan.report.figure_files import save_figures
from pphscan.report.table1 import table1_chart


def run(job: Job) -> None:
    """Draw the timings as SVG and PNG files."""
    timings = read_table(job.made_by("table1") / "timings.tsv")
    save_figures([table1_chart(timings)], job.folder / "figures")
    (job.folder / "figures/.published").touch()
    publish_own(job, Manifest(job.results / job.dataset), job.inputs)
