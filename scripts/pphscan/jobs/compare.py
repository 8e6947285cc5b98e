"""The rule `compare`."""

from pphscan.io.atomic import write_lines
from pphscan.io.tables import write_table
from pphscan.jobs.inputs import findings_of, genotypes_of, rho_of, true_trees_of
from pphscan.options import ScanOptions
from pphscan.outputs.tracks import write_tracks
from pphscan.pipeline.job import Job
from pphscan.studies.classical.candidates import join_candidates
from pphscan.studies.compare import compare, partition_lines
from pphscan.studies.partitions import own_partitions, users_partitions


def run(job: Job) -> None:
    """Write the tracks for other tools, and compare the other partitions with the PPH blocks."""
    genotypes, findings, options = genotypes_of(job), findings_of(job), ScanOptions.of(job.options)
    write_tracks(genotypes, findings, job.folder)
    truth = None
    if trees := true_trees_of(job):
        from pphscan.formats.trees import load_trees
        from pphscan.studies.truth import Truth

        truth = Truth(load_trees(trees), genotypes, options.root)
    chunks = job.kept_by("classical")
    classical = {
        name: join_candidates(found for partition, found in chunks if partition == name)
        for name in dict(chunks)
    }
    own = own_partitions(genotypes, findings, options, truth, classical)
    files = users_partitions(genotypes, job.options["compare"] or {}, own)
    partitions = own | files
    job.keep(partitions)
    write_lines(job.folder / "partitions.tsv", partition_lines(genotypes, partitions))
    comparison = compare(genotypes, findings, partitions, files, rho_of(job))
    write_table(job.folder / "comparison.tsv", comparison)
