"""What each job asks a scheduler for: memory, time and threads, by the size of its work.

The tables hold what jobs were measured to use, and `request` adds the margins. The benchmark group
`requests` compares the two.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pphscan.dataset.parts import SITES_FILE
from pphscan.dataset.plane_files import PLANES_FILE
from pphscan.formats.records import SITE
from pphscan.pipeline.datasets import Dataset
from pphscan.pipeline.plan import TOP, Plan, Task
from pphscan.pipeline.shape import SHAPE_FILE, read_shape
from pphscan.pipeline.stages import OF_MATRIX

_MB = 1 << 20
# For Python with its libraries, the compiler of kernels, and the Snakemake that starts the job.
_BASE_MB, _BASE_MINUTES = 1000, 10
_MEMORY_MARGIN, _TIME_MARGIN = 1.5, 3
_THREADS, _SPEEDUP = 4, 2
# Less work than this takes one thread, so that other jobs can run beside it.
_SECONDS_FOR_THREADS, _SECONDS_AMONG_DATASETS = 0.2, 2


class _Cost(NamedTuple):
    """The memory for each SNP of the dataset, and the CPU time for each SNP and call of the job.

    It counts only if the dataset's attribute `when` is true, and from `least_individuals` on.
    """

    rule: str
    snp_bytes: float
    snp_microseconds: float
    call_nanoseconds: float
    when: str | None = None
    least_individuals: int = 0
    fixed_mb: float = 0
    has_threads: bool = False
    phases: bool = False


_COSTS = (
    _Cost("matrix", 100, 0.5, 1),
    _Cost("scan", 10, 5, 10, has_threads=True),
    _Cost("scan", 0, 60, 400, "is_tolerant", fixed_mb=100),
    # With so many individuals, the search may use up the default budget at every SNP.
    _Cost("scan", 0, 0, 2400, "is_tolerant", least_individuals=10_000),
    _Cost("intervals", 90, 1.5, 0, has_threads=True),
    _Cost("intervals", 20, 20, 130, "is_tolerant", fixed_mb=100),
    _Cost("intervals", 0, 0, 700, "is_tolerant", least_individuals=10_000),
    _Cost("set_aside", 50, 1, 2),
    _Cost("recombination", 10, 50, 2, fixed_mb=100, has_threads=True),
    _Cost("rho_track", 70, 2, 0),
    _Cost("describe", 40, 20, 10, has_threads=True),
    _Cost("describe", 0, 100, 1300, "shows_haplotypes", phases=True),
    _Cost("describe", 0, 0, 0, "writes_trees", fixed_mb=600),
    _Cost("blocks", 70, 2, 0),
    _Cost("phase", 50, 5, 55),
    _Cost("haplotypes", 50, 7, 17),
    _Cost("classical", 10, 80, 10, has_threads=True),
    _Cost("compare", 85, 3, 4),
    _Cost("compare", 50, 2, 0, "partitions"),
    _Cost("compare", 0, 20, 20, "has_truth"),
    _Cost("truth", 70, 100, 1000, has_threads=True, phases=True),
    _Cost("ld_decay", 30, 2, 17),
    _Cost("figures", 100, 0.5, 0),
    _Cost("report", 95, 0.5, 0),
    _Cost("publish", 0, 0, 0),
)
# For a rule that is in neither table: as dear as the dearest of its kind.
_OTHER_CHUNK = _Cost("", 100, 120, 1300, has_threads=True, phases=True)
_OTHER_WHOLE = _Cost("", 150, 20, 55)

# For each megabyte of input, or of a simulation's trees: megabytes and CPU seconds.
_INPUT_COSTS = {
    "simulate": (7, 2),
    "ingest": (2, 0.2),
    "sweep_batch": (7, 16),
    "sweep": (0, 0),
    "table1": (14, 0.5),
    "table1_figure": (0, 0),
}
# `ingest` holds only a few buffers of these formats. Any other it may unpack and hold whole.
_STREAMED = re.compile(r"(?i)\.(vcf|bcf|bed|pgen)(\.b?gz)?$")
_GZIP_RATIO = 20


class Request(NamedTuple):
    """A job's first request. Memory and time double at each retry."""

    mem_mb: int
    minutes: int
    threads: int


class _Need(NamedTuple):
    megabytes: float
    seconds: float
    has_threads: bool = False


class _Size(NamedTuple):
    """A matrix, and the number of its SNPs that one job works on."""

    individuals: int = 0
    snps: int = 0
    own_snps: int = 0


def request(plan: Plan, task: Task, chunk: str = "") -> Request:
    """What the job of this task and chunk asks for.

    Until the jobs before it have run, as in a dry run, that may be only the least request.
    Snakemake asks again before each job starts.
    """
    if task.stage.rule in _INPUT_COSTS:
        needs = [_need_by_input(plan.datasets.get(task.owner), task, chunk)]
    else:
        datasets = plan.datasets if task.owner == TOP else plan.datasets.keys() & {task.owner}
        needs = [_need_by_matrix(plan, plan.datasets[name], task, chunk) for name in datasets]
    megabytes = max((need.megabytes for need in needs), default=0)
    seconds = sum(need.seconds for need in needs)
    least = _SECONDS_AMONG_DATASETS if len(plan.datasets) > 1 else _SECONDS_FOR_THREADS
    has_threads = seconds > least and all(need.has_threads for need in needs)
    minutes = seconds / 60 / (_SPEEDUP if has_threads else 1)
    return Request(
        round(_BASE_MB + _MEMORY_MARGIN * megabytes),
        round(_BASE_MINUTES + _TIME_MARGIN * minutes),
        _THREADS if has_threads else 1,
    )


def _need_by_input(dataset: Dataset | None, task: Task, chunk: str) -> _Need:
    rule = task.stage.rule
    if dataset is None:
        grid = task.options.get("grid", [])
        sizes = [(size["sites"] * size["individuals"] / _MB, size["cases"]) for size in grid]
        held, read = max(sizes, default=(0, 0))[0], sum(mb * cases for mb, cases in sizes)
    elif rule == "sweep_batch":
        held = dataset.largest_case_mb
        read = held * len(task.chunks[chunk])
    elif rule == "ingest" and dataset.inputs:
        held, read = _held_and_read_mb(dataset, chunk)
    else:
        held = read = dataset.input_mb()
    megabytes, seconds = _INPUT_COSTS[rule]
    return _Need(megabytes * held, seconds * read, has_threads=rule == "ingest")


def _held_and_read_mb(dataset: Dataset, chunk: str) -> tuple[float, float]:
    held, read = 0.0, 0.0
    for segment in dataset.input_chunks[chunk]:
        size = segment.size / _MB
        if not segment.offsets and not _STREAMED.search(segment.path):
            size *= _GZIP_RATIO if segment.path.lower().endswith("gz") else 1
            held = max(held, size)
        read += size
    return held, read


def _need_by_matrix(plan: Plan, dataset: Dataset, task: Task, chunk: str) -> _Need:
    if task.stage.rule == "matrix":
        size = _size_of_parts(plan, task)
    else:
        size = _size_of_matrix(plan, dataset, chunk)
    costs = list(_costs_of(task, dataset, size))
    megabytes = sum(cost.fixed_mb + cost.snp_bytes * size.snps / _MB for cost in costs)
    if task.stage.rule in ("compare", "truth") and dataset.has_truth:
        megabytes += _INPUT_COSTS["ingest"][0] * dataset.input_mb()  # The true trees.
    if any(cost.phases for cost in costs):
        megabytes += _THREADS * _phasing_mb(size)
    snp_seconds = sum(
        cost.snp_microseconds / 1e6 + cost.call_nanoseconds / 1e9 * size.individuals
        for cost in costs
    )
    return _Need(megabytes, snp_seconds * size.own_snps, any(cost.has_threads for cost in costs))


def _costs_of(task: Task, dataset: Dataset, size: _Size) -> Iterator[_Cost]:
    listed = [cost for cost in _COSTS if cost.rule == task.stage.rule]
    for cost in listed or [_OTHER_CHUNK if task.stage.chunks == OF_MATRIX else _OTHER_WHOLE]:
        if (cost.when is None or dataset[cost.when]) and size.individuals >= cost.least_individuals:
            yield cost


def _phasing_mb(size: _Size) -> float:
    """A thread phases one window of SNPs, which is shorter the more individuals there are."""
    window = min(max(100_000_000 // max(size.individuals, 1), 1536), 4608, size.snps)
    return 3.5 * size.individuals * window / _MB


def _size_of_matrix(plan: Plan, dataset: Dataset, chunk: str) -> _Size:
    folder = plan.results / plan.tasks[dataset.name, "matrix"].folder()
    if not (folder / SHAPE_FILE).exists():
        return _Size()
    shape = read_shape(folder)
    snps = shape.starts[-1]
    return _Size(shape.samples, snps, len(shape.snps(chunk)) if chunk else snps)


def _size_of_parts(plan: Plan, matrix: Task) -> _Size:
    """From what `ingest` wrote, since the bytes of an input say little of its SNPs."""
    [ingest] = matrix.needs
    folders = [plan.results / ingest.folder(chunk) / "work" for chunk in ingest.chunks]

    def bytes_of(name: str) -> int:
        return sum(path.stat().st_size for folder in folders for path in folder.glob(name))

    snps = bytes_of(SITES_FILE) // SITE.itemsize
    return _Size(4 * bytes_of(PLANES_FILE) // max(snps, 1), snps, snps)
