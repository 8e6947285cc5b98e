"""What users may choose. Each option is declared once, as a field of one of these classes."""

from pphscan.options.checks import SMALLEST
from pphscan.options.dataset import CLASSICAL_PARTITIONS, CODINGS, Filters, ScanOptions, Study
from pphscan.options.declaration import Option, Settings, checked_settings
from pphscan.options.simulation import Simulation
from pphscan.options.timing import Timing

__all__ = [
    "CLASSICAL_PARTITIONS",
    "CODINGS",
    "RUN_OPTIONS",
    "SCAN_OPTIONS",
    "SMALLEST",
    "Filters",
    "Option",
    "ScanOptions",
    "Settings",
    "Simulation",
    "Study",
    "Timing",
    "checked_settings",
]

SCAN_OPTIONS = Filters.declared() | ScanOptions.declared()
RUN_OPTIONS = SCAN_OPTIONS | Study.declared()
