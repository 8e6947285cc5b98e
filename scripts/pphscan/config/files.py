"""The files that a dataset's settings name: finding them, and reading them before any job does."""

import glob
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from pphscan.config.simulated import (
    check_simulation_files,
    groups_of_demes,
    simulated_samples,
    simulation_files,
)
from pphscan.errors import InputError, blaming, silenced, some_of
from pphscan.io.paths import STANDARD_INPUT, as_list, check_input, files_read, is_file
from pphscan.options import Filters, ScanOptions, Settings, Simulation
from pphscan.tolerance import tolerance_count

if TYPE_CHECKING:
    from pphscan.formats.records import Source

_INDEX_SUFFIXES = (".tbi", ".csi")
_LIST_SUFFIXES = (".bed", ".txt", ".tsv", ".csv", ".det", ".list", ".regions", ".gz", ".xlsx")


def with_files_found(settings: Settings) -> Settings:
    """A dataset's settings with globs replaced by the files they match. Its files must exist."""
    found = _with_paths(settings, _matches)
    _check_present(found)
    return found


def with_absolute_paths(settings: Settings) -> Settings:
    """A dataset's settings for a pipeline that runs in another folder than the user's."""
    return _with_paths(
        with_files_found(settings),
        lambda text: [str(Path(text).absolute()) if is_file(text) else text],
    )


def dataset_files(settings: Settings) -> list[str]:
    """Every file that a dataset's matrix depends on."""
    files = files_read(as_list(settings.get("input")), Filters.of(settings))
    return [*files, *as_list(settings.get("groups")), *simulation_files(settings).values()]


def check_named_files(name: str, settings: Settings) -> None:
    """Read the files that a dataset names. Its jobs will give any warnings about its lists."""
    if simulation_files(settings):
        check_simulation_files(name, settings)
    if not settings.keys() & {"region", "compare", "samples", "exclude_samples", "tolerance"}:
        return
    from pphscan.dataset.regions import Regions, read_partition_file
    from pphscan.dataset.samples import choose_samples

    filters = Filters.of(settings)
    with silenced():
        Regions(filters.region or [])
        for path in settings.get("compare", {}).values():
            read_partition_file(path)
        absent_files = list(filter(_is_absent_file, as_list(filters.region)))
        if not absent_files and not settings.keys() & {"samples", "exclude_samples", "tolerance"}:
            return
        with _first_source(name, settings) as source:
            _check_are_contigs(absent_files, source)
            _check_tolerance(settings, len(choose_samples(source, filters)))


def groups_of(name: str, settings: Settings) -> dict[str, list[str]]:
    """The members of each of a dataset's groups, after any draw.

    They are those of the file `groups`, or else the demes of a simulation.
    """
    demes = groups_of_demes(settings)
    if "groups" not in settings:
        needing_a_file = {"group_column"} if demes else {"group_column", "group_size"}
        if keys := settings.keys() & needing_a_file:
            raise InputError(f"dataset {name}: {min(keys)} needs groups; name their file")
        if not demes:
            return {}
    from pphscan.dataset.groups import among_chosen, draw_groups, read_groups
    from pphscan.dataset.samples import choose_samples

    with silenced(), _first_source(name, settings) as source:
        chosen = choose_samples(source, Filters.of(settings))
    if "groups" in settings:
        groups = read_groups(settings["groups"], source, chosen, settings.get("group_column"))
    else:
        groups = among_chosen(demes, chosen, origin_of_groups(settings))
    with blaming(origin_of_groups(settings)):
        groups = draw_groups(groups, settings.get("group_size"), settings.get("group_seed", 1))
    for group, members in groups.items():
        with blaming(f"{origin_of_groups(settings)}: group {group!r}"):
            _check_tolerance(settings, len(members))
    return groups


def origin_of_groups(settings: Settings) -> str:
    """The file that names a dataset's groups."""
    return settings.get("groups") or settings["simulate"]["demography"]


def _with_paths(settings: Settings, paths_of: Callable[[str], list[str]]) -> Settings:
    """The settings, with the paths that it stands for in place of each text that may be one."""

    def only(text: str) -> str:
        paths = paths_of(text)
        if len(paths) > 1:
            raise InputError(f"{text}: it matches several files ({some_of(paths)}); name one")
        return paths[0]

    changed = dict(settings)
    for key, given in settings.items():
        if key in ("input", "region"):
            paths = [path for text in as_list(given) for path in paths_of(text)]
            changed[key] = given if paths == as_list(given) else paths
        elif key in ("samples", "exclude_samples", "groups") and isinstance(given, str):
            changed[key] = only(given)
        elif key == "compare":
            changed[key] = {label: only(path) for label, path in given.items()}
    for key, path in simulation_files(settings).items():
        changed["simulate"] = changed["simulate"] | {key: only(path)}
    return changed


def _matches(text: str) -> list[str]:
    """The files that a glob matches, with chr2 before chr10. Any other text stays as it is."""
    if not re.search(r"[*?[]", text) or is_file(text):
        return [text]
    paths = glob.glob(text, recursive=True)  # noqa: PTH207
    files = [path for path in paths if is_file(path) and not path.endswith(_INDEX_SUFFIXES)]
    return sorted(files, key=_natural_order) or [text]


def _natural_order(path: str) -> list[str | int]:
    pieces = re.split(r"(\d+)", path)
    return [int(piece) if index % 2 else piece for index, piece in enumerate(pieces)]


def _check_present(settings: Settings) -> None:
    inputs = as_list(settings.get("input"))
    for path in inputs:
        check_input(path)
    for path in [*dataset_files(settings), *settings.get("compare", {}).values()]:
        if path != STANDARD_INPUT and not is_file(path):
            raise InputError(f"{path}: no such file; check the path")
        if path == STANDARD_INPUT or not Path(path).is_file():
            raise InputError(f"{path}: the pipeline reads files; `pphscan scan` can read a pipe")
    seen = set()
    for path in inputs:
        if (place := Path(path).resolve()) in seen:
            raise InputError(f"{path}: this input is given twice; give it once")
        seen.add(place)


@contextmanager
def _first_source(name: str, settings: Settings) -> Iterator["Source"]:
    """What fixes a dataset's samples: its first input, or the simulation that is yet to run."""
    from pphscan.formats.records import Source
    from pphscan.formats.sources import open_source

    if "input" in settings:
        with open_source(as_list(settings["input"])[0], Filters.of(settings)) as source:
            yield source
    else:
        samples = simulated_samples(Simulation.of(settings["simulate"]))
        with blaming(f"dataset {name}"):
            yield Source(samples, ["1"], lambda _: iter(()))


def _is_absent_file(region: str) -> bool:
    """Whether a region that is no file looks more like a path than like a contig."""
    is_in_folder = "/" in region and os.path.isdir(region.rpartition("/")[0])  # noqa: PTH112
    is_like_path = region.startswith(("/", "~")) or region.lower().endswith(_LIST_SUFFIXES)
    return (is_in_folder or is_like_path) and not is_file(region)


def _check_are_contigs(absent_files: list[str], source: "Source") -> None:
    for text in absent_files:
        if text not in source.contigs:
            raise InputError(f"unknown region {text!r}: no such file or contig; check the path")


def _check_tolerance(settings: Settings, n_samples: int) -> None:
    individuals = 2 * n_samples if settings.get("use_phase") else n_samples
    tolerance_count(ScanOptions.of(settings).tolerance, individuals)
