"""Exact perfect-phylogeny haplotyping (PPH) for genome scans.

The names in `__all__` are the public interface; every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pphscan.errors import BudgetExceededError, InputError

if TYPE_CHECKING:
    from pphscan.api.files import scan_file
    from pphscan.api.matrices import longest_intervals, solve
    from pphscan.dataset.reader import read_genotypes
    from pphscan.solvers.solution import Solution

__version__ = "0.3.0"
__all__ = [
    "BudgetExceededError",
    "InputError",
    "Solution",
    "longest_intervals",
    "read_genotypes",
    "scan_file",
    "solve",
]

# Imported on first use, so that `--help` and the Snakefile do not wait for numpy and pandas.
_HOMES = {
    "Solution": "pphscan.solvers.solution",
    "longest_intervals": "pphscan.api.matrices",
    "read_genotypes": "pphscan.dataset.reader",
    "scan_file": "pphscan.api.files",
    "solve": "pphscan.api.matrices",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pphscan' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
