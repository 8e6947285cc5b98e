"""Schedulers for the tests: a real Slurm on loopback, and stand-ins for the commands of others."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

from files import write

PATH = f"{os.environ['PATH']}:/usr/sbin"
NODES = ("node1", "node2", "node3")

SLURM_CONF = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={port}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool-%n
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd-%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
MessageTimeout=60
MinJobAge=3600
# Memory is enforced without cgroups.
JobAcctGatherType=jobacct_gather/linux
JobAcctGatherParams=OverMemoryKill
JobAcctGatherFrequency=task=3
{nodes}
PartitionName=main Nodes=ALL MaxTime=60 Default=YES
PartitionName=short Nodes=ALL MaxTime=1
"""
# With one core each, jobs that run side by side are on different nodes.
SLURM_NODE = "NodeName={name} NodeAddr=127.0.0.1 Port={port} CPUs=1 RealMemory=4000"
# Snakemake waits ten seconds longer after each poll that finds no job ended. So its polls wait.
PATIENT_SQUEUE = """
case "$*" in *"%i|%T "*)
    for _ in $(seq 80); do [ -z "$({squeue} --noheader)" ] && break; sleep 0.5; done
esac
exec {squeue} "$@"
"""

# Job N notes its words in the file N, and is in the queue for as long as N.queued exists.
SUBMIT = """
cd "$(dirname "$0")"
if [ -e refusal ]; then cat refusal >&2; exit 1; fi
job=$(($(ls | grep -c '^[0-9]*$') + 1))
echo "$@" > $job
{save_script} > $job.sh
touch $job.queued
if [ ! -e hold ]; then
    ([ -e $job.is_killed ] || sh $job.sh; rm $job.queued) < /dev/null > $job.out 2>&1 &
fi
echo "{answer}"
"""
STATUS = 'cd "$(dirname "$0")"; touch was_asked; for last; do :; done\n'
CANCEL = 'cd "$(dirname "$0")"; for job; do rm -f $job.queued; done'
STAND_INS = {
    "qsub": SUBMIT.format(save_script='for last; do :; done; cat "$last"', answer="$job"),
    "qstat": STATUS + "[ -e $last.queued ]",
    "qdel": CANCEL,
    "bsub": SUBMIT.format(save_script="cat", answer="Job <$job> is submitted to queue <day1>."),
    "bjobs": STATUS + "[ -e $last.queued ] && echo PEND || echo DONE",
    "bkill": CANCEL,
}


def script(path, text):
    write(path, f"#!/bin/sh\n{text}\n").chmod(0o755)
    return path


def stand_ins(folder):
    """The environment in which `qsub`, `bsub` and their fellows keep a queue in the folder."""
    folder.mkdir()
    for name, text in STAND_INS.items():
        script(folder / name, text)
    return os.environ | {"PATH": f"{folder}:{PATH}"}


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.3)


@contextmanager
def running(*words, **options):
    """`pphscan` in the background, in a process group of its own."""
    command = [sys.executable, "-m", "pphscan", *map(str, words)]
    options |= {"stderr": subprocess.PIPE, "text": True, "process_group": 0}
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@contextmanager
def slurm_in(folder):
    """Three nodes. It gives the environment in which Slurm's commands reach them."""
    nodes = "\n".join(SLURM_NODE.format(name=name, port=free_port()) for name in NODES)
    host = socket.gethostname().split(".")[0]
    text = SLURM_CONF.format(host=host, port=free_port(), folder=folder, nodes=nodes)
    config = write(folder / "slurm.conf", text)
    # The job-step plugin strips SLURM_CONF, and Slurm would then ask DNS for a controller.
    for name in ("srun", "scontrol"):
        script(folder / name, f'SLURM_CONF={config} exec {shutil.which(name, path=PATH)} "$@"')
    script(folder / "squeue", PATIENT_SQUEUE.format(squeue=shutil.which("squeue", path=PATH)))
    write(folder / "munge.key", os.urandom(64)).chmod(0o600)
    environment = os.environ | {"SLURM_CONF": str(config), "PATH": f"{folder}:{PATH}"}

    def output_of(*command):
        return subprocess.run(command, env=environment, capture_output=True, text=True).stdout

    with ExitStack() as daemons:

        def start(name, *command):
            log = daemons.enter_context((folder / f"{name}.log").open("w"))
            daemon = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
            daemons.enter_context(daemon)
            daemons.callback(daemon.terminate)

        files = {"socket": "socket", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
        paths = [f"--{option}={folder}/munge.{suffix}" for option, suffix in files.items()]
        start("munged", "munged", "--foreground", "--force", *paths)
        wait_until((folder / "munge.socket").exists)
        start("slurmctld", "slurmctld", "-D")
        for node in NODES:
            start(node, "slurmd", "-D", "-N", node)
        wait_until(lambda: output_of("sinfo", "-h", "-p", "main", "-o", "%t %D") == "idle 3\n")
        try:
            yield environment
        finally:
            output_of("scancel", "--user", "root")
            wait_until(lambda: not output_of("squeue", "--noheader"))
