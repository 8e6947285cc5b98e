"""The pipeline's jobs in this process, one by one, so that a test can stop or delay any of them."""

import json
from contextlib import contextmanager
from functools import partial

from pphscan.config import check_config
from pphscan.folders.locks import only_run_in
from pphscan.folders.manifest import REPORT_MANIFEST, stored_manifest
from pphscan.io.atomic import remove
from pphscan.jobs import work
from pphscan.pipeline.before_run import prepare
from pphscan.pipeline.job import Job, run_job
from pphscan.pipeline.outcome import closing_lines
from pphscan.pipeline.plan import TOP, Plan
from pphscan.pipeline.shape import read_shape


class JobFailedError(Exception):
    pass


def plan_of(datasets, results):
    return Plan(check_config({"datasets": datasets}), results)


def missing_jobs(plan, task):
    """As Snakemake does: the jobs whose folders are missing, each after those that it needs."""

    def shape_of(matrix):
        return read_shape(plan.results / matrix.folder())

    if task.stage.chunks:  # The matrix decides the chunks.
        for matrix in (each for each in task.needs if each.stage.rule == "matrix"):
            yield from missing_jobs(plan, matrix)
    for chunk in task.chunk_names(shape_of):
        if not (plan.results / task.folder(chunk)).exists():
            for earlier in task.needs:
                yield from missing_jobs(plan, earlier)
            inputs = [plan.results / folder for folder in task.inputs(shape_of)]
            output = plan.results / task.folder(chunk)
            yield Job(**json.loads(task.order(chunk)), inputs=inputs, output=output, threads=1)


@contextmanager
def started(datasets, results):
    """A run that holds its lock, as the series of jobs that it is yet to do."""
    plan = plan_of(datasets, results)
    with only_run_in(results, plan.publishers):
        if prepare(plan):
            remove(results / plan.publishers[TOP].folder())
        yield missing_jobs(plan, plan.publishers[TOP])


do = partial(run_job, work=work)


def run(datasets, results):
    """A whole run. It returns the rules of its jobs."""
    rules = []
    with started(datasets, results) as jobs:
        for job in jobs:
            if not do(job):
                raise JobFailedError(job.rule)
            rules.append(job.rule)
    return rules


def draw_quickly(monkeypatch):
    """Let figures be text that changes with their data, and leave plotly.js out of the page."""

    def save_figures(charts, folder):
        folder.mkdir()
        for chart in charts:
            (folder / f"{chart.key}.svg").write_text(repr(chart))

    monkeypatch.setattr("pphscan.jobs.figures.save_figures", save_figures)
    monkeypatch.setattr("pphscan.report.page.get_plotlyjs", str)


def visible(folder):
    """The content of each file that is not hidden, by its path within the folder."""
    names = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {str(name): (folder / name).read_bytes() for name in names if "/." not in f"/{name}"}


def closing_lines_of(folder):
    return list(closing_lines(folder, stored_manifest(folder, REPORT_MANIFEST).digest))


def results_in(folder):
    """`visible`, without the files that tell of times, and without a tree file's random ID."""
    timed = (".log", "pphscan-manifest.json", "report.html")
    found = {name: text for name, text in visible(folder).items() if not name.endswith(timed)}
    return found | {name: text[:-36] for name, text in found.items() if name.endswith(".trees")}
