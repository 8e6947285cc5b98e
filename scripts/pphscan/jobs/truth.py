"""The rule `truth`."""

from pphscan.formats.trees import load_trees
from pphscan.io.tables import write_table
from pphscan.jobs.inputs import findings_of, genotypes_of, rho_of, true_trees_of
from pphscan.options import ScanOptions, Simulation
from pphscan.pipeline.job import Job
from pphscan.studies.rho_score import score_rho
from pphscan.studies.truth import Truth


def run(job: Job) -> None:
    """Score the breakpoints, the phase and any estimate of recombination against the truth."""
    trees, options = true_trees_of(job), ScanOptions.of(job.options)
    assert trees is not None
    truth = Truth(load_trees(trees), genotypes_of(job), options.root)
    score = truth.score(findings_of(job), options.budget, job.threads)
    if (rho := rho_of(job)) is not None:
        settings = job.options["simulation"]
        score |= score_rho(rho, truth, Simulation(**settings) if settings else None)
    write_table(job.folder / "truth.tsv", [score])
