"""The Snakemake pipeline, run as users run it."""

import os
import resource
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest
import yaml

from files import mosaic, pphscan, python_under, rows_of, summary_of, vcf_text, write, write_bgzip
from pphscan import longest_intervals, read_genotypes
from pphscan.home import HOME

MATRIX = mosaic(1, n_individuals=20, n_snps=600, missing=0.03, trees=7)
TEXT = vcf_text(MATRIX, ["chr1"] * 500 + ["chr2"] * 100)
RESULTS = ["intervals.tsv.gz", "blocks.bed", "blocks.tsv", "breakpoints.bed", "summary.json"]


def contents(folder, names=RESULTS):
    return {name: (folder / name).read_bytes() for name in names}


def rules_run(done):
    return {line.split()[-1] for line in done.stderr.splitlines() if line.startswith("[")}


def snakemake(*words, cwd, **options):
    command = [sys.executable, "-m", "snakemake", "--snakefile", HOME / "Snakefile", *words]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, **options)


def test_any_chunking_gives_the_results_of_scan_and_only_changes_are_redone(tmp_path):
    inputs = tmp_path / 'it\'s {an} "input" $HOME'
    inputs.mkdir()
    vcf = write_bgzip(inputs / "my cohort.vcf.gz", TEXT, "tbi")
    out = tmp_path / "out {put} 'x'"
    run = ["run", vcf, "--out", out, "--cores", 2, "--phase"]
    done = pphscan(*run, "--chunk-bp", 30_000, python=python_under(tmp_path / "it's my $env"))
    assert done.stderr.splitlines()[-1].endswith(str(out / "report.html"))
    results = out / "my cohort"
    assert all(len(list(results.glob(f"logs/{rule}-*"))) > 1 for rule in ("ingest", "scan"))
    assert np.array_equal(read_genotypes(results / "genotypes").matrix(), MATRIX)
    lengths = [int(row["n_snps"]) for row in rows_of(results / "intervals.tsv.gz")]
    assert lengths == [*longest_intervals(MATRIX[:, :500]), *longest_intervals(MATRIX[:, 500:])]
    assert sorted(path.name for path in inputs.iterdir()) == [vcf.name, f"{vcf.name}.tbi"]
    if shutil.which("bcftools"):
        view = subprocess.run(
            ["bcftools", "view", "-H", results / "phased.vcf.gz"], capture_output=True
        )
        assert (view.stderr, view.stdout.count(b"\n")) == (b"", 600)

    chunked = contents(results, [*RESULTS, "phased.vcf.gz"])
    pphscan(*run)
    assert contents(results, chunked) == chunked
    assert [log.name for log in results.glob("logs/scan-*")] == ["scan-0.log"]
    pphscan("scan", vcf, "--out", tmp_path / "scan", "--threads", 1)
    assert contents(tmp_path / "scan", RESULTS[:2]).items() <= chunked.items()

    idle, *_, kept, report = pphscan(*run).stderr.splitlines()
    assert idle.startswith("Nothing to be done")
    assert kept.startswith("pphscan: my cohort: SNPs kept: 600 of 600 records; samples: 20;")
    assert report.endswith("report.html")
    redone = rules_run(pphscan(*run, "--root", "ref"))
    assert {"scan", "blocks", "phase", "report"} <= redone
    assert not {"ingest", "matrix"} & redone
    assert summary_of(results)["root"] == "ref"

    # Replaced by a file that looks older than the results.
    os.utime(write_bgzip(vcf, vcf_text(MATRIX[:, :50])), (1, 1))
    pphscan(*run)
    assert summary_of(results)["snps"] == 50


def test_plain_snakemake_runs_a_study_without_the_demo(tmp_path):
    write(tmp_path / "a.vcf", TEXT)
    write(tmp_path / "other.bed", "chr1\t0\t5000\n")
    simulation = {"individuals": 15, "length": 100_000}
    grid = {"replicates": 2, "recombination_rate": [0, 1e-7], "error_rate": [0, 0.05]}
    config = {
        "simulated": {"simulate": simulation, "sweep": grid},
        "real": {
            "input": "a.vcf",
            "compare": {"mine": "other.bed"},
            "sweep": {"individuals": [5, 20], "min_maf": [0, 0.2]},
        },
    }
    write(tmp_path / "config.yaml", yaml.safe_dump({"datasets": config}))
    done = snakemake("--configfile", "config.yaml", "--cores", "2", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    results = tmp_path / "results"
    assert {path.name for path in results.glob("[!.]*")} == {*config, "logs", "report.html"}
    cases = rows_of(results / "simulated/sweep.tsv")
    assert len(cases) == 8
    for case in cases:
        is_clean = case["error_rate"] == "0"
        assert (case["blocks"] == "1") == (is_clean and case["recombination_rate"] == "0")
        assert not is_clean or case["false_runs"] == "0"
    whole = {
        (case["individuals"], case["min_maf"]): case for case in rows_of(results / "real/sweep.tsv")
    }
    assert int(whole["20", "0"]["blocks"]) == summary_of(results / "real")["blocks"]
    assert int(whole["20", "0.2"]["snps"]) < 600
    assert rows_of(results / "real/comparison.tsv")[-1]["mean_snps"] == "50"
    for suffix in ("svg", "png"):
        assert (
            results / f"simulated/figures/sweep_error_rate_blocks.{suffix}"
        ).stat().st_size > 2000
    done = snakemake("--configfile", "config.yaml", "--report", "all.html", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "block_map.svg" in (tmp_path / "all.html").read_text()


def contigs_in(folder):
    return {row["chrom"] for row in rows_of(folder / "blocks.tsv")}


def test_no_profile_and_no_other_snakemake_lets_old_results_pass_for_current(tmp_path):
    vcf, out = write(tmp_path / "a.vcf", TEXT), tmp_path / "results"
    (tmp_path / "site").mkdir()
    write(tmp_path / "site/config.yaml", "rerun-triggers: mtime\nuse-conda: true\n")
    write(tmp_path / "config.yaml", "datasets: {a: {input: a.vcf, region: chr2}}")
    environment = os.environ | {"SNAKEMAKE_PROFILE": str(tmp_path / "site")}
    pphscan("run", vcf, "--out", out, env=environment)
    assert contigs_in(out / "a") == {"chr1", "chr2"}

    write(tmp_path / "site/config.yaml", "rerun-triggers: mtime\n")  # Snakemake would need conda.
    words = ["results/a/blocks.tsv", "results/a/intervals.tsv.gz", "--configfile", "config.yaml"]
    done = snakemake(*words, "--cores", "2", cwd=tmp_path, env=environment)
    assert done.returncode == 0, done.stderr
    assert contigs_in(out / "a") == {"chr2"}
    assert not (out / "report.html").exists()
    data, index = sorted(out.glob("a/intervals.tsv.*"))
    assert index.stat().st_mtime >= data.stat().st_mtime
    assert "Nothing to be done" in snakemake(*words, "--cores", "2", cwd=tmp_path).stderr


def test_with_no_config_snakemake_plans_the_demo(tmp_path):
    done = snakemake("report", "--dry-run", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "results/noisy/" in done.stdout
    assert not (tmp_path / "results").exists()


def test_plain_snakemake_does_not_replace_a_users_report(tmp_path):
    (tmp_path / "results").mkdir()
    mine = write(tmp_path / "results/report.html", "mine")
    done = snakemake("--cores", "1", "--forceall", cwd=tmp_path)
    assert done.returncode == 1
    assert f"{mine}: pphscan did not write this file" in done.stderr
    assert "Traceback" not in done.stderr
    assert mine.read_text() == "mine"


OUTER_WORKFLOW = """
configfile: "outer.yaml"

rule first_block:
    input: "scans/results/010/blocks.bed", "scans/results/report.html"
    output: "first.bed"
    shell: "head -n 1 {{input[0]}} > {{output}}"

module pphscan:
    snakefile: {snakefile!r}
    config: config["pphscan"]
    prefix: "scans"

use rule * from pphscan as pphscan_*
"""


def test_the_workflow_is_a_module_of_another(tmp_path):
    write(tmp_path / "a.vcf", TEXT)
    write(tmp_path / "outer.yaml", "other: 1\npphscan: {datasets: {010: {input: a.vcf}}}\n")
    write(tmp_path / "Snakefile", OUTER_WORKFLOW.format(snakefile=str(HOME / "workflow/Snakefile")))
    command = [sys.executable, "-m", "snakemake", "--cores", "2", "first_block"]
    (tmp_path / "installed/pphscan").mkdir(parents=True)
    write(tmp_path / "installed/pphscan/__init__.py", "raise SystemExit('the wrong pphscan')")
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "installed")}
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stderr
    last = 100 * longest_intervals(MATRIX)[0]
    assert (tmp_path / "first.bed").read_text() == f"chr1\t99\t{last}\tblock1\n"
    assert (tmp_path / "scans/results/010/figures/overview.svg").exists()
    assert not (tmp_path / "results").exists()
    again = subprocess.run([*command, "--dry-run"], cwd=tmp_path, capture_output=True, text=True)
    assert "Nothing to be done" in again.stdout + again.stderr


def test_every_stage_and_then_none_leaves_only_current_results(tmp_path):
    vcf = write(tmp_path / "a.vcf", TEXT.replace("\tPASS", "\tq10", 400))
    results = tmp_path / "out/a"
    groups = "".join(f"s{sample} {'odd' if sample % 2 else 'even'}\n" for sample in range(20))
    mine = [results / folder / "mine.txt" for folder in ("figures", "trees", "genotypes", "work")]
    for path in mine:
        path.parent.mkdir(parents=True)
        write(path, "mine")
    run = ["run", vcf, "--out", tmp_path / "out"]
    stages = ["--phase", "--haplotypes", "--tolerance", 1, "--partition", "gabriel"]
    done = pphscan(*run, *stages, "--groups", write(tmp_path / "groups.txt", groups))
    assert done.stderr.count("] ingest\n") == 1
    odd = MATRIX[1::2, 400:]
    varies = np.isin(odd, (0, 2)).any(axis=0) & np.isin(odd, (1, 2)).any(axis=0)
    assert np.array_equal(read_genotypes(tmp_path / "out/a-odd/genotypes").matrix(), odd[:, varies])
    assert "gabriel" in {row["partition"] for row in rows_of(results / "comparison.tsv")}
    assert len(rows_of(results / "set_aside.tsv")) == summary_of(results)["set_aside"]
    optional = ["set_aside.tsv", "tags.tsv", "haplotypes.tsv", "trees/index.tsv"]
    optional += ["phased.vcf.gz", "phased.vcf.gz.tbi", "haplotypes.vcf.gz", "haplotypes.vcf.gz.tbi"]
    assert all((results / name).exists() for name in optional)
    for index in results.glob("*.tbi"):
        assert index.stat().st_mtime >= index.with_suffix("").stat().st_mtime

    pphscan(*run)
    assert not [name for name in optional if (results / name).exists()]
    assert not list(tmp_path.glob("out/a-*"))
    assert all(path.read_text() == "mine" for path in mine)

    gone = [results / "figures/overview.png", results / "intervals.tsv.gz.tbi"]
    for path in gone:
        path.unlink()
    done = pphscan(*run)
    assert all(path.exists() for path in gone)
    assert rules_run(done) == {"publish", "report"}
    assert summary_of(results)["warnings"]
    assert all(warning in done.stderr for warning in summary_of(results)["warnings"])


@pytest.mark.parametrize("name", ["it's $HOME", "back\\slash", "'both\""])
def test_a_folder_that_slurm_jobs_would_misread_is_refused(tmp_path, name):
    done = pphscan("run", "--demo", "--slurm", "--out", tmp_path / name, check=False)
    assert done.returncode == 1
    assert "cannot pass this path to Slurm" in done.stderr
    assert list(tmp_path.iterdir()) == []


def test_a_failed_job_ends_with_its_cause(tmp_path):
    vcf = write(tmp_path / "a.vcf", TEXT[:-20])
    n_lines = TEXT.count("\n")
    for extra in ([], ["--", "--keep-going"]):
        done = pphscan("run", vcf, "--out", tmp_path / "out", *extra, check=False)
        assert done.returncode == 1
        assert done.stderr.splitlines()[-1].startswith(f"pphscan: error: {vcf}: line {n_lines}, at")
        assert "Traceback" not in done.stderr
    assert [path.name for path in (tmp_path / "out/a").glob("[!.]*.*")] == []


def test_after_a_full_disk_or_a_kill_the_same_command_resumes(tmp_path):
    vcf = write(tmp_path / "a.vcf", vcf_text(np.tile(MATRIX, (20, 10))))
    pphscan("scan", vcf, "--out", tmp_path / "scan")
    run, results = ["run", vcf, "--out", tmp_path / "out"], tmp_path / "out/a"

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))

    done = pphscan(*run, check=False, preexec_fn=limit_file_size)
    assert done.returncode == 1
    assert "free some space" in done.stderr.splitlines()[-1]
    assert not list(results.glob("genotypes/*"))

    command = [sys.executable, "-m", "pphscan", *run]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, start_new_session=True) as process:
        while process.poll() is None and not (results / "logs/scan-0.log").exists():
            time.sleep(0.01)
        os.killpg(process.pid, signal.SIGKILL)
    assert process.returncode == -signal.SIGKILL
    assert not (results / "summary.json").exists()

    assert "ingest" not in rules_run(pphscan(*run))
    assert contents(results, RESULTS[:2]) == contents(tmp_path / "scan", RESULTS[:2])


@pytest.mark.parametrize(
    ("victim", "ending", "status", "last_words"),
    [
        ("group", signal.SIGINT, 130, "interrupted"),
        ("group", signal.SIGHUP, 130, "interrupted"),
        ("run", signal.SIGTERM, 130, "interrupted"),
        ("run", signal.SIGKILL, -signal.SIGKILL, ""),
        ("job", signal.SIGKILL, 1, "was killed"),
    ],
)
def test_a_signal_ends_the_run_and_its_job(victim, ending, status, last_words, tmp_path):
    endless = {"grid": [{"sites": 50, "individuals": 50, "cases": 1_000_000}]}
    config = write(tmp_path / "config.yaml", yaml.safe_dump({"table1": endless}))
    log = tmp_path / "logs/table1.log"
    command = [sys.executable, "-m", "pphscan", "run", "--config", config, "--out", tmp_path]

    def as_a_script_starts_it_in_the_background():
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGHUP, signal.SIG_DFL)

    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        process_group=0,
        preexec_fn=as_a_script_starts_it_in_the_background,
    ) as process:
        while process.poll() is None and not (log.exists() and log.read_text()):
            time.sleep(0.02)
        job = psutil.Process(int(log.read_text().splitlines()[0].split()[-1]))
        started = psutil.Process(process.pid).children(recursive=True)
        os.kill({"group": -process.pid, "run": process.pid, "job": job.pid}[victim], ending)
        said = process.communicate(timeout=50)[1]
    assert process.returncode == status
    assert last_words in (said.splitlines() or [""])[-1]
    assert "Traceback" not in said
    deadline = time.monotonic() + 50
    while any(map(is_at_work, started)):
        assert time.monotonic() < deadline, "a process has outlived its run"
        time.sleep(0.05)


def is_at_work(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="needs /proc as a home that cannot be written")
def test_cold_jobs_compile_once_without_a_home(tmp_path):
    environment = {name: value for name, value in os.environ.items() if "CACHE" not in name}
    environment |= {"HOME": "/proc", "TMPDIR": str(tmp_path)}
    code = (
        "import numpy, pphscan.errors, pphscan.genotypes; pphscan.errors.show_messages();"
        "print(pphscan.genotypes.pack(numpy.ones((3, 1), 'int8')).sum())"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    jobs = [
        subprocess.Popen([sys.executable, "-c", code], env=environment, **pipes) for _ in range(6)
    ]
    outputs, notes = zip(*(job.communicate() for job in jobs))
    assert {job.returncode for job in jobs} == {0}
    assert set(outputs) == {"7\n"}
    assert sum("compiling" in note for note in notes) == 1
