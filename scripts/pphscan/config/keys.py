"""Every key of a config: the declared options, and the sections that hold them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from pphscan.errors import InputError, excerpt
from pphscan.options import RUN_OPTIONS, Option, Settings, Simulation, Timing, kinds
from pphscan.options.checks import list_of, name, path
from pphscan.options.declaration import advice_on_key, checked_value


class Section(NamedTuple):
    """A mapping with fixed keys. Each is an option, or is a section itself."""

    help: str
    keys: Mapping[str, "Option | Section | Named | Listed"]
    required: tuple[str, ...] = ()


class Named(NamedTuple):
    """A mapping from names of the user's choice to sections of one kind."""

    help: str
    section: Section


class Listed(NamedTuple):
    """A list of sections of one kind."""

    help: str
    section: Section


def _results_folder(given: Any) -> str:
    folder = path(name(given))
    if "{" in folder or "}" in folder:
        raise InputError("Snakemake reads braces as wildcards; choose a folder without them")
    return folder


# Those that need new trees come first, so that neighbouring cases can share theirs.
SWEPT = {
    "recombination_rate": kinds.SHARE,
    "mutation_rate": kinds.SHARE,
    "population_size": kinds.POSITIVE_COUNT,
    "length": kinds.LENGTH,
    "individuals": kinds.POSITIVE_COUNT,
    "min_maf": kinds.SHARE,
    "max_missing": kinds.SHARE,
    "missing_rate": kinds.SHARE,
    "error_rate": kinds.SHARE,
    "tolerance": kinds.TOLERANCE,
}
SIMULATION = Section("an msprime simulation, in place of `input`", Simulation.declared())
SWEEP = Section(
    "also scan the dataset at every combination of some values",
    {
        "replicates": Option(None, kinds.POSITIVE_COUNT, "runs of each combination"),
        "seed": Option(None, kinds.POSITIVE_COUNT, "the first replicate's seed"),
        **{key: Option(None, kinds.distinct(kind), "values to try") for key, kind in SWEPT.items()},
    },
)
_INPUT = Option(None, kinds.FILES, "one or more files with the same samples", "formats.md")
DATASET = Section(
    "it has either `input` or `simulate`",
    {"input": _INPUT, "simulate": SIMULATION, **RUN_OPTIONS, "sweep": SWEEP},
)
_SIZE = Section(
    "one size of matrix",
    {
        "sites": Option(None, kinds.POSITIVE_COUNT, "its SNPs"),
        "individuals": Option(None, kinds.POSITIVE_COUNT, "its individuals"),
        "cases": Option(None, kinds.POSITIVE_COUNT, "the number of matrices"),
    },
    required=("sites", "individuals", "cases"),
)
_GRID = Listed("a list of sizes, each with `sites`, `individuals` and a number of `cases`", _SIZE)
TABLE1 = Section(
    "time the solvers on simulated matrices", {"grid": _GRID, **Timing.declared()}, ("grid",)
)
CONFIG = Section(
    "give `datasets`, or `table1`, or both",
    {
        "datasets": Named("datasets by name; each name becomes a folder", DATASET),
        "table1": TABLE1,
        "results": Option(
            "results",
            kinds.FILE._replace(check=_results_folder),
            "the output folder under plain `snakemake`; `pphscan run` uses `--out`",
        ),
    },
)


def checked_section(given: Any, section: Section = CONFIG, trail: str = "") -> Settings:
    """A config, or the section that the keys in `trail` lead to, with its values checked."""
    place = f"config key {trail}" if trail else "config"
    mapping = _mapping(given, place)
    for key in mapping:
        if key not in section.keys:
            raise InputError(f"{place}: unknown key {excerpt(key)}; {_advice(str(key), section)}")
    if absent := [key for key in section.required if key not in mapping]:
        raise InputError(f"{place}: the key {absent[0]!r} is missing; add it")
    return {
        key: _checked(value, section.keys[key], f"{trail}.{key}" if trail else key)
        for key, value in mapping.items()
    }


def _checked(given: Any, entry: Option | Section | Named | Listed, trail: str) -> Any:
    place = f"config key {trail}"
    if isinstance(entry, Section):
        return checked_section(given, entry, trail)
    if given is None or (isinstance(given, str) and not given):
        raise InputError(f"{place}: it has no value; give one, or remove the key")
    if isinstance(entry, Named):
        return {
            checked_value(key, name, place): checked_section(value, entry.section, f"{trail}.{key}")
            for key, value in _mapping(given, place).items()
        }
    if isinstance(entry, Listed):
        items = enumerate(checked_value(given, list_of(lambda item: item), place))
        return [checked_section(item, entry.section, f"{trail}.{index}") for index, item in items]
    return checked_value(given, entry.kind.check, place)


def _mapping(given: Any, place: str) -> Mapping[Any, Any]:
    if isinstance(given, Mapping):
        return given
    if given is None or (isinstance(given, str) and not given):
        return {}
    raise InputError(
        f"{place}: {excerpt(given)} stands where keys should; write `key: value` on indented "
        "lines below, with a space after the colon and no dash before the key"
    )


def _advice(unknown: str, section: Section) -> str:
    """The way out of an unknown key, which is often a known one at the wrong depth."""
    if section is not DATASET and unknown in DATASET.keys:
        return "it is a key of a dataset, so indent it directly under a dataset's name"
    if section is DATASET and unknown in SIMULATION.keys:
        return "it is a key of `simulate`, so indent it under that"
    return advice_on_key(unknown, section.keys)
