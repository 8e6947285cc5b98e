"""Settings for a process that is pphscan's own: a command or a job, never a caller's program."""

import atexit
import gc
import os


def start_quickly() -> None:
    """Spare the process some needless work. Call this before numpy is imported."""
    # No step uses BLAS, whose idle threads would spin on the cores while numpy loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing numba makes many objects and no garbage: collecting would cost a fifth of a second.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
