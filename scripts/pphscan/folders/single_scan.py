"""The folder of `pphscan scan`, which gets the same care as a dataset's."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from pphscan.folders import REPORT
from pphscan.folders.fingerprints import list_files
from pphscan.folders.locks import check_no_run_fills, only_writer_in
from pphscan.folders.manifest import REPORT_MANIFEST, Manifest, read_manifest
from pphscan.folders.publish import (
    Replacement,
    put_in_place,
    remove_other_work,
    show_logs,
    withdraw_report,
)
from pphscan.io.atomic import remove
from pphscan.io.paths import check_not_overwritten

_DRAFT = ".planes-"

log = logging.getLogger(__name__)


@contextmanager
def results_of_scan(out: Path, names: list[str], inputs: Iterable[str]) -> Iterator[Path]:
    """A hidden folder in which to write the files `names`, which then replace the results in `out`.

    If `pphscan run` made those, all of them go, and so does the report that shows them.
    """
    check_no_run_fills(out)
    earlier = read_manifest(out)
    check_not_overwritten(inputs, [out / name for name in [*names, *earlier.files]])
    earlier.check_replaceable(names)
    with only_writer_in(out, wait=False):
        for left_by_a_killed_scan in out.glob(f"{_DRAFT}????????/"):
            remove(left_by_a_killed_scan)
        with TemporaryDirectory(prefix=_DRAFT, dir=out) as draft:
            yield Path(draft)
            list_files(Path(draft))
            check_no_run_fills(out)
            replacement = Replacement(Manifest(out, digest="scan"), [Path(draft)])
            if was_dataset := "genotypes/meta.json" in replacement.old.files:
                for path in (out.absolute(), out.resolve()):  # It may be a link, or `.`.
                    withdraw_report(path.parent, path.name, "scan")
            put_in_place([replacement])
        if was_dataset:
            remove_other_work(out, ())
            show_logs(out / "logs", ())
        elif read_manifest(out, REPORT_MANIFEST).vouches_for(REPORT):
            log.warning("%s is an earlier run's, and does not show this scan", out / REPORT)
