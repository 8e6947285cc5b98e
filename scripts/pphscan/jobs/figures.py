"""The rule `figures`."""

from pphscan.io.tables import read_table
from pphscan.jobs.inputs import findings_of, genotypes_of, rho_of
from pphscan.pipeline.job import Job
from pphscan.plot.looks import read_looks
from pphscan.report.chart import save_charts
from pphscan.report.dataset_charts import dataset_charts
from pphscan.report.figure_files import save_figures
from pphscan.report.ld_decay_chart import ld_decay_charts
from pphscan.studies.compare import load_partitions


def run(job: Job) -> None:
    """Draw a dataset's charts as SVG and PNG files, and keep them for the page."""
    compared = job.made_by("compare")
    partitions = load_partitions(compared / "work/partitions.npz")
    looks = read_looks(compared / "comparison.tsv")
    charts = dataset_charts(genotypes_of(job), findings_of(job), partitions, looks, rho_of(job))
    if decay := {job.owner_of(each): each / "ld_decay.tsv" for each in job.folders_of("ld_decay")}:
        of_groups = {name: decay[dataset] for dataset, name in job.options["group_names"].items()}
        charts += ld_decay_charts(decay[job.dataset], of_groups)
    for folder in job.folders_of("sweep"):
        from pphscan.report.sweep_charts import sweep_charts

        charts += sweep_charts(read_table(folder / "sweep.tsv"))
    save_figures(charts, job.folder / "figures")
    (job.folder / "figures/.published").touch()
    save_charts(charts, job.folder / "work/charts.json")
