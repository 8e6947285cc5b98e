"""A folder's manifest: which of its files are pphscan's, and which run made them."""

import json
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from pphscan import __version__
from pphscan.errors import InputError
from pphscan.folders import HIDDEN, earlier_releases
from pphscan.folders.fingerprints import Fingerprint, listed_files, listed_folders
from pphscan.io.atomic import write_lines

FORMAT_VERSION = 1
NAME = "pphscan-manifest.json"
# The report has its own, since `pphscan scan` may write into the same folder.
REPORT_MANIFEST = f"logs/{NAME}"
# In a job's folder: the files that only later jobs need.
WORK = "work/"


@dataclass
class Manifest:
    """It is stored as `name` within `folder`.

    files: each result's fingerprint. While results are replaced, the old and the new one
    digest: that of the job that put them in place; None while they are replaced
    dataset, group_of: the dataset's name and, for a group, that of the dataset that it is part of
    groups: the datasets that its own groups became, by the groups' names
    covered: for the report, the `digest` of each folder that it shows
    messages: the notes and warnings of the jobs behind the results
    """

    folder: Path
    name: str = NAME
    files: dict[str, list[Fingerprint]] = field(default_factory=dict)
    digest: str | None = ""
    dataset: str | None = None
    group_of: str | None = None
    groups: dict[str, str] = field(default_factory=dict)
    covered: dict[str, str] = field(default_factory=dict)
    messages: list[str] = field(default_factory=list)

    @property
    def path(self) -> Path:
        """Where it is stored."""
        return self.folder / self.name

    def save(self) -> None:
        """Write it, in place of the folder's earlier one."""
        stored = {"format_version": FORMAT_VERSION, "pphscan": __version__, **asdict(self)}
        del stored["folder"], stored["name"]
        write_lines(self.path, [json.dumps(stored), "\n"])

    def vouches_for(self, name: str) -> bool:
        """Whether pphscan wrote this file, and nobody has changed it since."""
        return any(mark.matches(self.folder / name) for mark in self.files.get(name, ()))

    def check_replaceable(self, names: Iterable[str], changing: Iterable[str] = ()) -> None:
        """Raise InputError if writing these files would replace one of the user's.

        So does an index of the user's whose file is new or `changing`, as it would then be wrong.
        """
        names = list(names)
        new = [name for name in names if name not in self.files]
        names += [index for name in (*new, *changing) for index in indexes_of(name)]
        folders = {self.folder / parent for name in names for parent in Path(name).parents}
        foreign = [path for path in folders if os.path.lexists(path) and not path.is_dir()]
        foreign += [
            self.folder / name
            for name in names
            if os.path.lexists(self.folder / name) and not self.vouches_for(name)
        ]
        if foreign:
            is_edited = os.path.relpath(min(foreign), self.folder) in self.files
            raise in_the_way(sorted(set(foreign)), is_edited)


def in_the_way(paths: list[Path], is_edited: bool = False) -> InputError:
    """The one message for all the user's files that results would replace."""
    first, *others = (path.absolute() for path in paths)
    cause = "pphscan did not write this file"
    if is_edited:
        cause = "this file has changed since pphscan wrote it"
    also = ", ".join(os.path.relpath(path, first.parent) for path in others)
    return InputError(
        f"{first}: {cause}, and a result would replace it; move or remove it, or choose "
        "another folder for the results" + (f". The same goes for {also}" if also else "")
    )


def stored_manifest(folder: Path, name: str = NAME) -> Manifest | None:
    """A folder's manifest, if it has one."""
    try:
        stored = json.loads((folder / name).read_text(encoding="utf-8"))
        if stored.pop("format_version") > FORMAT_VERSION:
            raise InputError(f"{folder}: pphscan {stored['pphscan']} made this; use that version")
        del stored["pphscan"]
        files = {path: [Fingerprint(*m) for m in marks] for path, marks in stored["files"].items()}
        return Manifest(folder, name, **stored | {"files": files})
    except (FileNotFoundError, NotADirectoryError):
        return None
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError):
        raise in_the_way([folder / name], is_edited=True) from None


def read_manifest(folder: Path, name: str = NAME) -> Manifest:
    """A folder's manifest. Without a stored one, it lists the files that are known otherwise."""
    if stored := stored_manifest(folder, name):
        return stored
    manifest = Manifest(folder, name)
    is_report = name == REPORT_MANIFEST
    for path in earlier_releases.files_in(folder, is_report):
        manifest.files[path] = [Fingerprint.of(folder / path)]
    if manifest.files:
        # Kept now, since our jobs are about to replace the logs that tell of those files.
        manifest.save()
    for job in listed_folders(folder / HIDDEN):
        if is_report == (job.name == "report"):
            with suppress(OSError, ValueError):
                for path, mark in results_of(job).items():
                    manifest.files.setdefault(path, []).append(mark)
    return manifest


def results_of(job_folder: Path) -> dict[str, Fingerprint]:
    """The files of a finished job that are for users."""
    files = listed_files(job_folder).items()
    return {name: mark for name, mark in files if not name.startswith(WORK)}


def check_finished(folder: Path) -> None:
    """Raise InputError if a run was killed while it replaced the results in a dataset's folder."""
    if (manifest := stored_manifest(folder)) and manifest.digest is None:
        raise InputError(
            f"{folder}: a run was stopped while it replaced these results, so they are of two "
            "runs; run its command again"
        )


def indexes_of(name: str) -> list[str]:
    """The names that a result's index may have."""
    return [f"{name}.tbi", f"{name}.csi"] if name.endswith(".gz") else []
