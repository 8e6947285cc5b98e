"""What `run` and `scan` replace, remove and leave alone."""

import json
import os
import shutil
from itertools import takewhile
from pathlib import Path

import pytest

from files import mosaic, vcf_text, write
from in_process import (
    JobFailedError,
    closing_lines_of,
    do,
    draw_quickly,
    plan_of,
    results_in,
    run,
    started,
    visible,
)
from pphscan.cli.main import main
from pphscan.errors import InputError
from pphscan.folders import locks, publish
from pphscan.folders.fingerprints import Fingerprint
from pphscan.folders.manifest import NAME, check_finished, stored_manifest
from pphscan.jobs import work
from pphscan.pipeline.job import run_job

TEXT = vcf_text(mosaic(1, n_individuals=6, n_snps=40, trees=3))
OUT = Path("out")


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    draw_quickly(monkeypatch)
    write(Path("a.vcf"), TEXT)
    write(Path("groups.txt"), "".join(f"s{i} {'ab'[i % 2]}\n" for i in range(6)))


def d(**settings):
    return {"d": {"input": "a.vcf", **settings}}


def put(path, content="mine"):
    path.parent.mkdir(parents=True, exist_ok=True)
    return write(path, content)


def scan(out, *flags):
    return main(["scan", "a.vcf", "--out", str(out), *flags])


def test_the_stages_name_every_result_outside_their_subfolders():
    everything = d(phase=True, haplotypes=True, tolerance=1, sweep={"min_maf": [0, 0.1]})
    run(everything, OUT)
    made = stored_manifest(OUT / "d").files.keys()
    named = plan_of(everything, OUT).result_files("d")
    unnamed = (name for name in made - named if not name.startswith(("figures/", "trees/")))
    assert made >= set(named)
    assert all(name.endswith(".gz.tbi") for name in unnamed)


@pytest.mark.parametrize(
    "name",
    ["report.html", "d", "d/genotypes", "d/summary.json", "d/phased.vcf.gz.tbi", f"d/{NAME}"],
)
def test_a_users_file_with_a_results_name_stops_the_run_before_any_job(name):
    put(OUT / name)
    with pytest.raises(InputError, match=f"/{name}: .*move or remove it"):
        run(d(phase=True), OUT)
    assert visible(OUT) == {name: b"mine"}


def test_one_message_names_all_that_is_in_the_way():
    run(d(), OUT)
    put(OUT / "d/blocks.bed"), put(OUT / "d/figures/overview.svg"), put(OUT / "d/summary.json")
    with pytest.raises(InputError, match=r"has changed.*figures/overview\.svg, summary\.json$"):
        run(d(), OUT)


def test_a_users_file_among_the_trees_stops_the_last_job_before_it_changes_anything(capsys):
    run(d(), OUT)
    put(OUT / "d/trees/index.tsv")
    before = results_in(OUT)
    with pytest.raises(JobFailedError, match="publish"):
        run(d(phase=True), OUT)
    assert "index.tsv: pphscan did not write" in capsys.readouterr().err
    assert results_in(OUT) == before


def test_a_users_index_is_in_the_way_only_when_its_file_changes(capsys):
    run(d(phase=True), OUT)
    put(OUT / "d/phased.vcf.gz.csi")
    assert run(d(phase=True), OUT) == []
    run(d(phase=True, partitions=["gabriel"]), OUT)
    with pytest.raises(JobFailedError, match="publish"):
        run(d(phase=True, min_maf=0.3), OUT)
    assert "phased.vcf.gz.csi: pphscan did not write" in capsys.readouterr().err


def test_results_no_longer_asked_for_are_removed_unless_edited(capsys):
    run(d(phase=True, haplotypes=True, groups="groups.txt"), OUT)
    put(OUT / "d/tags.tsv"), put(OUT / "d-a/notes.txt")
    run(d(), OUT), run(d(), Path("fresh"))
    mine = {"d/tags.tsv": b"mine", "d-a/notes.txt": b"mine"}
    assert results_in(OUT) == results_in(Path("fresh")) | mine
    assert visible(OUT).keys() == visible(Path("fresh")).keys() | mine.keys()
    said = capsys.readouterr().err
    assert "phased.vcf.gz, phased.vcf.gz.tbi" in said
    assert "tags.tsv is an earlier run's" in said
    assert len(list(OUT.glob("d/.pphscan/*"))) == len(list(Path().glob("fresh/d/.pphscan/*")))


def test_a_dropped_group_stays_while_it_is_an_input_and_so_does_another_dataset():
    run(d(groups="groups.txt") | {"d-other": {"input": "a.vcf"}}, OUT)
    run(d(compare="out/d-a/blocks.bed"), OUT)
    assert {path.name for path in OUT.glob("d*")} == {"d", "d-a", "d-other"}
    assert "left from earlier runs: d-a, d-other" in "".join(closing_lines_of(OUT))


def test_a_result_cannot_be_the_input_of_its_own_dataset():
    run(d(phase=True), OUT)
    with pytest.raises(InputError, match="would replace this input"):
        run({"d": {"input": "out/d/phased.vcf.gz"}}, OUT)


def test_a_failure_changes_no_result():
    run(d(), OUT)
    before = results_in(OUT)
    write(Path("a.vcf"), TEXT[:-5])
    with pytest.raises(JobFailedError, match="ingest"):
        run(d(), OUT)
    assert results_in(OUT) == before
    assert (OUT / "report.html").exists()


def test_an_input_that_changes_during_the_run_fails_its_job(capsys):
    with started(d(), OUT) as jobs:
        ingest = next(jobs)
        write(Path("a.vcf"), TEXT.replace("0/0", "1/1"))
        assert not do(ingest)
    assert "a.vcf: it changed during the run" in capsys.readouterr().err
    assert not ingest.output.exists()


def test_a_deleted_result_needs_only_the_last_jobs():
    run(d(), OUT)
    before = results_in(OUT)
    for name in ("figures/overview.svg", "intervals.tsv.gz.tbi", NAME):
        (OUT / "d" / name).unlink()
    assert run(d(), OUT) == ["publish", "report"]
    assert results_in(OUT) == before


def test_a_result_that_the_user_moved_away_is_not_linked_to_its_successor():
    run(d(), OUT)
    kept = (OUT / "d/blocks.bed").rename("kept.bed")
    run(d(), OUT)
    assert not kept.samefile(OUT / "d/blocks.bed")


def test_the_last_job_of_a_killed_run_changes_nothing(monkeypatch):
    with started(d(min_maf=0.3), OUT) as jobs:
        late = next(job for job in jobs if job.rule == "publish" or not do(job))
        its_run = os.environ[locks.RUN]
    monkeypatch.setenv(locks.RUN, its_run)
    assert not do(late)
    assert results_in(OUT) == {}


def test_a_late_job_whose_draft_was_removed_meanwhile_fails():
    with started(d(min_maf=0.3), OUT) as jobs:
        late = next(job for job in jobs if job.rule == "compare" or not do(job))

    def work_until_the_next_run_has_ended(job):
        work(job)
        run(d(), OUT)
        put(job.folder / "comparison.tsv")

    assert not run_job(late, work_until_the_next_run_has_ended)
    run(d(min_maf=0.3), OUT), run(d(min_maf=0.3), Path("fresh"))
    assert results_in(OUT) == results_in(Path("fresh"))


def test_what_a_killed_job_left_is_removed():
    with started(d(), OUT) as jobs:
        left = put(next(jobs).folder / ".draft", "").parent
    run(d(), OUT)
    assert not left.exists()


def test_a_result_cannot_be_the_input_of_another_dataset_of_the_run():
    run(d(), OUT)
    with pytest.raises(InputError, match="would replace this input"):
        run(d() | {"e": {"input": "a.vcf", "compare": "out/d/blocks.bed"}}, OUT)


def test_a_half_replaced_folder_is_refused_until_a_run_finishes(monkeypatch):
    run(d(), OUT)
    place = publish.place
    with monkeypatch.context() as patch, pytest.raises(JobFailedError):
        patch.setattr(publish, "place", lambda a, b: place(a, b) if b.suffix != ".tsv" else 1 / 0)
        run(d(tolerance=1), OUT)
    with pytest.raises(InputError, match="run its command again"):
        check_finished(OUT / "d")
    assert not (OUT / "report.html").exists()
    run(d(), OUT), run(d(), Path("fresh"))
    check_finished(OUT / "d")
    assert results_in(OUT) == results_in(Path("fresh"))


def test_a_manifest_of_a_later_format_is_refused():
    put(OUT / "d" / NAME, json.dumps({"format_version": 2, "pphscan": "9.0"}))
    with pytest.raises(InputError, match=r"pphscan 9\.0 made this"):
        run(d(), OUT)


@pytest.mark.parametrize("place", [0, 3 << 19, -1])
def test_a_fingerprint_covers_the_whole_file(place):
    content = bytearray(3 << 20)
    mark = Fingerprint.of(write(Path("a"), bytes(content)))
    assert mark.matches(Path(shutil.copyfile("a", "copy")))
    content[place] = 1
    os.utime(write(Path("a"), bytes(content)), (1, 1))
    assert not mark.matches(Path("a"))


def test_the_closing_lines_repeat_the_warnings():
    write(Path("a.vcf"), TEXT.replace("\tPASS", "\tq10", 30))
    run(d(), OUT)
    *messages, kept, report = closing_lines_of(OUT)
    warnings = json.loads((OUT / "d/summary.json").read_text())["warnings"]
    assert warnings
    assert {f"pphscan: warning: d: {warning}" for warning in warnings} <= set(messages)
    assert kept.startswith("pphscan: d: SNPs kept: 10 of 40 records; samples: 6; blocks: ")
    assert report == f"pphscan: the report is at {OUT.absolute() / 'report.html'}"


@pytest.mark.parametrize("name", ["summary.json", "blocks.bed", "intervals.tsv.gz"])
def test_scan_replaces_its_own_results_but_not_the_users(name, capsys):
    assert scan(OUT) == scan(OUT) == 0
    put(OUT / name)
    assert scan(OUT) == 1
    assert f"{OUT / name}: this file has changed" in capsys.readouterr().err
    assert (OUT / name).read_text() == "mine"


def test_scan_removes_an_earlier_set_aside_file_only_if_it_is_ours():
    assert scan(OUT, "--tolerance", "1") == scan(OUT) == 0
    assert not (OUT / "set_aside.tsv").exists()
    put(OUT / "set_aside.tsv")
    assert scan(OUT) == 0
    assert (OUT / "set_aside.tsv").exists()


def test_scan_into_a_datasets_folder_leaves_nothing_of_the_run(capsys, monkeypatch):
    run(d(phase=True), OUT)
    put(OUT / "d/genotypes/mine.txt")
    assert main(["scan", "out/d/phased.vcf.gz", "--out", "out/d"]) == 1
    assert "would replace this input" in capsys.readouterr().err
    with monkeypatch.context() as patch:
        patch.chdir(OUT / "d")
        assert main(["scan", "../../a.vcf", "--out", "."]) == 0
    scanned = {"summary.json", "blocks.bed", "intervals.tsv.gz", "intervals.tsv.gz.tbi", NAME}
    assert visible(OUT / "d").keys() == {*scanned, "genotypes/mine.txt"}
    assert not (OUT / "report.html").exists()
    assert "matrix" in run(d(), OUT)


def test_a_scan_beside_a_report_and_the_report_warn_of_each_other(caplog):
    run(d(), OUT)
    assert scan(OUT) == 0
    assert "report.html is an earlier run's" in caplog.text
    assert run(d(), OUT) == []
    assert "left from earlier runs: summary.json" in "".join(closing_lines_of(OUT))


def test_scan_and_a_second_run_respect_a_runs_lock(capsys):
    with started(d(), OUT) as jobs:
        assert all(map(do, takewhile(lambda job: job.rule != "scan", jobs)))
        assert scan(OUT / "d") == 1
        assert "another run is using it" in capsys.readouterr().err
        assert scan(OUT / "other") == 0
        with pytest.raises(InputError, match="another run is using it"):
            run(d(), OUT)
    assert scan(OUT / "d") == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format_version": 2, "pphscan": "9.0"}', "pphscan 9.0 made this; use that version"),
        ('{"format_version": 1', "has changed since pphscan wrote it"),
    ],
)
def test_a_later_or_damaged_manifest_is_not_replaced(text, message, capsys):
    OUT.mkdir()
    write(OUT / NAME, text)
    assert main(["scan", "a.vcf", "--out", str(OUT)]) == 1
    assert message in capsys.readouterr().err
    assert visible(OUT) == {NAME: text.encode()}
