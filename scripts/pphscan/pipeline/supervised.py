"""Snakemake as `pphscan run` starts it: it stops, and cancels its jobs, when its input closes.

That happens when `pphscan run` is told to stop, and also when it is killed. Signals would not do:
a terminal sends them to every process at once, and a second one would cut the cancelling short.
A byte before the end says that `pphscan run` will cancel the jobs itself.
"""

import os
import runpy
import signal
import sys
import threading
import time
from contextlib import suppress
from types import FrameType

import psutil

from pphscan.home import HOME
from pphscan.runtime.startup import start_quickly

# How long Snakemake gets to end. On a cluster it would first sleep out its pause between polls.
_SECONDS_TO_CANCEL, _SECONDS_IF_CANCELLED_FOR_IT = 60, 2


def main() -> None:
    """Run `python -m snakemake` on this process's arguments."""
    start_quickly()
    for number in (signal.SIGINT, signal.SIGHUP, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda *_: None)  # Jobs would inherit SIG_IGN, but not this.
    signal.signal(signal.SIGUSR1, _interrupt)
    line_to_launcher = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_stop_at_end_of, args=[line_to_launcher], daemon=True).start()
    try:
        runpy.run_module("snakemake", run_name="__main__")
    except KeyboardInterrupt:
        _end_local_jobs()
        sys.exit(1)
    finally:
        # Python would wait up to a second for the scheduler's next look at its empty queue.
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()


def _interrupt(number: int, frame: FrameType | None) -> None:
    raise KeyboardInterrupt


def _stop_at_end_of(descriptor: int) -> None:
    seconds = _SECONDS_IF_CANCELLED_FOR_IT if os.read(descriptor, 1) else _SECONDS_TO_CANCEL
    signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGUSR1)
    # Snakemake cancels the jobs on a cluster, but it waits for the local ones.
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        _end_local_jobs()
        time.sleep(0.1)
    for process in psutil.Process().children(recursive=True):  # One may be submitting a job.
        with suppress(psutil.Error):
            process.kill()
    os._exit(1)


def _end_local_jobs() -> None:
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if str(HOME / "scripts" / "job.py") in process.cmdline():
                process.kill()
