"""Before the first job: what is in a run's way, and which folders already have its results."""

from contextlib import nullcontext
from pathlib import Path

from pphscan.folders import HIDDEN
from pphscan.folders.fingerprints import is_intact
from pphscan.folders.locks import only_writer_in
from pphscan.folders.manifest import REPORT_MANIFEST, Manifest, read_manifest
from pphscan.folders.publish import other_work
from pphscan.io.atomic import remove
from pphscan.io.paths import check_not_overwritten
from pphscan.pipeline.plan import TOP, Plan


def prepare(plan: Plan) -> set[str]:
    """Remove the work that must be redone, and return the folders whose results are not current.

    It raises InputError if a result would replace a file of the user's.
    """
    manifests = {owner: _manifest_of(plan, owner) for owner in plan.publishers}
    results = [each.folder / name for each in manifests.values() for name in each.files]
    check_not_overwritten(plan.users_files(), results)
    for owner, manifest in manifests.items():
        # The names of figures and trees are known only if the run is that of the manifest.
        is_same_run = manifest.digest == plan.publishers[owner].digest
        manifest.check_replaceable(manifest.files if is_same_run else plan.result_files(owner))
    # A result is a link to its job's file, so an edit of one is an edit of both.
    for task in plan.tasks.values():
        for folder in _job_folders(plan.results / task.folder().parent):
            if not is_intact(folder):
                remove(folder)
    outdated = {owner for owner in manifests if not _is_current(manifests[owner], plan, owner)}
    for owner in outdated:
        remove(plan.results / plan.publishers[owner].folder())
    return outdated


def _manifest_of(plan: Plan, owner: str) -> Manifest:
    folder = plan.results / owner
    if owner == TOP:
        return read_manifest(folder, REPORT_MANIFEST)
    # The last job of a killed run may be replacing the results just now.
    with only_writer_in(folder) if folder.is_dir() else nullcontext():
        return read_manifest(folder)


def _job_folders(task_folder: Path) -> list[Path]:
    return [path for path in task_folder.glob("[!.]*") if path.is_dir()]


def _is_current(manifest: Manifest, plan: Plan, owner: str) -> bool:
    return (
        manifest.digest == plan.publishers[owner].digest
        and all(map(manifest.vouches_for, manifest.files))
        and (manifest.folder / HIDDEN).is_dir()
        and not other_work(manifest.folder, plan.digests(owner))
    )
