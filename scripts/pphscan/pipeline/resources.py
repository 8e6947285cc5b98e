"""What each job asks a scheduler for: memory, time and threads, by the size of its work."""

from typing import NamedTuple

from pphscan.pipeline.plan import Plan, Task
from pphscan.pipeline.shape import SHAPE_FILE, Shape, read_shape

_MB = 1 << 20
# Python with its libraries and a compiler at work, and the minutes that a cold start may take.
_BASE_MB, _BASE_MINUTES = 1000, 10
_THREADED = ("ingest", "scan", "intervals", "describe", "classical", "truth")


class Request(NamedTuple):
    """A job's first request. Memory and time double at each retry."""

    mem_mb: int
    minutes: int
    threads: int


def request(plan: Plan, task: Task, chunk: str = "") -> Request:
    """What the job of this task and chunk asks for."""
    rule = task.stage.rule
    if task.owner not in plan.datasets:
        return Request(2 * _BASE_MB, 60, 1)
    if rule in ("simulate", "ingest", "matrix", "sweep_batch"):
        source = plan.datasets[plan.datasets[task.owner].source]
        size = source.input_mb(chunk if rule == "ingest" else None)
    else:
        shape = _shape(plan, task.owner)
        snps = len(shape.snps(chunk)) if chunk and shape.starts[-1] else shape.starts[-1]
        size = snps * (shape.samples / 4 + 48) / _MB
    threads = 4 if rule in _THREADED and size > 1 else 1
    return Request(int(_BASE_MB + 4 * size), int(_BASE_MINUTES + size / 10), threads)


def _shape(plan: Plan, dataset: str) -> Shape:
    """The size of a dataset's matrix; zero until it is made, as in a dry run.

    Snakemake fails if a resource waits for a checkpoint, but it asks again before each job starts.
    """
    folder = plan.results / plan.tasks[dataset, "matrix"].folder()
    return read_shape(folder) if (folder / SHAPE_FILE).exists() else Shape(0, [0, 0])
