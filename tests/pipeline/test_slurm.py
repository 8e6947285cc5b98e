"""The pipeline through a real Slurm of three nodes, which the tests start on loopback."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import pytest

import in_process
from clusters import NODES, PATH, running, script, slurm_in, wait_until
from files import mosaic, pphscan, python_under, vcf_text, write

PROGRAMS = ("munged", "slurmctld", "slurmd", "sbatch", "srun")
QUICKLY = ["--slurm-init-seconds-before-status-checks", 1, "--seconds-between-status-checks", 1]
ONCE = [*QUICKLY, "--retries", 0]
HELD = ["--default-resources", "slurm_extra='--hold'"]
# A command that outgrows its job's memory, and waits to be killed.
OVERRUN = (
    f'{shlex.quote(sys.executable)} -c "import time; '
    'held = bytes([1]) * ($SLURM_MEM_PER_NODE + 50 << 20); time.sleep(300)"'
)

pytestmark = [
    pytest.mark.skipif(
        not all(shutil.which(program, path=PATH) for program in PROGRAMS),
        reason="Slurm is not installed (Debian's slurm-wlm and munge)",
    ),
    pytest.mark.skipif(os.geteuid() != 0, reason="starting a Slurm node takes root"),
    pytest.mark.xdist_group("slurm"),
]


class Job(NamedTuple):
    id: str
    state: str
    node: str
    memory: str
    minutes: str
    comment: str


@pytest.fixture(scope="module")
def cluster():
    with TemporaryDirectory() as folder, slurm_in(Path(folder)) as environment:
        yield environment


@pytest.fixture
def jobs(cluster):
    """A function that gives this test's jobs, in the order in which they were submitted."""

    def all_jobs():
        command = ["squeue", "--noheader", "--states=all", "--sort=i", "-o", "%i|%T|%N|%m|%l|%k"]
        lines = subprocess.check_output(command, env=cluster, text=True).splitlines()
        return [Job(*line.split("|")) for line in lines]

    n_earlier = len(all_jobs())
    return lambda: all_jobs()[n_earlier:]


@pytest.fixture
def vcf(tmp_path):
    return write(tmp_path / "a.vcf", vcf_text(mosaic(1, n_individuals=20, n_snps=299)))


def last_line(*words, **options):
    done = pphscan(*words, check=False, timeout=600, **options)
    assert done.returncode == 1, done.stderr
    return done.stderr.splitlines()[-1]


def test_three_nodes_and_a_retry_give_the_results_of_a_local_run(cluster, jobs, vcf, tmp_path):
    first_overruns = script(tmp_path / "overrun", f'mkdir "$0.once" || exit 0\nexec {OVERRUN}')
    flags = ["--slurm", "--chunk-bp", 10_000, "--", *QUICKLY, "--precommand", first_overruns]
    out, python = tmp_path / "{my} $results", python_under(tmp_path / "it's my $env")
    environment = cluster | {"HOME": "/proc"}
    pphscan("run", vcf, "--out", out, *flags, python=python, env=environment, timeout=1500)

    killed, retry, *others = jobs()
    assert killed.state != "COMPLETED"
    assert {job.state for job in (retry, *others)} == {"COMPLETED"}
    assert retry.comment == killed.comment
    assert int(retry.memory.removesuffix("M")) == 2 * int(killed.memory.removesuffix("M"))
    assert int(retry.minutes.removesuffix(":00")) == 2 * int(killed.minutes.removesuffix(":00"))
    assert {job.node for job in others} == set(NODES)
    assert (out / "report.html").exists()
    in_process.run({"a": {"input": str(vcf)}}, tmp_path / "local")
    assert in_process.results_in(out / "a") == in_process.results_in(tmp_path / "local/a")


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (["--default-resources", "slurm_partition=absent"], "invalid partition specified: absent"),
        (["--default-resources", "slurm_account=theirs"], "theirs appears to be invalid. Avail"),
        (["--set-resources", "ingest:mem_mb=9000"], "Memory specification can not be satisfied"),
        (["--default-resources", "slurm_partition=short"], ": PartitionTimeLimit; name another"),
        (["--precommand", "absent-module-loader"], "absent-module-loader: not found"),
        (["--precommand", OVERRUN, "--set-resources", "ingest:mem_mb=50"], "exceeded memory limit"),
    ],
    ids=["partition", "account", "too much", "too long", "cannot start", "killed"],
)
def test_the_run_ends_with_the_reason_of_slurm(cluster, jobs, vcf, tmp_path, words, reason):
    script(tmp_path / "sacctmgr", "echo ours")  # This Slurm keeps no accounts.
    environment = cluster | {"PATH": f"{tmp_path}:{cluster['PATH']}"}
    run = ["run", vcf, "--out", tmp_path / "out", "--slurm", "--", *ONCE, *words]
    line = last_line(*run, env=environment)
    assert line.startswith("pphscan: error: ")
    assert reason in line
    assert "of the rule ingest" in line
    assert not {job.state for job in jobs()} & {"PENDING", "RUNNING"}


def test_a_signal_cancels_queued_and_running_jobs(cluster, jobs, vcf, tmp_path):
    inputs = [write(tmp_path / f"{part}.vcf", vcf.read_text()) for part in range(5)]
    run = ["run", *inputs, "--chunk-bp", 10_000, "--out", tmp_path / "out", "--slurm"]
    with running(*run, "--", "--precommand", "sleep 600", env=cluster) as process:
        wait_until(lambda: sorted(job.state for job in jobs()) == ["PENDING"] * 2 + ["RUNNING"] * 3)
        process.terminate()
        # Snakemake alone would sleep out its 40 seconds between polls.
        assert process.communicate(timeout=35)[1].endswith("pphscan: interrupted\n")
    wait_until(lambda: [job.state for job in jobs()] == ["CANCELLED"] * 5)


def test_a_job_whose_input_changed_in_the_queue_fails(cluster, jobs, vcf, tmp_path):
    run = ["run", vcf, "--out", tmp_path / "out", "--slurm", "--", *ONCE, *HELD]
    with running(*run, env=cluster) as process:
        wait_until(jobs)
        write(vcf, vcf_text(mosaic(2)))
        subprocess.run(["scontrol", "release", jobs()[0].id], env=cluster, check=True)
        said = process.communicate(timeout=600)[1]
    assert process.returncode == 1
    assert "an input has changed since this job was submitted" in said.splitlines()[-1]
    assert not list(tmp_path.glob("out/a/.pphscan/*/ingest-0"))


def test_a_job_that_a_dead_run_left_does_not_touch_the_next(cluster, jobs, vcf, tmp_path):
    run, results = ["run", vcf, "--out", tmp_path / "out"], tmp_path / "out/a"
    with running(*run, "--slurm", "--", *HELD, env=cluster) as process:
        wait_until(jobs)
        os.killpg(process.pid, signal.SIGKILL)
    pphscan(*run, "--", "--until", "ingest", "--notemp", env=cluster)

    def files():
        return {path: path.stat().st_mtime_ns for path in results.rglob("*")}

    before = files()
    assert list(results.glob(".pphscan/*/ingest-0/work/*"))
    subprocess.run(["scontrol", "release", jobs()[0].id], env=cluster, check=True)
    wait_until(lambda: jobs()[0].state in ("FAILED", "COMPLETED"))
    assert (jobs()[0].state, files()) == ("FAILED", before)
