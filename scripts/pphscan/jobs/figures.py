"""The rule `figures`."""

from pphscan.pipeline.job import Job
from pphscan.report.dataset_charts import dataset_charts
from pphscan.report.figure_files import save_figures
from pphscan.report.genome_charts import longest_block_chart
from pphscan.report.results import read_results


def run(job: Job) -> None:
    """Draw a dataset's charts as SVG and PNG files."""
    [results] = read_results(job, {job.dataset: job.options["group_datasets"]})
    charts = list(dataset_charts(results))
    if len(results.genotypes.sites):
        blocks = results.partitions["pph"]
        charts.append(longest_block_chart(results.genotypes, blocks, results.rho))
    save_figures(charts, job.folder / "figures")
    (job.folder / "figures/.published").touch()
