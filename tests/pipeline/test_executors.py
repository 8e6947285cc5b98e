"""Other executors than Slurm, with stand-ins for their schedulers, and profiles that users name."""

import os
import re

import pytest

import in_process
from clusters import running, stand_ins, wait_until
from files import mosaic, pphscan, vcf_text, write
from pphscan.errors import InputError
from pphscan.pipeline.cluster.executors import PROFILES, choose_executor
from pphscan.runtime.threads import available_cores

QUICKLY = ["--seconds-between-status-checks", 1, "--latency-wait", 1]


@pytest.fixture
def vcf(tmp_path):
    return write(tmp_path / "a.vcf", vcf_text(mosaic(1, n_individuals=20, n_snps=300)))


@pytest.fixture
def queue(tmp_path):
    return tmp_path / "queue"


def profile(folder, text):
    folder.mkdir(parents=True)
    write(folder / "config.yaml", text)
    return folder


def test_a_job_that_the_scheduler_killed_is_tried_again_with_twice_as_much(vcf, queue, tmp_path):
    environment, out = stand_ins(queue), tmp_path / "my results"
    (queue / "1.is_killed").touch()
    words = ["--profile", PROFILES / "pbs", *QUICKLY, "--until", "matrix"]
    pphscan("run", vcf, "--out", out, "--", *words, env=environment, timeout=600)
    asked = r"pphscan-ingest .* -l select=1:ncpus=1:mem=(\d+)mb -l walltime=(\d+) "
    first, second = (re.search(asked, (queue / job).read_text()).groups() for job in "12")
    assert [int(number) for number in second] == [2 * int(number) for number in first]
    in_process.run({"a": {"input": str(vcf)}}, tmp_path / "local")
    [planes] = out.glob("a/.pphscan/*/matrix/genotypes/planes.bin")
    assert planes.read_bytes() == (tmp_path / "local/a/genotypes/planes.bin").read_bytes()


@pytest.mark.parametrize(
    ("name", "asked"),
    [
        ("sge", "-pe smp 64 -l mem_free=100M -l h_rt=5400 "),
        ("lsf", "-n 64 -W 90 -M 6400MB -R span[hosts=1] rusage[mem=6400MB]"),
    ],
)
def test_jobs_get_their_threads_and_a_signal_cancels_them(vcf, queue, tmp_path, name, asked):
    environment = stand_ins(queue)
    (queue / "hold").touch()
    inputs = [write(tmp_path / f"{part}.vcf", vcf.read_text()) for part in range(3)]
    run = ["run", *inputs, "--chunk-bp", 10_000, "--out", tmp_path / "out", "--"]
    words = ["--profile", PROFILES / name, "--set-threads", "ingest=64"]
    words += ["--set-resources", "ingest:mem_mb=6400", "ingest:runtime=90"]
    # So few checks a second that the signal comes during a round, when Snakemake cancels nothing.
    words += ["--max-status-checks-per-second", 0.01, *QUICKLY]
    with running(*run, *words, env=environment) as process:
        for _ in range(3):
            assert any(line.startswith("Submitted job") for line in process.stderr)
        wait_until((queue / "was_asked").exists)
        assert len(list(queue.glob("*.queued"))) == 3
        process.terminate()
        process.wait(timeout=50)
    assert process.returncode == 130
    assert asked in (queue / "1").read_text()
    assert not list(queue.glob("*.queued"))


@pytest.mark.parametrize("name", ["sge", "lsf"])
def test_the_run_ends_with_the_reason_of_a_refusal(vcf, queue, tmp_path, name):
    environment = stand_ins(queue)
    write(queue / "refusal", "No such queue: night.\nJob not submitted.\n")
    run = ["run", vcf, "--out", tmp_path / "out", "--", "--profile", PROFILES / name, *QUICKLY]
    done = pphscan(*run, env=environment, check=False, timeout=600)
    assert done.returncode == 1
    assert done.stderr.splitlines()[-1].startswith(
        "pphscan: error: the scheduler refused a job of the rule ingest: "
        "No such queue: night. Job not submitted; check"
    )


def test_a_named_profile_changes_no_result(vcf, tmp_path):
    out = tmp_path / "out"
    in_process.run({"a": {"input": str(vcf), "root": "ref"}}, out)
    settings = f"""
        use-conda: true
        rerun-triggers: mtime
        default-resources: {{mem_mb: 1, runtime: 1}}
        resources: {{mem_mb: 100}}
        config: {{results: elsewhere, project: ours, datasets: {{a: {{min_maf: 0.3}}}}}}
        configfile: {write(tmp_path / "site.yaml", "datasets: {a: {tolerance: 3}}")}
        directory: {tmp_path / "elsewhere"}
    """
    site = profile(tmp_path / "site", settings)
    profile(tmp_path / "profiles/default", "dry-run: true")  # That of the user's own workflow.
    pphscan("run", vcf, "--out", out, "--", "--profile", site, cwd=tmp_path)
    in_process.run({"a": {"input": str(vcf)}}, tmp_path / "fresh")
    assert in_process.results_in(out) == in_process.results_in(tmp_path / "fresh")
    assert not (tmp_path / "elsewhere").exists()


def test_only_a_local_run_is_given_cores_and_only_a_cluster_retries(tmp_path):
    def defaults(*extra, cores=None):
        words = choose_executor(tmp_path, cores, False, list(map(str, extra))).words
        return words[: words.index("--workflow-profile")]

    local = profile(tmp_path / "local", "cores: 3")
    assert defaults() == defaults("--keep-going") == ["--cores", str(available_cores())]
    assert defaults("--profile", local) == ["--cores", "3"]
    assert defaults("--profile", local, cores=1) == ["--cores", "1"]
    for_a_cluster = ["--profile", str(PROFILES / "cluster")]
    assert defaults("--executor=cluster-generic") == for_a_cluster
    assert defaults("--profile", PROFILES / "sge", cores=8) == [*for_a_cluster, "--cores", "8"]
    assert defaults("-n", "-e", "slurm") == ["--profile", str(PROFILES / "slurm")]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("executor: slurm\nslurm-array-jobs: all", "cannot run with --slurm-array-jobs"),
        ("immediate-submit: true", "cannot run with --immediate-submit"),
        ("default-storage-provider: fs", "cannot run with --default-storage-provider"),
        ("executor: condor", "invalid choice: 'condor'.*install its plugin"),
        ("executor: slurm", "sbatch is not found"),
        ("executor: cluster-generic", "cannot pass this path to a cluster"),
        ("- no mapping", "does not accept the words after --, or their profile"),
    ],
)
def test_a_profile_that_cannot_work_is_refused(tmp_path, monkeypatch, settings, message):
    monkeypatch.setattr("shutil.which", lambda name: None if name == "sbatch" else os.devnull)
    words = ["--profile", str(profile(tmp_path / "site", settings))]
    with pytest.raises(InputError, match=message):
        choose_executor(tmp_path / "$results", None, False, words)
