# The checked config, and the functions that give rules their inputs and params.

import os
import re
import sys
from contextlib import contextmanager

from snakemake.exceptions import WorkflowError

from pphscan import __version__
from pphscan.errors import InputError, recorded_warnings
from pphscan.options import CLASSICAL_PARTITIONS
from pphscan.config import as_typed, check_config, check_files
from pphscan.pipeline.folder import check_before_run, refresh_indexes, stop_run
from pphscan.pipeline.interpreter import make_python_shell_safe, use_warm_python
from pphscan.pipeline.job import ERROR_MARK, PUBLISHED
from pphscan.pipeline.launch import FILES_CHECKED
from pphscan.pipeline.datasets import plan_datasets, read_shape
from pphscan.pipeline.outcome import announce
from pphscan.pipeline.provenance import renew_token, token_of


@contextmanager
def plain_messages():
    """Print pphscan's warnings, and its errors as those that Snakemake shows without a traceback."""
    try:
        with recorded_warnings() as warnings:
            yield
    except InputError as error:
        raise WorkflowError(f"{ERROR_MARK}{error}") from None
    finally:
        for warning in warnings:
            print(f"pphscan: warning: {warning}", file=sys.stderr)


make_python_shell_safe()

with plain_messages():
    CONFIG = check_config(as_typed(config, workflow.configfiles))
    if workflow.is_main_process and FILES_CHECKED not in os.environ:
        check_files(CONFIG)
    DATASETS = plan_datasets(CONFIG)

RESULTS = Path(CONFIG.get("results", "results"))
FOLDER = RESULTS / "{dataset}"
ENVIRONMENT = "../../envs/pphscan.yaml"
# Where pphscan is a module, those of the workflow around it.
OTHER_RULES = list(workflow.rules)


wildcard_constraints:
    dataset="|".join(map(re.escape, DATASETS)) or "(?!)",
    partition="|".join(CLASSICAL_PARTITIONS),
    chunk=r"\d+",
    batch=r"\d+",


def check_results_folder():
    """Stop before the first job if one would replace a file of the user's."""
    if not workflow.is_main_process:
        return  # This is a job on a cluster, and other jobs are writing.
    own_rules = [rule for rule in workflow.rules if rule not in OTHER_RULES]
    patterns = [pattern for rule in own_rules for pattern in (*rule.output, *rule.log)]
    page = rules.report.output[0]
    with plain_messages():
        check_before_run(Path(page).parent, DATASETS, [page, *rules.report.input], patterns)


def renew_tokens():
    """Have the results redone of which this Snakemake has no true record; see `provenance.py`."""
    if workflow.is_main_process:
        results = Path(rules.report.output[0]).parent
        for name in [*DATASETS, ""]:
            renew_token(token_of(RESULTS / name), results / name)


def token(wildcards):
    """The token of the job's dataset, which its groups share, or else that of the run."""
    name = wildcards.get("dataset")
    return local(str(token_of(RESULTS / DATASETS[name].source if name else RESULTS)))


def made_by(wildcards):
    """A param of every rule, so that a new version or token redoes it whatever its inputs hold."""
    return __version__, Path(token(wildcards)).read_text()


def of_dataset(name):
    """A param that is an attribute of the job's dataset; see `DatasetJobs`."""
    return lambda wildcards: getattr(DATASETS[wildcards.dataset], name)


def datasets_with(name):
    """The datasets for which an attribute is true."""
    return [key for key, dataset in DATASETS.items() if getattr(dataset, name)]


def users_files(paths):
    """Inputs that no rule makes. `local` keeps a module's prefix off them.

    Snakemake would read braces as wildcards, so for such a file only a `stamps` param sees changes.
    """
    return [local(path) for path in paths if "{" not in path and "}" not in path]


def simulated_trees(wildcards):
    """The history of a simulated dataset, which its groups share; nothing for other datasets."""
    dataset = DATASETS[wildcards.dataset]
    return expand(rules.simulate.output, dataset=dataset.source if dataset.simulation else [])


def true_trees(wildcards):
    """The tree sequence behind the dataset, if there is one: simulated, or its input."""
    dataset = DATASETS[wildcards.dataset]
    return simulated_trees(wildcards) or (dataset.inputs if dataset.has_truth else [])


def ingest_inputs(wildcards):
    """The simulated trees, if any, every file that the dataset's options name, and its token."""
    files = users_files(DATASETS[wildcards.dataset].files)
    return simulated_trees(wildcards) + files + [token(wildcards)]


def truth_inputs(wildcards):
    """`true_trees`, as inputs."""
    return simulated_trees(wildcards) or users_files(true_trees(wildcards))


def compare_inputs(wildcards):
    """The true trees, and the user's own partitions."""
    return truth_inputs(wildcards) + users_files(DATASETS[wildcards.dataset].compare.values())


def chunk_segments(wildcards):
    """The stretches of input that one `ingest` job reads."""
    segments = DATASETS[wildcards.dataset].chunks[int(wildcards.chunk)]
    return [tuple(segment) for segment in segments]


def ingested_parts(wildcards):
    """The outputs of `ingest`. A group has no such jobs: it takes those of its dataset."""
    source = DATASETS[wildcards.dataset].source
    return expand(rules.ingest.output, dataset=source, chunk=range(len(DATASETS[source].chunks)))


def matrix_chunks(wildcards):
    """The numbers of the matrix's chunks, which are known only once `matrix` has run."""
    return read_shape(checkpoints.matrix.get(dataset=wildcards.dataset).output.shape).chunks


def per_chunk(pattern):
    """The inputs that gather a file from every chunk of the matrix."""
    return lambda wildcards: expand(
        pattern, dataset=wildcards.dataset, chunk=matrix_chunks(wildcards)
    )


def classical_chunks(wildcards):
    """Every chunk of every classical partition that the dataset asks for."""
    return expand(
        rules.classical.output,
        dataset=wildcards.dataset,
        partition=DATASETS[wildcards.dataset].partitions,
        chunk=matrix_chunks(wildcards),
    )


def batch_cases(wildcards):
    """The cases of one `sweep_batch` job."""
    return DATASETS[wildcards.dataset].sweep_batches[int(wildcards.batch)]


def sweep_source(wildcards):
    """A sweep of files starts from their stored matrix; one of a simulation, from nothing."""
    is_read = DATASETS[wildcards.dataset].inputs
    return expand(rules.matrix.output.genotypes, dataset=wildcards.dataset) if is_read else []


def sweep_batches(wildcards):
    """The outputs of all of a dataset's `sweep_batch` jobs."""
    batches = range(len(DATASETS[wildcards.dataset].sweep_batches))
    return expand(rules.sweep_batch.output, dataset=wildcards.dataset, batch=batches)


def sweep_table(wildcards):
    """`sweep.tsv`, if the dataset has one."""
    is_swept = DATASETS[wildcards.dataset].sweep_batches
    return expand(rules.sweep.output, dataset=wildcards.dataset) if is_swept else []
