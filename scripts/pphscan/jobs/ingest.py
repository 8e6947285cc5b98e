"""The rule `ingest`."""

from pphscan.dataset.ingest import ingest, ingest_source
from pphscan.dataset.plan import Segment
from pphscan.options import Filters, Simulation
from pphscan.pipeline.job import Job


def run(job: Job) -> None:
    """Read one chunk of the input into bit planes, for the dataset and all its groups."""
    filters, groups = Filters.of(job.options), job.options["members"]
    part = job.folder / "work"
    if simulation := job.options["simulation"]:
        from pphscan.formats.trees import load_trees, open_trees
        from pphscan.studies.simulate import with_errors_and_missing_calls

        truth = open_trees(load_trees(job.made_by("simulate") / "truth.trees"))
        ingest_source(
            with_errors_and_missing_calls(truth, Simulation(**simulation)), filters, part, groups
        )
    else:
        segments = [
            Segment(path, size, offsets and tuple(offsets), lacks_index)
            for path, size, offsets, lacks_index in job.share
        ]
        ingest(segments, job.options["first_input"], filters, part, job.threads, groups)
