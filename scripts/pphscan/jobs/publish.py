"""The rule `publish`."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from pphscan.errors import InputError
from pphscan.folders import HIDDEN, logs
from pphscan.folders.fingerprints import list_files
from pphscan.folders.locks import check_run_is_latest, only_writer_in
from pphscan.folders.manifest import Manifest, stored_manifest
from pphscan.folders.publish import (
    Replacement,
    clear,
    put_in_place,
    remove_other_work,
    show_logs,
    withdraw_report,
)
from pphscan.io.atomic import remove
from pphscan.pipeline.job import Job


def run(job: Job) -> None:
    """Put the results of a dataset and its groups in place."""
    digests = job.options["digests"]
    digests[job.dataset].append(job.digest)
    with only_writer_in(job.results / job.dataset):
        check_run_is_latest(job.results)
        replacements = [_replacement(job, name) for name in digests]
        for name in digests:
            withdraw_report(job.results, name, job.digest)
        put_in_place(replacements)
        for manifest in _dropped_groups(job):
            clear(manifest)
        for name in digests:
            folder = job.results / name
            remove_other_work(folder, digests[name], job.folder)
            remove(folder / HIDDEN / "receipts")  # Those of release 0.2.
            show_logs(folder / "logs", logs.logs_behind(folder, digests[name]))


def publish_own(job: Job, manifest: Manifest, earlier: Sequence[Path] = ()) -> None:
    """Put in place what a job outside the datasets has written, and the `earlier` jobs' files."""
    list_files(job.folder)
    manifest.digest = job.digest
    check_run_is_latest(job.results)
    if job.dataset:
        withdraw_report(job.results, job.dataset, job.digest)
    put_in_place([Replacement(manifest, [*earlier, job.folder])])
    digests = [job.digest, *(folder.parent.name for folder in earlier)]
    remove_other_work(manifest.folder, digests, job.folder)


def _replacement(job: Job, name: str) -> Replacement:
    folder = job.results / name
    manifest = Manifest(folder, digest=job.digest, dataset=name)
    if name == job.dataset:
        manifest.groups = job.options["groups"]
    else:
        manifest.group_of = job.dataset
    behind = logs.logs_behind(folder, job.options["digests"][name])
    manifest.messages = logs.messages_about(name, behind)
    return Replacement(manifest, [each for each in job.inputs if job.owner_of(each) == name])


def _dropped_groups(job: Job) -> Iterator[Manifest]:
    """Groups that the dataset had before. A user's copy of one has another name than it says."""
    for folder in sorted(job.results.iterdir()):
        if folder.name.startswith(f"{job.dataset}-") and folder.name not in job.options["in_use"]:
            with suppress(InputError):
                manifest = stored_manifest(folder)
                if manifest and (manifest.group_of, manifest.dataset) == (job.dataset, folder.name):
                    yield manifest
