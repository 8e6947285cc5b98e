# The size of each job's work in megabytes, from which its rule asks for memory, time and threads.

from pphscan.pipeline.datasets import Shape, needs, read_shape


def shape_of(dataset):
    """The size of a dataset's matrix; zero until it is made, as in a dry run.

    Snakemake fails if a resource waits for a checkpoint, but it asks again before each job starts.
    """
    [path] = expand(rules.matrix.output.shape, dataset=dataset)
    return read_shape(path) if Path(path).exists() else Shape(samples=0, starts=[0, 0])


def input_mb(wildcards):
    """The input on disk: the job's chunk of it, or else all."""
    source = DATASETS[DATASETS[wildcards.dataset].source]
    chunk = wildcards.get("chunk")
    return source.input_mb(None if chunk is None else int(chunk))


def planes_mb(wildcards):
    """The calls in the job's chunk of the matrix."""
    return shape_of(wildcards.dataset).planes_mb(int(wildcards.chunk))


def sites_mb(wildcards):
    """The table of all the dataset's SNPs."""
    return shape_of(wildcards.dataset).sites_mb()


def chunk_and_sites_mb(wildcards):
    """Both of these."""
    return planes_mb(wildcards) + sites_mb(wildcards)


def matrix_mb(wildcards):
    """All the dataset's calls."""
    shape = shape_of(wildcards.dataset)
    return sum(map(shape.planes_mb, shape.chunks))


def all_sites_mb(wildcards):
    """The largest dataset's table of SNPs."""
    return max((shape_of(name).sites_mb() for name in DATASETS), default=0)


def sweep_mb(wildcards):
    """The largest case of a sweep."""
    return DATASETS[wildcards.dataset].largest_case_mb


def largest_table1_mb(wildcards):
    """The largest matrix that is timed."""
    return max(size["sites"] * size["individuals"] for size in CONFIG["table1"]["grid"]) / 2**20


def up_to(threads, size_mb):
    """So many threads, or one for a small job that other datasets' jobs can run beside."""
    return lambda wildcards: 1 if len(DATASETS) > 1 and size_mb(wildcards) < 2 else threads


def all_cores(wildcards):
    """On a cluster there is no such number, and the scheduler keeps jobs apart."""
    return 1 if workflow.non_local_exec else workflow.cores
