"""What `run` and `scan` replace, remove and leave alone. The jobs here are mock ones."""

import gzip
import json
import logging
import os
import shutil
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from pphscan.pipeline.folder import check_before_run, finish_run, stop_run
from pphscan.pipeline.ownership import OwnFiles
from pphscan.pipeline.receipts import UNFINISHED, fingerprint, read_receipt

from files import mosaic, vcf_text, write
from pphscan.cli.main import main
from pphscan.errors import InputError
from pphscan.io.atomic import atomic
from pphscan.pipeline import job as job_module
from pphscan.pipeline.job import job
from pphscan.pipeline.outcome import closing_lines

TEXT = vcf_text(mosaic(1, n_individuals=5, n_snps=40))
INDEX = gzip.compress(b"TBI\x01")
SUMMARY = json.dumps({"pphscan": "0", "snps": 1200, "records": 1500, "samples": 5, "blocks": 7})


def put(path, content="mine"):
    path.parent.mkdir(parents=True, exist_ok=True)
    return write(path, content)


def visible(folder):
    names = (str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())
    return {name for name in names if "/." not in f"/{name}"}


@pytest.fixture
def run_job(tmp_path, monkeypatch):
    """Runs a job as Snakemake would. `writes` has the content of each file, outputs or not."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(job_module, "start_quickly", lambda: None)
    monkeypatch.setattr(os, "environ", dict(os.environ))

    def run(folder, rule, inputs, outputs, writes=(), warning=None, fails=False):
        log = put(Path(folder, "logs", f"{rule}.log"), "")
        snakemake = SimpleNamespace(
            rule=rule,
            input=inputs,
            output=[Path(folder, name) for name in outputs],
            log=[log],
            wildcards={"dataset": folder} if folder else {},
        )
        monkeypatch.setattr(sys.modules["__main__"], "snakemake", snakemake, raising=False)
        monkeypatch.setattr(logging.getLogger(), "handlers", [*logging.getLogger().handlers])
        for path in snakemake.output:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.unlink(missing_ok=True)
        try:
            with job():
                for name, content in (dict.fromkeys(outputs, rule) | dict(writes)).items():
                    put(Path(folder, name), content)
                if warning:
                    logging.getLogger("pphscan.test").warning(warning)
                if fails:
                    raise InputError("bad input")
        finally:
            logging.getLogger().handlers.pop()
            time.sleep(0.02)  # The file system's clock is coarse, and the next job must be later.

    return run


@pytest.fixture
def finished(run_job):
    """The dataset `d`, with phased haplotypes and a report."""
    run_job("d", "matrix", [], ["genotypes/meta.json"], warning="odd calls")
    run_job(
        "d", "intervals", ["d/genotypes/meta.json"], ["summary.json"], {"summary.json": SUMMARY}
    )
    run_job("d", "phase", ["d/summary.json"], ["phased.vcf.gz"], {"phased.vcf.gz.tbi": INDEX})
    run_job("", "report", ["d/summary.json", "d/phased.vcf.gz"], ["report.html"])


def figures(run_job, *names):
    shutil.rmtree("d/work/figures", ignore_errors=True)
    drawn = {f"work/figures/{name}": "drawn" for name in names}
    run_job("d", "figures", [], ["figures/.published"], drawn)


def test_figures_replace_only_earlier_figures(run_job, tmp_path):
    put(tmp_path / "d/figures/mine.pdf")
    figures(run_job, "a.svg", "b.svg", "edited.svg")
    put(tmp_path / "d/figures/edited.svg")
    figures(run_job, "a.svg", "c.svg")
    assert visible(tmp_path / "d/figures") == {"a.svg", "c.svg", "edited.svg", "mine.pdf"}
    for name in ("mine.pdf", "edited.svg"):
        with pytest.raises(SystemExit):
            figures(run_job, "a.svg", name)
        assert (tmp_path / "d/figures" / name).read_text() == "mine"


def test_a_folder_written_whole_keeps_the_users_files(tmp_path):
    put(tmp_path / "genotypes/mine.txt"), put(tmp_path / "genotypes/ids.txt", "old")
    with atomic(tmp_path / "genotypes") as draft:
        put(draft / "ids.txt", "new")
    assert visible(tmp_path) == {"genotypes/mine.txt", "genotypes/ids.txt"}
    assert (tmp_path / "genotypes/ids.txt").read_text() == "new"


WANTED = ["report.html", "d/summary.json", "d/phased.vcf.gz", "d/genotypes/meta.json"]
PATTERNS = ["{dataset,d}/logs/scan-{chunk,\\d+}.log", "{dataset,d}/work/shape.json"]
PATTERNS += ["{dataset,d}/work/figures", "logs/report.log", "report.html"]


@pytest.mark.parametrize(
    "name",
    [
        *WANTED,
        "d",
        "d/genotypes",
        "d/phased.vcf.gz.tbi",
        "d/logs/scan-7.log",
        "d/work/shape.json",
        "logs/report.log",
    ],
)
def test_a_users_file_with_an_outputs_name_stops_the_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    put(tmp_path / name)
    with pytest.raises(InputError, match=f"/{name}: pphscan did not write this file"):
        check_before_run(Path(), ["d"], WANTED, PATTERNS)


def test_our_files_are_ours_when_moved_but_not_when_edited(finished, tmp_path, monkeypatch):
    for name in ("d/truth.tsv", "d/logs/scan-notes.log", "d/work/notes.txt", "logs/scan-1.log"):
        put(tmp_path / name)
    copy = shutil.copytree(tmp_path, tmp_path / "copy", copy_function=shutil.copyfile)
    monkeypatch.chdir(copy)
    check_before_run(Path(), ["d"], WANTED, PATTERNS)
    put(copy / "report.html", "Report")
    with pytest.raises(InputError, match=r"report\.html: this file has changed"):
        check_before_run(Path(), ["d"], WANTED, PATTERNS)


def test_a_folders_fingerprint_changes_with_a_new_file_but_not_with_snakemakes_mark(tmp_path):
    before = fingerprint(tmp_path)
    put(tmp_path / ".snakemake_timestamp")
    assert fingerprint(tmp_path) == before
    put(tmp_path / "mine.pdf")
    assert fingerprint(tmp_path) != before


@pytest.mark.parametrize("place", [0, 2**20 - 1, -(2**20), -1])
def test_a_fingerprint_covers_both_ends(place, tmp_path):
    content = bytearray(3 << 20)
    before = fingerprint(write(tmp_path / "a", bytes(content)))
    content[place] = 1
    assert fingerprint(write(tmp_path / "a", bytes(content))) != before


def test_results_no_longer_asked_for_are_removed(finished, run_job, tmp_path, caplog):
    run_job("d", "truth", [], ["truth.tsv"])
    put(tmp_path / "d/truth.tsv"), put(tmp_path / "d/sweep.tsv")
    jobs = finish_run(Path(), ["d"], ["d/summary.json"])
    assert [done.rule for done in jobs] == ["matrix", "intervals"]
    kept = "genotypes/meta.json summary.json truth.tsv sweep.tsv logs/matrix.log logs/intervals.log"
    assert visible(tmp_path / "d") == set(kept.split())
    assert "removed d/phased.vcf.gz, which" in caplog.text
    assert "truth.tsv is an earlier run's" in caplog.text


def test_a_dropped_group_goes_and_another_dataset_stays(run_job, tmp_path):
    run_job("d", "ingest", [], ["work/part-0"])
    for name in ("d", "d-kept", "d-dropped", "d-used"):
        run_job(name, "matrix", ["d/work/part-0"], ["blocks.bed"])
    run_job("d-other", "matrix", ["d/blocks.bed"], ["summary.json"], {"summary.json": SUMMARY})
    run_job("d", "compare", ["d-used/blocks.bed"], ["comparison.tsv"])
    made = ["d/blocks.bed", "d/comparison.tsv", "d-kept/blocks.bed"]
    run_job("", "report", made, ["report.html"])
    finish_run(Path(), ["d", "d-kept"], made)
    assert {path.name for path in tmp_path.glob("d*")} == {"d", "d-kept", "d-other", "d-used"}
    assert "left from earlier runs: d-other" in "".join(closing_lines(tmp_path))


def test_nothing_is_removed_where_receipts_were_lost(finished, tmp_path):
    before = visible(tmp_path)
    shutil.rmtree(tmp_path / "d/.pphscan")
    finish_run(Path(), ["d"], ["d/summary.json"])
    assert visible(tmp_path) == before


def test_a_failure_leaves_the_results_of_one_run_only(finished, run_job, tmp_path):
    before = visible(tmp_path)
    stop_run(Path())
    assert visible(tmp_path) == before
    run_job("d", "matrix", [], ["genotypes/meta.json"])
    with pytest.raises(SystemExit):
        run_job("d", "scan", ["d/genotypes/meta.json"], ["a.gz"], {"a.gz.tbi": INDEX}, fails=True)
    stop_run(Path())
    assert {name for name in visible(tmp_path) if "logs/" not in name} == {"d/genotypes/meta.json"}


def test_a_failure_spares_edited_results(finished, run_job, tmp_path):
    put(tmp_path / "d/summary.json")
    run_job("d", "matrix", [], ["genotypes/meta.json"])
    stop_run(Path())
    assert (tmp_path / "d/summary.json").read_text() == "mine"


def test_a_failure_while_reading_leaves_the_earlier_results(run_job, tmp_path):
    run_job("d", "matrix", ["d/work/part-0"], ["genotypes/meta.json"])
    run_job("d", "ingest", [], ["work/part-0"])
    (tmp_path / "d/work/part-0").unlink(), (tmp_path / "d/work/part-0").mkdir()
    stop_run(Path())
    assert (tmp_path / "d/genotypes/meta.json").exists()


def test_what_a_killed_job_was_writing_is_ours(finished, tmp_path):
    receipt = read_receipt(tmp_path / "d", "phase")
    receipt.files = dict.fromkeys(receipt.files, UNFINISHED)
    receipt.save()
    put(tmp_path / "d/phased.vcf.gz", "half of it")
    check_before_run(Path(), ["d"], WANTED, PATTERNS)


def test_an_edited_figure_is_not_taken_for_one_of_release_0_1(run_job, tmp_path):
    put(tmp_path / "d/figures/.snakemake_timestamp", "")
    figures(run_job, "overview.svg")
    put(tmp_path / "d/figures/overview.svg")
    with pytest.raises(SystemExit):
        figures(run_job, "overview.svg")
    assert (tmp_path / "d/figures/overview.svg").read_text() == "mine"


def test_indexes_end_no_older_than_their_data(finished, tmp_path):
    os.utime(tmp_path / "d/phased.vcf.gz.tbi", (1, 1))
    finish_run(Path(), ["d"], ["d/phased.vcf.gz"])
    data, index = sorted(tmp_path.glob("d/phased.*"))
    assert index.stat().st_mtime >= data.stat().st_mtime


def test_the_closing_lines_repeat_the_warnings(finished, tmp_path):
    assert list(closing_lines(tmp_path)) == [
        "pphscan: warning: d: odd calls",
        "pphscan: d: SNPs kept: 1,200 of 1,500 records; samples: 5; blocks: 7",
        f"pphscan: the report is at {tmp_path / 'report.html'}",
    ]


# How release 0.1, which left no receipts, began its files.
RELEASED = {
    "summary.json": '{\n  "format_version": 1,\n  "pphscan": "0.1.0",',
    "blocks.bed": "1\t0\t5\tblock1\n",
    "breakpoints.bed": "",
    "truth.tsv": "true_breakpoints\tfound_breakpoints\n",
    "truth.trees": b"\x89KAS",
    "sweep.tsv": "error_rate\treplicate\tseed\tsnps\n",
    "phased.vcf.gz": gzip.compress(b"##fileformat=VCFv4.2\n##source=pphscan 0.1.0\n"),
    "logs/simulate.log": "started: simulate {'dataset': 'd'}\n",
    "genotypes/meta.json": '{"format": "pphscan-genotypes", "version": 1,',
    "genotypes/planes.bin": bytes(16),
    "work/intervals-3.npz": b"PK",
    "trees/.snakemake_timestamp": "",
    "trees/block1-48.trees": b"\x89KAS",
    "figures/.snakemake_timestamp": "",
    "figures/sweep_error_rate_blocks.png": b"\x89PNG",
}


def test_the_files_of_release_0_1_are_recognised_and_no_others(tmp_path):
    for name, content in RELEASED.items():
        put(tmp_path / name, content)
    for name in ("blocks.tsv", "logs/mine.log", "trees/mine.trees", "figures/sweep_mine.png"):
        put(tmp_path / name)
    assert set(OwnFiles(tmp_path).present()) == {tmp_path / name for name in RELEASED}
    (tmp_path / "summary.json").unlink(), (tmp_path / "logs/simulate.log").unlink()
    assert OwnFiles(tmp_path).present() == []


def scan(tmp_path, out, *flags):
    return main(["scan", str(write(tmp_path / "in.vcf", TEXT)), "--out", str(out), *flags])


@pytest.mark.parametrize("name", ["summary.json", "blocks.bed", "intervals.tsv.gz"])
def test_scan_replaces_its_own_results_but_not_the_users(name, tmp_path, capsys):
    out = tmp_path / "out"
    assert scan(tmp_path, out) == scan(tmp_path, out) == 0
    put(out / name)
    assert scan(tmp_path, out) == 1
    assert f"{out / name}: pphscan did not write" in capsys.readouterr().err
    assert (out / name).read_text() == "mine"


def test_scan_removes_an_earlier_set_aside_file_only_if_it_is_ours(tmp_path):
    out = tmp_path / "out"
    for content, stays in (("mine", True), ("block\tsample\n", False)):
        put(out / "set_aside.tsv", content)
        assert scan(tmp_path, out) == 0
        assert (out / "set_aside.tsv").exists() == stays


def test_scan_into_a_datasets_folder_leaves_nothing_of_the_run(finished, tmp_path, capsys):
    put(tmp_path / "d/genotypes/mine.txt")
    assert main(["scan", "d/phased.vcf.gz", "--out", "d"]) == 1
    assert "would replace this input" in capsys.readouterr().err
    assert scan(tmp_path, "d") == 0
    scanned = {"summary.json", "blocks.bed", "intervals.tsv.gz", "intervals.tsv.gz.tbi"}
    assert visible(tmp_path / "d") == {*scanned, "genotypes/mine.txt"}
    assert not (tmp_path / "report.html").exists()
    check_before_run(Path(), ["d"], [f"d/{name}" for name in scanned], PATTERNS)


def test_scan_into_the_present_folder(finished, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path / "d")
    assert scan(tmp_path, ".") == 0
    assert (tmp_path / "d/summary.json").exists()


def test_a_scan_beside_a_report_and_the_report_warn_of_each_other(finished, tmp_path, caplog):
    assert scan(tmp_path, tmp_path) == 0
    assert "report.html is an earlier run's" in caplog.text
    assert "left from earlier runs: summary.json" in "".join(closing_lines(tmp_path))
