"""A job that needs no kernel and no DataFrame does not wait for numba or pandas to load."""

import pickle
import subprocess
import sys

from in_process import do, started

LIGHT_RULES = {"matrix", "intervals", "rho_track", "blocks", "figures", "report", "publish"}
CODE = """
import pickle, sys
from pphscan.jobs import work
from pphscan.pipeline.job import run_job

assert run_job(pickle.load(sys.stdin.buffer), work)
print(sorted({"numba", "pandas"} & sys.modules.keys()))
"""


def test_light_jobs_import_neither_numba_nor_pandas(tmp_path):
    dataset = {"simulate": {"individuals": 10, "length": 20_000, "missing_rate": 0.02}}
    imported = {}
    with started({"d": dataset | {"recombination": True, "ld_decay": True}}, tmp_path) as jobs:
        for job in jobs:
            if job.rule in LIGHT_RULES:
                command = [sys.executable, "-c", CODE]
                done = subprocess.run(command, input=pickle.dumps(job), capture_output=True)
                assert done.returncode == 0, done.stderr
                imported[job.rule] = done.stdout.decode().strip()
            else:
                assert do(job)
    assert imported == dict.fromkeys(LIGHT_RULES, "[]")
