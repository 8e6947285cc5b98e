"""Timing the solvers for Table 1 of the LPPH paper."""

import multiprocessing
import platform
import re
import time
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from importlib.metadata import version
from itertools import chain, repeat
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pphscan import __version__
from pphscan.benchmark.coalescent import coalescent_matrix
from pphscan.blocks.identical_snps import NO_SNP, previous_identical
from pphscan.genotypes import Matrix, as_genotypes, pack
from pphscan.options import Timing
from pphscan.runtime.threads import available_cores
from pphscan.solvers.methods import solve
from pphscan.solvers.solution import Solution
from pphscan.solvers.tree import find_tree

DEFAULTS = asdict(Timing())
_WARM_UP_SHAPE = (100, 200)


class _Timing(NamedTuple):
    """How one method did on one matrix of `sites` columns. `status` is None if it never got it."""

    status: str | None = None
    seconds: float | None = None
    log2_solutions: int | None = None
    sites: int | None = None


def time_solvers(settings: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """The rows of `timings.tsv`, one to a case and method. `settings` is the config's `table1`.

    Each matrix is solved as it is, and again without its duplicate columns. A method that hits the
    time limit skips the rest of that size. A wrong answer raises AssertionError.
    """
    for method in settings["methods"]:
        _warm_up(method)  # Compiled once here, for every worker.
    first_seed, limit = settings["seed"], settings["time_limit"]
    for size in settings["grid"]:
        shape = size["individuals"], size["sites"]
        seeds = range(first_seed, first_seed + size["cases"])
        first_seed = seeds.stop
        counts: dict[int, int | None] = {}
        for method in settings["methods"]:
            as_given = _time(method, shape, seeds, limit, distinct=False)
            on_distinct = _time(method, shape, seeds[: len(as_given)], limit, distinct=True)
            for seed, given, distinct in zip(
                seeds, as_given, chain(on_distinct, repeat(_Timing()))
            ):
                count = given.log2_solutions
                if given.status == "solved" and counts.setdefault(seed, count) != count:
                    raise AssertionError(f"{method} counts differently for {shape} and seed {seed}")
                yield {
                    "sites": size["sites"],
                    "individuals": size["individuals"],
                    "method": method,
                    "seed": seed,
                    "status": given.status,
                    "seconds": given.seconds,
                    "log2_solutions": count,
                    "distinct_sites": distinct.sites,
                    "distinct_status": distinct.status,
                    "distinct_seconds": distinct.seconds,
                }


def _time(
    method: str, shape: tuple[int, int], seeds: range, limit: float, distinct: bool
) -> list[_Timing]:
    """The solver works in a process of its own, since a kernel can only be stopped from outside."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    worker = context.Process(target=_work, args=(method, shape, seeds, distinct, sender))
    worker.start()
    sender.close()
    timings: list[_Timing] = []
    try:
        for _ in seeds:
            sites = receiver.recv()
            if not receiver.poll(limit):
                return [*timings, _Timing("time limit", limit, None, sites)]
            seconds, log2_solutions = receiver.recv(), receiver.recv()
            if log2_solutions is None:
                raise AssertionError(f"{method} gave a wrong answer for {shape}")
            timings.append(_Timing("solved", seconds, log2_solutions, sites))
    except EOFError:
        worker.join()
        if (worker.exitcode or 0) > 0:
            raise AssertionError(f"{method} failed on {shape}") from None
        timings.append(_Timing("died"))  # By a signal, as when memory runs out.
    finally:
        worker.kill()
        worker.join()
    return timings


def _work(
    method: str, shape: tuple[int, int], seeds: range, distinct: bool, sender: Connection
) -> None:
    """For each case, send its columns as the clock starts, the seconds, and log2 of the count.

    The last is None for a wrong answer. Checking it does not count against the time limit.
    """
    _warm_up(method)  # A new process has yet to touch its pages.
    for seed in seeds:
        matrix = coalescent_matrix(*shape, seed)
        if distinct:
            matrix = _distinct_columns(matrix)
        sender.send(matrix.shape[1])
        start = time.perf_counter()
        found = solve(matrix, method)
        sender.send(time.perf_counter() - start)
        if found and found.count and _holds(found, matrix):
            sender.send(found.count.bit_length() - 1)
        else:
            sender.send(None)


def _warm_up(method: str) -> None:
    matrix = coalescent_matrix(*_WARM_UP_SHAPE, seed=1)
    solve(matrix, method)
    solve(_distinct_columns(matrix), method)


def _distinct_columns(matrix: Matrix) -> Matrix:
    return np.ascontiguousarray(matrix[:, previous_identical(pack(matrix)) == NO_SNP])


def _holds(found: Solution, matrix: Matrix) -> bool:
    explains = np.array_equal(as_genotypes(found.haplotypes), matrix)
    return explains and find_tree(found.haplotypes, None) is not None


def describe_machine(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The content of `machine.json`: the hardware, the versions, the seed and the time limit."""
    details = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", details.read_text()) if details.exists() else None
    libraries = {name: version(name) for name in ("numba", "numpy", "msprime")}
    return {
        "processor": named[1] if named else platform.processor() or platform.machine(),
        "cores": available_cores(),
        "system": f"{platform.system()} {platform.machine()}",
        "versions": {"pphscan": __version__, "Python": platform.python_version(), **libraries},
        "first_seed": settings["seed"],
        "time_limit": settings["time_limit"],
    }
