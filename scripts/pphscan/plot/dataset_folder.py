"""Opening a dataset's folder of results: its genotypes, and who is in each of its groups."""

import json
import logging
from pathlib import Path

import numpy as np

from pphscan.dataset.store import Genotypes, load_genotypes
from pphscan.errors import InputError, some_of
from pphscan.folders import HIDDEN
from pphscan.folders.manifest import check_finished, stored_manifest
from pphscan.genotypes import Indices

FILES_READ = (
    "genotypes/meta.json",
    "summary.json",
    "intervals.tsv.gz",
    "blocks.tsv",
    "partitions.tsv",
    "comparison.tsv",
)
EVERYONE = "all"

log = logging.getLogger(__name__)


def open_dataset(folder: Path) -> Genotypes:
    """The genotypes in a folder, which must hold the whole results of one run."""
    check_finished(folder)
    if absent := [name for name in FILES_READ if not (folder / name).is_file()]:
        raise InputError(f"{folder}: {_what_is_amiss(folder, absent)}")
    return load_genotypes(folder / "genotypes")


def _what_is_amiss(folder: Path, absent: list[str]) -> str:
    wanted = "give a dataset's folder from `pphscan run`, such as results/NAME"
    if not folder.is_dir():
        return f"there is no such folder; {wanted}"
    if datasets := sorted(found.parents[1] for found in folder.glob(f"*/{FILES_READ[0]}")):
        some = ", ".join(map(str, datasets[:5])) + ", ..." * (len(datasets) > 5)
        return f"this holds a whole run; give one dataset's folder: {some}"
    if FILES_READ[0] not in absent:
        return f"it has no {absent[0]}; let `pphscan run` finish first"
    if "intervals.tsv.gz" not in absent:
        return (
            "these are the results of `pphscan scan`, which keeps no genotypes; "
            "use `pphscan run` on the input (--region makes it quick), and plot its results"
        )
    return f"it holds no results of pphscan; {wanted}"


def group_members(folder: Path, samples: list[str]) -> dict[str, Indices]:
    """Which of the dataset's `samples` each group has. The first group is EVERYONE."""
    numbers = {sample: number for number, sample in enumerate(samples)}
    members, lost = {EVERYONE: np.arange(len(samples))}, []
    folder = folder.resolve()
    for group, own_folder in _group_folders(folder).items():
        names = _samples_in(own_folder, folder)
        if not names or not numbers.keys() >= set(names):
            lost.append(own_folder.name)
            continue
        if group == EVERYONE:
            log.warning("%r means all samples, so that group is called %r", group, own_folder.name)
        name = own_folder.name if group == EVERYONE else group
        members[name] = np.array([numbers[sample] for sample in names])
    if lost:
        log.warning(
            "%s: groups are left out, since their folders beside it are gone or of another run: "
            "%s; put them back, or run `pphscan run` again",
            *(folder, some_of(lost)),
        )
    return members


def _samples_in(group_folder: Path, dataset_folder: Path) -> list[str]:
    """A group's samples, unless its folder is unreadable or of another run than the dataset's."""
    try:
        manifests = map(stored_manifest, (group_folder, dataset_folder))
        if len({manifest.digest if manifest else "" for manifest in manifests}) > 1:
            return []
        return load_genotypes(group_folder / "genotypes").samples
    except InputError:
        return []


def _group_folders(folder: Path) -> dict[str, Path]:
    if manifest := stored_manifest(folder):
        return {group: folder.parent / name for group, name in manifest.groups.items()}
    prefix, found, doubtful = f"{folder.name}-", {}, []
    for meta in sorted(folder.parent.glob(f"*/{FILES_READ[0]}")):
        sibling = meta.parents[1]
        if not sibling.name.startswith(prefix) or stored_manifest(sibling):
            continue
        sources = _sources_of_matrix(sibling)
        if folder / "work" in sources:
            found[sibling.name.removeprefix(prefix)] = sibling
        elif not sources:
            doubtful.append(sibling.name)
    if doubtful:
        log.warning(
            "%s: nothing says whether %s are its groups, so they are not shown; if they are, run "
            "`pphscan run` again",
            *(folder, some_of(doubtful)),
        )
    return found


def _sources_of_matrix(folder: Path) -> list[Path]:
    """Release 0.2 has no manifests. It made a group's matrix from its dataset's working files."""
    try:
        receipt = json.loads((folder / HIDDEN / "receipts" / "matrix.json").read_bytes())
        return [(folder / path).resolve().parent for path in receipt["inputs"]]
    except (OSError, ValueError, LookupError, TypeError):
        return []
