"""The rule `simulate`."""

from pphscan.options import Simulation
from pphscan.pipeline.job import Job
from pphscan.studies.simulate import simulate_trees


def run(job: Job) -> None:
    """Simulate a coalescent history with msprime, and keep it as the truth."""
    simulate_trees(Simulation(**job.options["history"])).dump(job.folder / "truth.trees")
