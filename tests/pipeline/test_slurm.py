"""The pipeline through a real one-node Slurm, which the test starts on loopback."""

import os
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from files import pphscan, python_under, write, write_bgzip
from test_pipeline import TEXT, contents

PATH = f"{os.environ['PATH']}:/usr/sbin"
PROGRAMS = ("munged", "slurmctld", "slurmd", "sbatch", "srun")
# This Slurm keeps no accounts, so only squeue knows its jobs.
POLLING = ["--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", 1]
POLLING += ["--seconds-between-status-checks", 1]

pytestmark = [
    pytest.mark.skipif(
        not all(shutil.which(program, path=PATH) for program in PROGRAMS),
        reason="Slurm is not installed (Debian's slurm-wlm and munge)",
    ),
    pytest.mark.skipif(os.geteuid() != 0, reason="starting a Slurm node takes root"),
]

CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
DefMemPerCPU=500
NodeName={host} NodeAddr=127.0.0.1 CPUs=8 RealMemory=8000
PartitionName=main Nodes={host} Default=YES
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "Slurm did not start"
        time.sleep(0.2)


@pytest.fixture
def cluster():
    """The environment in which Slurm's commands reach the node."""
    with ExitStack() as running:
        folder = Path(running.enter_context(TemporaryDirectory()))
        host, ports = socket.gethostname().split(".")[0], (free_port(), free_port())
        config = write(
            folder / "slurm.conf", CONFIGURATION.format(host=host, ports=ports, folder=folder)
        )
        # The job-step plugin strips SLURM_CONF, and srun would then ask DNS for a controller.
        srun = f'#!/bin/sh\nSLURM_CONF={config} exec {shutil.which("srun", path=PATH)} "$@"\n'
        write(folder / "srun", srun).chmod(0o755)
        write(folder / "munge.key", os.urandom(64)).chmod(0o600)
        environment = os.environ | {"SLURM_CONF": str(config), "PATH": f"{folder}:{PATH}"}

        def start(*command):
            log = running.enter_context((folder / f"{command[0]}.log").open("w"))
            daemon = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
            running.enter_context(daemon)
            running.callback(daemon.terminate)

        files = {"socket": "socket", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
        start(
            "munged",
            "--foreground",
            "--force",
            *(f"--{a}={folder}/munge.{b}" for a, b in files.items()),
        )
        wait_until((folder / "munge.socket").exists)
        start("slurmctld", "-D")
        start("slurmd", "-D")
        sinfo = ["sinfo", "--noheader", "--format=%t"]
        wait_until(
            lambda: b"idle\n" in subprocess.run(sinfo, env=environment, capture_output=True).stdout
        )
        yield environment


def test_slurm_gives_the_results_of_a_local_run(cluster, tmp_path):
    run = ["run", write_bgzip(tmp_path / "a.vcf.gz", TEXT, "tbi"), "--out"]
    pphscan(*run, tmp_path / "local")
    flags = ["--slurm", "--chunk-bp", 40_000, "--", *POLLING]
    out, python = tmp_path / "{my} $results", python_under(tmp_path / "it's my $env")
    done = pphscan(*run, out, *flags, python=python, env=cluster | {"HOME": "/proc"}, timeout=1200)
    assert done.stderr.count("has been submitted with SLURM jobid") >= 12
    assert contents(out / "a") == contents(tmp_path / "local/a")
    assert (out / "report.html").exists()


def test_a_job_that_cannot_start_ends_the_run_with_its_cause(cluster, tmp_path):
    run = ["run", write(tmp_path / "a.vcf", TEXT), "--out", tmp_path / "out", "--slurm", "--"]
    flags = [*POLLING, "--retries", 0, "--precommand", "absent-module-loader"]
    done = pphscan(*run, *flags, env=cluster, check=False, timeout=600)
    assert done.returncode == 1
    assert "absent-module-loader: not found" in done.stderr.splitlines()[-1]
