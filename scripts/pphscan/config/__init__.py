"""Reading and checking a config, and turning it into the datasets to run."""

import logging
import os
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from pphscan.config.files import check_named_files, groups_of, origin_of_groups, with_files_found
from pphscan.config.keys import checked_section
from pphscan.config.simulated import check_simulation_keys, simulation_files
from pphscan.config.yaml_text import load_as_text, restore_text
from pphscan.errors import InputError, blaming, silenced, some_of
from pphscan.io.paths import as_list, files_read, is_file
from pphscan.options import Filters, Settings, Simulation

__all__ = [
    "RESERVED_NAMES",
    "Settings",
    "as_typed",
    "check_config",
    "check_files",
    "dataset_files",
    "datasets",
    "fit_for_a_name",
    "read_config",
    "with_absolute_paths",
]

RESERVED_NAMES = ("figures", "logs", "report.html", "table1")
# Beside letters and digits. Persian and Indic scripts need the two joiners.
_SIGNS_IN_NAMES = " ._+-\u200c\u200d"
_MOST_NAME_BYTES = 255
_OWN_PARTITIONS = ("pph", "four_gamete", "true_haplotypes")
_SIMULATED_ONLY = {"recombination_rate", "mutation_rate", "population_size", "length"}
_NOT_INHERITED_BY_GROUPS = {
    "groups",
    "group_column",
    "group_size",
    "group_seed",
    "exclude_samples",
    "sweep",
}

log = logging.getLogger(__name__)


def read_config(path: str | Path) -> Settings:
    """A YAML file's keys, with every value still the text that was typed."""
    from pphscan.io.text import read_text  # It needs numpy, which is slow to import.

    with blaming(path):
        config = load_as_text(read_text(os.path.expanduser(path)), str(path))  # noqa: PTH111
        if not isinstance(config, dict):
            raise InputError("a config is a mapping of keys; start it with `datasets:`")
    return config


def as_typed(config: Mapping[str, Any], files: Iterable[str | Path]) -> Settings:
    """A config that Snakemake read from `files`, with names such as 010 as they stand there.

    A module's config may be a part of a file. Numbers among the names that no file explains
    are warned of.
    """
    restored = dict(config)
    for path in reversed(list(dict.fromkeys(files))):  # A later file overrides an earlier one.
        try:
            document = read_config(path)
        except InputError:
            continue  # Snakemake reads more than plain YAML.
        for part in _configs_within(document):
            restored = restore_text(restored, part)
    if numbers := list(_numbers_among_names(restored.get("datasets"))):
        log.warning(
            "the config gives names as numbers (%s), and YAML reads 010 as 8; put names in quotes",
            some_of(numbers),
        )
    return restored


def check_config(given: Mapping[str, Any]) -> Settings:
    """A config in its plain form: numbers as numbers, and `~` and globs as the paths they mean.

    Its keys, its values and the presence of its files are checked, but no file is read.
    """
    config = checked_section(given)
    if not config.get("datasets") and "table1" not in config:
        raise InputError("config: there is nothing to run; give `datasets`, or `table1`, or both")
    for name, settings in config.get("datasets", {}).items():
        _check_dataset(name, settings)
        config["datasets"][name] = with_files_found(settings)
    _without_groups(config)
    return config


def check_files(config: Settings) -> None:
    """Read every list that a checked config names, so that a fault shows before any job starts.

    This is also where the user hears of anything odd in the groups.
    """
    for name, settings in config.get("datasets", {}).items():
        _check_dataset(name, settings)
        check_named_files(name, with_files_found(settings))
    _with_groups(_without_groups(config))


def datasets(config: Settings) -> dict[str, Settings]:
    """The datasets of a checked config by name. Each replicate is one, and so is each group.

    A group follows the dataset that it is part of. Its settings are that dataset's, with its
    members as `samples`, and with `group`: the names of that `dataset` and its own `name`.
    """
    with silenced():
        return _with_groups(_without_groups(config))


def dataset_files(settings: Settings) -> list[str]:
    """Every file that a dataset's matrix depends on."""
    files = files_read(as_list(settings.get("input")), Filters.of(settings))
    return [*files, *as_list(settings.get("groups")), *simulation_files(settings).values()]


def with_absolute_paths(settings: Settings) -> Settings:
    """A dataset's settings for a pipeline that runs in another folder than the user's."""

    def absolute(text: str) -> str:
        return str(Path(text).absolute()) if is_file(text) else text

    changed = with_files_found(settings)
    for key in changed.keys() & {"input", "region"}:
        changed[key] = [absolute(text) for text in as_list(changed[key])]
    for key in changed.keys() & {"samples", "exclude_samples", "groups"}:
        changed[key] = absolute(changed[key])
    if "compare" in changed:
        changed["compare"] = {label: absolute(path) for label, path in changed["compare"].items()}
    for key, path in simulation_files(changed).items():
        changed["simulate"] = changed["simulate"] | {key: absolute(path)}
    return changed


def _configs_within(part: Any) -> Iterator[Settings]:
    """The mappings in a document that have datasets, at any depth."""
    if isinstance(part, dict) and "datasets" in part:
        yield part
    elif isinstance(part, dict):
        for value in part.values():
            yield from _configs_within(value)


def _numbers_among_names(named: Any) -> Iterator[str]:
    for name, settings in named.items() if isinstance(named, dict) else ():
        names = [name]
        for key in ("samples", "exclude_samples") if isinstance(settings, dict) else ():
            given = settings.get(key)
            names += given if isinstance(given, list) else [given]
        yield from (str(name) for name in names if type(name) is int)


def fit_for_a_name(text: str) -> str:
    """The text with `_` for each character that the name of a dataset cannot hold."""
    return "".join(
        sign if sign in _SIGNS_IN_NAMES or unicodedata.category(sign)[0] in "LMN" else "_"
        for sign in text
    )


def _check_name(name: str) -> None:
    if fit_for_a_name(name) != name or name[0] in " .+-" or name in RESERVED_NAMES:
        raise InputError(
            f"{name!r} cannot name a dataset's folder; start with a letter or digit, go on with "
            f"those, spaces and ._+- and avoid {', '.join(RESERVED_NAMES)}"
        )
    if len(name.encode()) > _MOST_NAME_BYTES:
        raise InputError(
            f"{name!r} cannot name a dataset's folder, as it has over {_MOST_NAME_BYTES} bytes; "
            "choose a shorter name"
        )


def _check_dataset(name: str, settings: Settings) -> None:
    """What no key can tell by itself."""
    _check_name(name)
    if ("input" in settings) == ("simulate" in settings):
        raise InputError(f"config key datasets.{name}: give either `input` or `simulate`")
    for label in settings.get("compare", {}):
        if label in _OWN_PARTITIONS or not label.isprintable():
            raise InputError(f"{label!r} cannot name a partition to compare; choose another name")
    swept = settings.get("sweep", {}).keys() - {"replicates", "seed"}
    if "sweep" in settings and not swept:
        raise InputError(
            f"config key datasets.{name}.sweep: give a list of values for at least one parameter"
        )
    if "input" in settings and (fixed := swept & _SIMULATED_ONLY):
        raise InputError(f"dataset {name}: only a simulation can sweep {min(fixed)}; remove it")
    check_simulation_keys(name, settings)


def _without_groups(config: Settings) -> dict[str, Settings]:
    """The config's own datasets, and their replicates."""
    found: dict[str, Settings] = {}
    for given_name, given in config.get("datasets", {}).items():
        for name, settings in _replicates(given_name, given):
            _check_name(name)
            if name in found:
                raise InputError(f"config: a replicate and a dataset are both {name!r}; rename one")
            found[name] = settings
    return found


def _replicates(name: str, settings: Settings) -> Iterator[tuple[str, Settings]]:
    simulation = Simulation.of(settings.get("simulate", {}))
    if simulation.replicates == 1 or "sweep" in settings:
        yield name, settings
        return
    for index in range(simulation.replicates):
        one = {**settings["simulate"], "seed": simulation.seed + index, "replicates": 1}
        yield f"{name}-{index + 1}", {**settings, "simulate": one}


def _with_groups(named: dict[str, Settings]) -> dict[str, Settings]:
    """These datasets, each followed by those of its groups."""
    # Folders whose names differ only in case are one folder on macOS and Windows.
    owners = {name.casefold(): f"the dataset {name!r}" for name in named}
    found = {}
    for name, settings in named.items():
        found[name] = settings
        inherited = {key: settings[key] for key in settings if key not in _NOT_INHERITED_BY_GROUPS}
        for group, members in groups_of(name, settings).items():
            folder = _folder_of_group(name, group)
            if owner := owners.get(folder.casefold()):
                raise InputError(
                    f"{origin_of_groups(settings)}: the group {group!r} and {owner} would share "
                    f"the folder {folder!r}; rename one, or spell them alike if they are one group"
                )
            owners[folder.casefold()] = f"the group {group!r}"
            whose = {"dataset": name, "name": group}
            found[folder] = inherited | {"samples": members, "group": whose}
    return found


def _folder_of_group(dataset: str, group: str) -> str:
    folder = f"{dataset}-{fit_for_a_name(group)[:50]}"
    _check_name(folder)
    if folder != f"{dataset}-{group}":
        log.warning("the group %r cannot name a folder, so its dataset is %r", group, folder)
    return folder
