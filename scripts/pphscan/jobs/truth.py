"""The rule `truth`."""

from pphscan.formats.trees import load_trees
from pphscan.io.atomic import write_lines
from pphscan.io.tables import table_lines
from pphscan.jobs.inputs import findings_of, genotypes_of, true_trees_of
from pphscan.options import ScanOptions
from pphscan.pipeline.job import Job
from pphscan.studies.truth import Truth


def run(job: Job) -> None:
    """Score the breakpoints and the phase against the true tree sequence."""
    trees, options = true_trees_of(job), ScanOptions.of(job.options)
    assert trees is not None
    truth = Truth(load_trees(trees), genotypes_of(job), options.root)
    score = truth.score(findings_of(job), options.budget, job.threads)
    write_lines(job.folder / "truth.tsv", table_lines([score]))
