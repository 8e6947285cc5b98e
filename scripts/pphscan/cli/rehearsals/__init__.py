"""What `pphscan compile` does to reach every kernel: each kind of work, on a few genotypes.

numba compiles a kernel for the types that it is called with, so the rehearsals go through the same
entry points as users do. A new stage that a switch turns on is rehearsed without an edit here.
"""

import argparse
import json
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from pphscan.cli.rehearsals import inputs
from pphscan.cli.rehearsals.inputs import LONG, blocks, on_one_tree, with_calls_set
from pphscan.config import check_config
from pphscan.genotypes import HET, MISSING, Matrix, as_genotypes
from pphscan.jobs import work
from pphscan.options import CLASSICAL_PARTITIONS, Study
from pphscan.pipeline.job import Job, run_job
from pphscan.pipeline.plan import Plan, Task
from pphscan.pipeline.shape import Shape, read_shape

# The exit status of a rehearsal that could not write to the cache.
KERNELS_NOT_SAVED = 3

_EVERY_OUTPUT = {
    **{key: True for key, option in Study.declared().items() if option.default is False},
    "partitions": list(CLASSICAL_PARTITIONS),
}
_SIMULATION = {"individuals": inputs.N_SAMPLES, "length": 50_000}
_NOISE = {"missing_rate": 0.05, "error_rate": 0.01}


def _command(name: str, *words: object) -> None:
    module, parser = import_module(f"pphscan.cli.{name}"), argparse.ArgumentParser()
    module.add_arguments(parser)
    module.run(parser.parse_args(map(str, words)))


def _run(folder: Path, **settings: Any) -> Path:
    """Do one dataset's jobs, with every output, as Snakemake would. It gives their results."""
    plan = Plan(check_config({"datasets": {"rehearsal": _EVERY_OUTPUT | settings}}), folder)

    def shape_of(matrix: Task) -> Shape:
        return read_shape(folder / matrix.folder())

    for task in (task for task in plan.tasks.values() if task.owner):
        for chunk in task.chunk_names(shape_of):
            earlier = [folder / needed for needed in task.inputs(shape_of)]
            order, output = json.loads(task.order(chunk)), folder / task.folder(chunk)
            if not run_job(Job(**order, inputs=earlier, output=output, threads=1), work):
                raise SystemExit(1)  # The job has printed the cause.
    return folder / "rehearsal"


def _solve(folder: Path, matrix: Matrix, *words: object) -> None:
    path = inputs.write_text_matrix(folder / "matrix.txt", matrix)
    _command("solve", path, "--coding", "pph", *words)


def _tolerance(folder: Path) -> None:
    _run(folder, simulate=_SIMULATION | _NOISE, tolerance=2)
    with_errors = with_calls_set(as_genotypes(on_one_tree(20)), HET, 0.01)
    for allowed in (1, 8):
        _solve(folder, with_errors, "--tolerance", allowed)
    vcf = inputs.write_vcf(folder / "calls.vcf", blocks())
    _command("scan", vcf, "--tolerance", 1, "--out", folder / "scan")


def _complete_calls(folder: Path) -> None:
    results = _run(folder, input=str(inputs.write_vcf(folder / "calls.vcf", blocks())))
    for pairs in ("dprime", "conflicts"):
        words = "--region", "1:1-3000", "--pairs", pairs, "--out", folder / "region.png"
        _command("plot", results, *words)


def _missing_calls(folder: Path) -> None:
    vcf = inputs.write_vcf(folder / "calls.vcf", with_calls_set(blocks(), MISSING, 0.1))
    _run(folder, input=str(vcf), root="ref")


def _known_phase(folder: Path) -> None:
    _run(folder, simulate=_SIMULATION, use_phase=True, sweep={"missing_rate": [0.05]})


def _formats(folder: Path) -> None:
    from pphscan.benchmark.inputs import write_bed

    matrix = blocks()[:, :20]
    vcfs = [inputs.write_vcf(folder / f"{keys}.vcf", matrix, keys) for keys in (False, True)]
    phased = [*vcfs, *map(inputs.write_bcf, vcfs)]
    bed = write_bed(folder / "calls.bed", matrix, matrix.shape[1])
    text = inputs.write_text_matrix(folder / "calls.txt", matrix)
    for path in phased:
        _command("scan", path, "--use-phase", "--out", folder / "scan")
    for path in (*phased, bed):
        _command("scan", path, "--exclude-samples", inputs.SAMPLES[1], "--out", folder / "scan")
    _command("scan", text, "--out", folder / "scan")


def _method(name: str, folder: Path) -> None:
    haplotypes = on_one_tree(30)
    matrix = haplotypes if name in ("gusfield", "idpp") else as_genotypes(haplotypes)
    if name in ("idpp", "sat"):
        matrix = with_calls_set(matrix, MISSING, 0.2)
    _solve(folder, matrix, "--method", name, "--root", "zero")
    if name != "idpp":
        _solve(folder, matrix, "--method", name)


def _hard_matrices(folder: Path) -> None:
    _solve(folder, blocks()[:, :30])  # It has no solution.
    _solve(folder, as_genotypes(on_one_tree(6)), "--max-leaves", 4)
    _solve(folder, with_calls_set(as_genotypes(on_one_tree(4))[:4], MISSING, 0.2), "--all")
    _solve(folder, with_calls_set(as_genotypes(on_one_tree(LONG)), MISSING, 0.1))
    for seed in range(20):  # Only a few of these get past the shortcuts, to the SAT solver.
        _solve(folder, with_calls_set(as_genotypes(on_one_tree(30, seed)), MISSING, 0.8))


# The longest come first, so that the cores finish together.
REHEARSALS: dict[str, Callable[[Path], None]] = {
    "a tolerance": _tolerance,
    "complete calls": _complete_calls,
    "the formats": _formats,
    **{
        name: partial(_method, name) for name in ("gpph", "dpph", "idpp", "gusfield", "lpph", "sat")
    },
    "missing calls": _missing_calls,
    "known phase": _known_phase,
    "hard matrices": _hard_matrices,
}
