"""Putting finished work in place of a folder's results, and removing what it outdates."""

import logging
import os
import re
import shutil
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pphscan.errors import InputError
from pphscan.folders import HIDDEN, REPORT, logs
from pphscan.folders.fingerprints import DRAFT_MARK
from pphscan.folders.manifest import REPORT_MANIFEST, Manifest, read_manifest, results_of
from pphscan.io.atomic import atomic, remove

_DIGEST = re.compile(r"[0-9a-f]{16}")

log = logging.getLogger(__name__)


class Replacement:
    """One folder's change to the results in the folders of some jobs.

    Making it raises InputError if that would replace a file of the user's.
    """

    def __init__(self, new: Manifest, job_folders: Iterable[Path]) -> None:
        self.new, self.old = new, read_manifest(new.folder, new.name)
        self.sources: dict[str, Path] = {}
        for job in job_folders:
            for name, mark in results_of(job).items():
                if not mark.matches(job / name):
                    raise InputError(f"{new.folder / name}: it changed during the run; run again")
                self.sources[name], new.files[name] = job / name, [mark]
        changing = [
            name for name, [mark] in new.files.items() if not mark.matches(new.folder / name)
        ]
        self.old.check_replaceable(self.sources, changing)

    def announce(self) -> None:
        """Mark the folder as half replaced, with both the old and the new files as pphscan's."""
        old, new = self.old.files, self.new.files
        both = {name: old.get(name, []) + new.get(name, []) for name in old | new}
        replace(self.new, files=both, digest=None).save()

    def move_files(self) -> None:
        """Remove the old files that have no successor, and put the new ones in place."""
        _remove_results(self.old, self.old.files.keys() - self.sources.keys())
        # The summary comes last, since people and their scripts take it for the sign of an end.
        for name in sorted(self.sources, key=lambda name: name == "summary.json"):
            place(self.sources[name], self.new.folder / name)


def put_in_place(replacements: Sequence[Replacement]) -> None:
    """Replace the results of some folders together. A kill leaves them marked, not mixed."""
    for replacement in replacements:
        replacement.announce()
    for replacement in replacements:
        replacement.move_files()
    for replacement in replacements:
        replacement.new.save()


def place(source: Path, target: Path) -> None:
    """Link a job's file into the results. It is copied if the user has kept an earlier link."""
    if target.exists() and target.samefile(source):
        return
    with atomic(target) as draft:
        with suppress(OSError):
            if source.stat().st_nlink == 1:
                draft.hardlink_to(source)
        if not draft.exists():
            shutil.copy2(source, draft)


def withdraw_report(results: Path, dataset: str, digest: str) -> None:
    """Remove the report if it shows other results of this dataset than those of `digest`."""
    report = read_manifest(results, REPORT_MANIFEST)
    # The report of an earlier release does not say what it covers.
    is_outdated = report.covered.get(dataset, digest) != digest or not report.covered
    if is_outdated and report.vouches_for(REPORT):
        (results / REPORT).unlink(missing_ok=True)


def clear(manifest: Manifest) -> None:
    """Remove all of pphscan's from a folder, and the folder too if nothing else is in it."""
    replace(manifest, digest=None).save()
    _remove_results(manifest, manifest.files)
    remove_other_work(manifest.folder, ())
    show_logs(manifest.folder / "logs", ())
    manifest.path.unlink()
    _remove_empty([manifest.folder / HIDDEN, manifest.folder / "logs", manifest.folder])


def other_work(folder: Path, digests: Collection[str]) -> list[Path]:
    """The work in a folder that lies under none of these digests."""
    found = (folder / HIDDEN).glob("*")
    return [path for path in found if _DIGEST.fullmatch(path.name) and path.name not in digests]


def remove_other_work(folder: Path, digests: Collection[str], draft: Path | None = None) -> None:
    """Remove `other_work`, and what killed jobs have left. `draft` is that of the present job."""
    drafts = [mark.parent for mark in folder.glob(f"{HIDDEN}/*/.*/{DRAFT_MARK}")]
    drafts = [path for path in drafts if path != draft]
    for path in drafts:
        (path / DRAFT_MARK).unlink(missing_ok=True)
    for path in drafts + other_work(folder, digests):
        shutil.rmtree(path, ignore_errors=True)  # A late job may be adding to it.


def show_logs(shown: Path, behind: Iterable[Path]) -> None:
    """Make the logs in the folder `shown` those of the jobs behind the results."""
    wanted = {path.name: path for path in behind}
    for path in filter(logs.is_log, shown.glob("*.log")):
        if path.name not in wanted:
            path.unlink(missing_ok=True)
    for name, source in wanted.items():
        is_ours = not os.path.lexists(shown / name) or logs.is_log(shown / name)
        if is_ours and logs.lines_of(shown / name) != logs.lines_of(source):
            with atomic(shown / name) as draft:
                shutil.copyfile(source, draft)


def _remove_results(manifest: Manifest, names: Collection[str]) -> None:
    """Remove those of these files that are unchanged, and say so."""
    folder, removed = manifest.folder, Counter[str]()
    for name in sorted(names):
        if manifest.vouches_for(name):
            remove(folder / name)
            top, slash, _ = name.partition("/")
            removed[top + slash] += 1
        elif os.path.lexists(folder / name):
            log.warning("%s is an earlier run's; it stays, as it was edited", folder / name)
    subfolders = {folder / parent for name in names for parent in Path(name).parents[:-1]}
    _remove_empty(sorted(subfolders, reverse=True))
    told = [
        f"{count} of the files in {name}" if name.endswith("/") else name
        for name, count in removed.items()
        if name != "work/"
    ]
    if told:
        log.info(
            "%s: removed what only an earlier run made: %s", folder.resolve().name, ", ".join(told)
        )


def _remove_empty(folders: Iterable[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()
