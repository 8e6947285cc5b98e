import re

from snakemake.exceptions import WorkflowError

from pphscan import __version__
from pphscan.errors import InputError
from pphscan.pipeline.config import check_config, datasets
from pphscan.pipeline.job import ERROR_MARK
from pphscan.pipeline.layout import Dataset, needs, read_shape

try:
    CONFIG = check_config(config)
except InputError as error:
    raise WorkflowError(f"{ERROR_MARK}{error}") from None

DATASETS = {name: Dataset(settings) for name, settings in datasets(CONFIG).items()}
RESULTS = Path(CONFIG.get("results", "results"))
FOLDER = RESULTS / "{dataset}"
ENVIRONMENT = "../../envs/pphscan.yaml"


wildcard_constraints:
    dataset="|".join(map(re.escape, DATASETS)) or "(?!)",
    chunk=r"\d+",


def of_dataset(name):
    """A param or input that is an attribute of the job's dataset."""
    return lambda wildcards: getattr(DATASETS[wildcards.dataset], name)


def input_mb(wildcards):
    chunk = wildcards.get("chunk")
    return DATASETS[wildcards.dataset].input_mb(chunk and int(chunk))


def chunk_segments(wildcards):
    segments = DATASETS[wildcards.dataset].chunks[int(wildcards.chunk)]
    return [tuple(segment) for segment in segments]


def genotype_sources(wildcards):
    dataset = DATASETS[wildcards.dataset]
    truth = [RESULTS / wildcards.dataset / "truth.trees"] if dataset.simulation else []
    return truth + dataset.files


def ingested_parts(wildcards):
    chunks = range(len(DATASETS[wildcards.dataset].chunks))
    return expand(rules.ingest.output, dataset=wildcards.dataset, chunk=chunks)


def origin(wildcards):
    """What messages about the whole dataset call it."""
    inputs = DATASETS[wildcards.dataset].inputs
    return inputs[0] if len(inputs) == 1 else f"dataset {wildcards.dataset}"


def shape_of(dataset):
    return read_shape(checkpoints.matrix.get(dataset=dataset).output.shape)


def per_chunk(pattern):
    """The inputs that gather a file from every chunk of the matrix."""
    return lambda wildcards: expand(
        pattern, dataset=wildcards.dataset, chunk=shape_of(wildcards.dataset).chunks
    )


def planes_mb(wildcards):
    return shape_of(wildcards.dataset).planes_mb(int(wildcards.chunk))


def sites_mb(wildcards):
    return shape_of(wildcards.dataset).sites_mb()
