"""Reading and checking a config, and turning it into the datasets to run."""

import logging
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any

from pphscan.config.files import check_named_files, groups_of, origin_of_groups, with_files_found
from pphscan.config.keys import checked_section
from pphscan.config.simulated import check_simulation_keys
from pphscan.errors import InputError, silenced
from pphscan.options import Settings, Simulation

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
        _check_dataset(name, settings)  # Flags may have been added since.
        check_named_files(name, settings)
    _with_groups(_without_groups(config))


def datasets(config: Settings) -> dict[str, Settings]:
    """The datasets of a checked config by name. Each replicate is one, and so is each group.

    A group follows the dataset that it is part of. Its settings are that dataset's, with its
    members as `samples`, and with `group`: the names of that `dataset` and its own `name`.
    """
    with silenced():
        return _with_groups(_without_groups(config))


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
