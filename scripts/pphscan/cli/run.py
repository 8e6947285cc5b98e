"""Run the Snakemake pipeline, and write each dataset's results and DIR/report.html.

The same command again resumes, and redoes only what changed. Words after `--` go to Snakemake.

examples:
  pphscan run --demo --out demo
  pphscan run chr*.vcf.gz --name cohort --min-maf 0.01 --phase --out results
  pphscan run --config study.yaml --out study -- --dry-run
"""

import argparse
import os
import re
from pathlib import Path

from pphscan.cli.flags import add_flags, at_least, given_settings
from pphscan.errors import InputError, blaming
from pphscan.home import HOME
from pphscan.io.paths import check_not_overwritten
from pphscan.options import RUN_OPTIONS, Filters, ScanOptions, Settings, Study

_EXTENSIONS = re.compile(
    r"(\.(vcf|bcf|bed|pgen|ped|hmp|ms|trees|raw|012|txt|tsv|csv|b?gz))+$", re.IGNORECASE
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags of `pphscan run`."""
    add = parser.add_argument
    add("input", nargs="*", metavar="INPUT", help="the files of one dataset, with the same samples")
    add("--config", metavar="FILE", help="a YAML file of named datasets, in place of INPUT")
    add("--demo", action="store_true", help="run on simulated data, in place of INPUT")
    add("--out", required=True, type=Path, metavar="DIR", help="the results' folder")
    add("--name", help="the dataset's folder within DIR (default: from the files' names)")
    add(
        "--cores",
        type=at_least(1),
        metavar="N",
        help="cores to use (default: all), or on a cluster the most for a job",
    )
    add("--slurm", action="store_true", help="submit the jobs to Slurm")
    add_flags(parser, Study, Filters, ScanOptions)


def run(arguments: argparse.Namespace) -> None:
    """Check the config and every file that it names, and then start Snakemake."""
    from pphscan.config import check_files, datasets
    from pphscan.config.files import dataset_files, with_absolute_paths
    from pphscan.pipeline.launch import launch

    config, out = _config_of(arguments), arguments.out
    flags = given_settings(arguments, RUN_OPTIONS)
    for name, settings in config.get("datasets", {}).items():
        config["datasets"][name] = with_absolute_paths(settings | flags)
    check_files(config)
    named = datasets(config)
    inputs = [path for settings in named.values() for path in dataset_files(settings)]
    inputs += [path for settings in named.values() for path in settings.get("compare", {}).values()]
    check_not_overwritten(inputs, [out / name for name in [*named, "report.html"]])
    launch(config, named, out, arguments.cores, arguments.slurm, arguments.snakemake)


def _config_of(arguments: argparse.Namespace) -> Settings:
    """The checked config of the input files, of --config or of --demo, as yet without the flags."""
    from pphscan.config import check_config
    from pphscan.config.yaml_text import read_config

    if [bool(arguments.input), bool(arguments.config), arguments.demo].count(True) != 1:
        raise InputError("give input files, or --config FILE, or --demo: one of the three")
    if arguments.input:
        name = arguments.name or _name_of(arguments.input)
        return check_config({"datasets": {name: {"input": arguments.input}}})
    if arguments.name:
        raise InputError("--name goes with input files; a config names its own datasets")
    path = arguments.config or HOME / "config" / "config.yaml"
    with blaming(path):
        return check_config(read_config(path))


def _name_of(inputs: list[str]) -> str:
    """What the files' names share, as far as it can name a folder."""
    from pphscan.config import RESERVED_NAMES, fit_for_a_name

    stems = [_EXTENSIONS.sub("", Path(path).name) for path in inputs]
    shared = os.path.commonprefix(stems)  # noqa: RUF071
    if len(set(stems)) > 1:
        shared = re.sub(r"(?i)(chr(om)?)?\d*$", "", shared)
    name = fit_for_a_name(shared)[:100].strip(" ._+-")
    return name if name and name not in RESERVED_NAMES else "dataset"
