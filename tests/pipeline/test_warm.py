"""Jobs that are forked from a warm Python behave as if each had started its own."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from files import write
from pphscan.pipeline.warm import ADDRESS, CLIENT, warm_python

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="jobs are forked on Linux only")

COMMAND = [sys.executable, "-I", "-S", CLIENT]


@pytest.fixture(scope="module")
def warm():
    with warm_python(os.environ) as variables:
        yield os.environ | variables


def run(folder, code, environment):
    write(folder / "job.py", code)
    options = {"cwd": folder, "env": environment, "capture_output": True, "text": True}
    return subprocess.run([*COMMAND, "job.py"], timeout=120, **options)


@pytest.mark.parametrize("is_warm", [True, False])
def test_a_job_has_its_callers_folder_variables_and_streams(is_warm, warm, tmp_path):
    code = (
        "import os, sys; print(os.getcwd(), os.environ['WORD'], __name__);"
        "print('pphscan' in sys.modules, file=sys.stderr)"
    )
    environment = warm | {"WORD": "é"} | ({} if is_warm else {ADDRESS: str(tmp_path / "gone")})
    done = run(tmp_path, code, environment)
    assert (done.returncode, done.stdout) == (0, f"{tmp_path} é __main__\n")
    assert done.stderr == f"{is_warm}\n"


@pytest.mark.parametrize(
    ("code", "status"),
    [
        ("raise SystemExit", 0),
        ("raise SystemExit(1)", 1),
        ("1 / 0", 1),
        ("import os; os.kill(os.getpid(), 9)", 137),
    ],
)
def test_exit_status(code, status, warm, tmp_path):
    done = run(tmp_path, code, warm)
    assert done.returncode == status
    assert ("ZeroDivisionError" in done.stderr) == (code == "1 / 0")


def test_other_commands_go_to_python(warm):
    assert subprocess.run([*COMMAND, "-c", "raise SystemExit(7)"], env=warm).returncode == 7


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_job_ends_with_its_client(ending, warm, tmp_path):
    code = "import os, time; print(os.getpid(), flush=True); time.sleep(600)"
    command = [*COMMAND, write(tmp_path / "job.py", code)]
    with subprocess.Popen(command, env=warm, stdout=subprocess.PIPE) as client:
        job = Path("/proc", client.stdout.readline().decode().strip())
        client.send_signal(ending)
    assert client.returncode == -ending
    deadline = time.monotonic() + 60
    while job.exists():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_without_a_place_for_the_socket_there_is_no_server(tmp_path, monkeypatch):
    too_long = tmp_path / ("x" * 120)
    too_long.mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(too_long))
    with warm_python(os.environ) as variables:
        assert variables == {}
