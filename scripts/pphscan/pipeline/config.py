"""Checking a config, and turning it into the datasets to run."""

import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import yaml

from pphscan.errors import InputError
from pphscan.io.paths import STANDARD_INPUT, as_list, check_input, files_read, is_file
from pphscan.io.text import read_text
from pphscan.options import Filters, Simulation
from pphscan.pipeline import HOME

Settings = dict[str, Any]

_NAME = re.compile(r"\w[\w .+-]{0,99}")
RESERVED_NAMES = ("figures", "logs", "report.html", "table1")
_OWN_PARTITIONS = ("pph", "four_gamete", "true_haplotypes")
_SIMULATED_ONLY = {"recombination_rate", "mutation_rate", "population_size", "length"}
_EXPONENT = re.compile(r"\d+\.?\d*[eE][-+]?\d+")


def read_config(path: str | Path) -> Settings:
    try:
        config = yaml.safe_load(read_text(str(path)))
    except yaml.YAMLError as error:
        cause = " ".join(str(error).replace('in "<unicode string>", ', "at ").split())
        raise InputError(f"{path}: this is not valid YAML ({cause}); correct it") from None
    if not isinstance(config, dict):
        raise InputError(f"{path}: a config is a mapping of keys; start it with `datasets:`")
    return config


def check_config(given: Mapping[str, Any]) -> Settings:
    """The config in its plain form, if it fits the schema and its files are there."""
    from jsonschema import Draft202012Validator
    from jsonschema.exceptions import best_match

    config = _plain(given)
    schema = yaml.safe_load((HOME / "workflow" / "schemas" / "config.schema.yaml").read_text())
    errors = list(Draft202012Validator(schema).iter_errors(config))
    # A misspelt key also leaves the right one missing, and is the more useful thing to hear.
    misspelt = [error for error in errors if error.validator == "additionalProperties"]
    if error := best_match(misspelt or errors):
        place = ".".join(map(str, error.absolute_path))
        raise InputError(f"{f'config key {place}' if place else 'config'}: {_complaint(error)}")
    for name, settings in config.get("datasets", {}).items():
        _check_dataset(name, settings)
    datasets(config)
    return config


def datasets(config: Settings) -> dict[str, Settings]:
    """The datasets by name; each replicate of a simulation is one."""
    found: dict[str, Settings] = {}
    for given_name, given in config.get("datasets", {}).items():
        for name, settings in _replicates(given_name, given):
            if name in found:
                raise InputError(f"config: a replicate and a dataset are both {name!r}; rename one")
            found[name] = settings
    return found


def dataset_files(settings: Settings) -> list[str]:
    """Every file that a dataset's matrix depends on."""
    return files_read(as_list(settings.get("input")), Filters.of(settings))


def with_absolute_paths(settings: Settings) -> Settings:
    """For a pipeline that runs in another folder than the user's."""

    def absolute(text: str) -> str:
        return str(Path(text).absolute()) if is_file(text) else text

    changed = dict(settings)
    for key in settings.keys() & {"input", "region"}:
        changed[key] = [absolute(text) for text in as_list(settings[key])]
    if isinstance(settings.get("samples"), str):
        changed["samples"] = absolute(settings["samples"])
    if "compare" in settings:
        changed["compare"] = {name: absolute(path) for name, path in settings["compare"].items()}
    return changed


def _replicates(name: str, settings: Settings) -> Iterator[tuple[str, Settings]]:
    simulation = Simulation.of(settings.get("simulate", {}))
    if simulation.replicates == 1 or "sweep" in settings:
        yield name, settings
        return
    for index in range(simulation.replicates):
        one = {**settings["simulate"], "seed": simulation.seed + index, "replicates": 1}
        yield f"{name}-{index + 1}", {**settings, "simulate": one}


def _plain(value: Any, key: str = "") -> Any:
    """Undo YAML's surprises: `1e-8` is text to it, and a contig or sample called 22 a number."""
    if isinstance(value, Mapping):
        return {str(name): _plain(item, str(name)) for name, item in value.items()}
    if isinstance(value, list):
        return [_plain(item, key) for item in value]
    if key in ("input", "region", "samples", "results"):
        return str(value) if type(value) is int else value
    if isinstance(value, str) and _EXPONENT.fullmatch(value):
        value = float(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _complaint(error: Any) -> str:
    if error.validator == "additionalProperties":
        known = list(error.schema["properties"])
        unknown = next(key for key in error.instance if key not in known)
        close = get_close_matches(unknown, known, n=1)
        advice = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(known)}"
        return f"unknown key {unknown!r}; {advice}"
    if error.validator in ("oneOf", "anyOf", "not") and "description" in error.schema:
        return error.schema["description"]
    return error.message


def _check_dataset(name: str, settings: Settings) -> None:
    if not _NAME.fullmatch(name) or name in RESERVED_NAMES:
        raise InputError(
            f"{name!r} cannot name a dataset's folder; use letters, digits, spaces and ._+- "
            f"and avoid {', '.join(RESERVED_NAMES)}"
        )
    inputs, compared = as_list(settings.get("input")), settings.get("compare", {})
    for label in compared:
        if label in _OWN_PARTITIONS or not label.isprintable():
            raise InputError(f"{label!r} cannot name a partition to compare; choose another name")
    if inputs and (fixed := _SIMULATED_ONLY & settings.get("sweep", {}).keys()):
        raise InputError(f"dataset {name}: only a simulation can sweep {min(fixed)}; remove it")
    for path in [*inputs, *compared.values()]:
        check_input(path)
        if path == STANDARD_INPUT or not Path(path).is_file():
            raise InputError(f"{path}: the pipeline reads files; `pphscan scan` can read a pipe")
    places = [Path(path).resolve() for path in inputs]
    if twice := [path for index, path in enumerate(inputs) if places[index] in places[:index]]:
        raise InputError(f"{twice[0]}: this input is given twice; give it once")
