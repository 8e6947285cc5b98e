# The checked config, its plan of tasks, and the functions that give rules their parts of the plan.

import atexit
import os
import re
import secrets
import sys
import zlib
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib.util import find_spec

from snakemake.exceptions import WorkflowError

from pphscan.config import check_config, check_files
from pphscan.config.yaml_text import as_typed
from pphscan.errors import InputError, explain, recorded_warnings
from pphscan.folders import HIDDEN, locks
from pphscan.folders.logs import ERROR_MARK
from pphscan.home import HOME
from pphscan.io.atomic import write_lines
from pphscan.pipeline import stages
from pphscan.pipeline.before_run import prepare
from pphscan.pipeline.cluster.interpreter import make_python_shell_safe
from pphscan.pipeline.cluster.resources import request
from pphscan.pipeline.outcome import closing_lines
from pphscan.pipeline.plan import TABLE1, TOP, Plan
from pphscan.pipeline.shape import read_shape


@contextmanager
def plain_messages():
    """Print pphscan's warnings, and its errors as those that Snakemake shows without a traceback."""
    try:
        with recorded_warnings() as warnings:
            yield
    except (InputError, OSError) as error:
        raise WorkflowError(f"{ERROR_MARK}{explain(error)}") from None
    finally:
        for warning in warnings:
            print(f"pphscan: warning: {warning}", file=sys.stderr)


# `pphscan run` has checked the files already, and holds the lock.
IS_LAUNCHED = locks.RUN in os.environ

with plain_messages():
    CONFIG = check_config(as_typed(config, workflow.configfiles))
    if workflow.is_main_process and not IS_LAUNCHED:
        check_files(CONFIG)

RESULTS = Path(CONFIG.get("results", "results"))
# Jobs use this very Python if it has the libraries, whatever a profile says of conda.
HAS_LIBRARIES = all(map(find_spec, ["matplotlib", "msprime", "numba", "plotly", "pysam", "pysat"]))
PYTHON = sys.executable if HAS_LIBRARIES else "python"
JOB = [PYTHON, str(HOME / "scripts" / "job.py")]
make_python_shell_safe()


def environment(wildcards):
    return None if HAS_LIBRARIES else str(HOME / "envs" / "pphscan.yaml")


@cache
def plan():
    """The tasks. Their folder is taken from an output, since a module may have a prefix."""
    results = Path(rules.matrix.output[0]).parents[3]
    with plain_messages():
        return Plan(CONFIG, results)


@cache
def outdated():
    """The folders that lack this run's results. On a cluster's node, other jobs are writing."""
    with plain_messages():
        return prepare(plan()) if workflow.is_main_process else set()


def lock_results():
    if not IS_LAUNCHED:
        with plain_messages():
            until_exit = ExitStack()
            until_exit.enter_context(locks.only_run_in(plan().results, plan().publishers))
            atexit.register(until_exit.close)


def announce():
    for line in closing_lines(plan().results, plan().publishers[TOP].digest):
        print(line, file=sys.stderr)


def within_results(paths):
    """Inputs that our rules make. `local` keeps a module's prefix from being added twice."""
    return [local(str(plan().results / path)) for path in paths]


def task_of(rule, wildcards):
    owner = wildcards.get("dataset", TOP if rule == "report" else TABLE1)
    task = plan().tasks.get((owner, rule))
    if task is None or task.digest != wildcards.get("digest", task.digest):
        raise WorkflowError(
            f"{ERROR_MARK}the config or an input has changed since this job was submitted; "
            "run the same command again"
        )
    return task


def shape_of(matrix):
    """A matrix's size and chunks, which are known only once its job has run."""
    made = checkpoints.matrix.get(dataset=matrix.owner, digest=matrix.digest)
    with plain_messages():
        return read_shape(Path(made.output[0]))


def earlier_jobs(rule):
    return lambda wildcards: within_results(task_of(rule, wildcards).inputs(shape_of))


def order(rule):
    return lambda wildcards: task_of(rule, wildcards).order(wildcards.get("chunk", ""))


def asked(rule, wildcards):
    return request(plan(), task_of(rule, wildcards), wildcards.get("chunk", ""))


def threads_of(name):
    def threads(wildcards):
        wanted = asked(name, wildcards).threads
        if workflow.non_local_exec:
            return wanted
        if name == "table1":  # Nothing may run beside the timings.
            return workflow.cores
        # Without phasing it gains less from the last core than the jobs beside it do.
        if name == "describe" and not plan().datasets[wildcards.dataset].shows_haplotypes:
            return min(wanted, max((workflow.cores or 1) - 1, 1))
        return wanted

    return threads


def resources_of(rule):
    return {
        "mem_mb": lambda wildcards, attempt: asked(rule, wildcards).mem_mb * 2 ** (attempt - 1),
        "runtime": lambda wildcards, attempt: asked(rule, wildcards).minutes * 2 ** (attempt - 1),
    }


def work_of(stage):
    """A stage's folders, as `Task.folder` spells them. A rule without wildcards can be a target."""
    if stage not in (*stages.STAGES, stages.PUBLISH):
        for owner in (TOP, TABLE1):
            if task := plan().tasks.get((owner, stage.rule)):
                return str(RESULTS / task.folder())
    name = stage.rule + ("-{chunk}" if stage.chunks else "")
    return str(RESULTS / "{dataset}" / HIDDEN / "{digest}" / name)


def output_of(stage):
    """A stage's folder, with what Snakemake's own report is to show of it."""
    folder = directory(work_of(stage))
    if shown := SHOWN.get(stage.rule):
        category = "{dataset}" if stage in stages.STAGES else stage.rule.partition("_")[0]
        return report(folder, patterns=[shown], category=category)
    return temp(folder) if stage.is_temporary else folder


SHOWN = {
    "compare": "{name,comparison}.tsv",
    "truth": "{name}.tsv",
    "sweep": "{name}.tsv",
    "figures": "figures/{name}.svg",
    "table1": "{name}.tsv",
    "table1_figure": "figures/{name}.svg",
    "report": "{name}.html",
}


def publishers(wildcards):
    """The jobs that put results in place. Each folder has the digest of all behind it."""
    return within_results(dict.fromkeys(task.folder() for task in plan().publishers.values()))


def result_files():
    """Each result that can be asked for by name: its folder, and its name within that."""
    return {
        str(Path(owner, name)): (owner, name)
        for owner in plan().publishers
        for name in plan().result_files(owner)
    }


def publisher_of_result(wildcards):
    owner, _ = RESULT_FILES[wildcards.result]
    return [*within_results([plan().publishers[owner].folder()]), time_of_change(owner)]


@cache
def time_of_change(owner):
    """Snakemake takes a file for current if its inputs are only missing, so we give it a new one."""
    path = Path(".snakemake", "pphscan", f"{zlib.crc32(os.fsencode(plan().results / owner)):08x}")
    if owner in outdated() or not path.exists():
        write_lines(path, [secrets.token_hex()])
    return local(str(path))
