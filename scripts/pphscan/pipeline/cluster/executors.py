"""Where the jobs of `pphscan run` are to run, and the defaults that Snakemake then gets."""

import io
import shutil
import subprocess
from contextlib import redirect_stderr
from dataclasses import MISSING
from pathlib import Path
from typing import Any, NamedTuple

from pphscan.errors import InputError
from pphscan.home import HOME
from pphscan.runtime.threads import available_cores

PROFILES = HOME / "workflow" / "profiles"
# Snakemake would otherwise use a `profiles/default` of the folder that the user is in.
_NO_WORKFLOW_PROFILE = ["--workflow-profile", "none"]
_LOCAL = (None, "local", "dryrun")
_REFUSED = {
    "slurm-array-jobs": "each job has a request of its own, and an array has one for all",
    "immediate-submit": "most jobs are planned only once the matrix is known",
    "touch": "only its own jobs can make results current",
    "default-storage-provider": "the jobs work on a file system that they share",
}


class Executor(NamedTuple):
    """`words` go to Snakemake: defaults, and then the user's own, which override those.

    `cancel_command` takes the ID of a job that `cluster-generic` submitted.
    """

    words: list[str]
    cancel_command: str | None = None


def choose_executor(out: Path, cores: int | None, slurm: bool, extra: list[str]) -> Executor:
    """The executor that `--slurm`, the words after `--`, or a profile among those names.

    It raises InputError if a run into the folder `out` could not work on it.
    """
    words = [*_NO_WORKFLOW_PROFILE, *(["--executor", "slurm"] if slurm else []), *extra]
    if not slurm and not extra:  # Importing Snakemake would slow the usual run.
        return Executor(["--cores", str(cores or available_cores()), *words])
    options = _as_snakemake_reads(words)
    for flag, reason in _REFUSED.items():
        if options.get(flag.replace("-", "_")):
            raise InputError(
                f"pphscan cannot run with --{flag}, since {reason}; "
                "drop it from the command, or from the profile"
            )
    if options["executor"] in _LOCAL:
        return Executor(["--cores", str(cores or options["cores"] or available_cores()), *words])
    is_slurm = options["executor"] == "slurm"
    for folder in (out, HOME):
        _check_submittable(folder, is_slurm)
    defaults = ["--profile", str(PROFILES / ("slurm" if is_slurm else "cluster"))]
    defaults += ["--cores", str(cores)] if cores else []  # On a cluster, it limits a job's threads.
    if is_slurm and not options["dryrun"] and not _slurm_keeps_accounts():
        defaults += ["--slurm-status-command", "squeue"]
    return Executor(defaults + words, options.get("cluster_generic_cancel_cmd"))


def _as_snakemake_reads(words: list[str]) -> dict[str, Any]:
    """Its options, with those of any profiles that the words name."""
    from snakemake.cli import parse_args

    try:
        with redirect_stderr(io.StringIO()) as said:
            options = vars(parse_args(words)[1])
        return {name: value for name, value in options.items() if value is not MISSING}
    except SystemExit as ending:
        if not ending.code:  # As after --help.
            raise
        complaint = said.getvalue().rpartition("rror: ")[2].strip()
    except Exception as error:
        complaint = str(error)
    if "--executor" in complaint:
        complaint += "; install its plugin beside pphscan: snakemake-executor-plugin-NAME"
    raise InputError(f"Snakemake does not accept the words after --, or their profile: {complaint}")


def _check_submittable(folder: Path, is_slurm: bool) -> None:
    """Snakemake quotes a job's paths by `repr`, and `cluster-generic` puts one in double quotes."""
    quoted = repr(str(folder))
    is_in_double_quotes = quoted.startswith('"') or not is_slurm
    if "\\" in quoted or (is_in_double_quotes and set('$`"') & set(str(folder))):
        raise InputError(
            f"{folder}: Snakemake cannot pass this path to {'Slurm' if is_slurm else 'a cluster'}; "
            "use a folder without backslashes, quotes, $ or control characters"
        )


def _slurm_keeps_accounts() -> bool:
    """If not, Snakemake would ask `sacct` about its jobs for ever."""
    if not shutil.which("sbatch"):
        raise InputError("sbatch is not found; run on a login node of Slurm, or load its module")
    if not shutil.which("sacct"):
        return False
    return subprocess.run(["sacct", "--starttime", "now"], capture_output=True).returncode == 0
