"""The settings under which matplotlib draws every figure, and how figures are saved."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from pphscan.io.atomic import atomic
from pphscan.plot.panel import SMALL_TEXT
from pphscan.plot.style import INK, SOFT_INK

_SETTINGS: dict[Any, Any] = {
    # Journals ask for the first three. DejaVu Sans comes with matplotlib, and has more letters.
    "font.sans-serif": ["Arial", "Liberation Sans", "Helvetica", "DejaVu Sans"],
    "font.family": ["sans-serif", "DejaVu Sans"],
    "font.size": 7,
    "text.color": INK,
    "text.parse_math": False,  # A dollar sign in a name is no formula.
    "text.hinting": "no_hinting",  # Text is then as wide in every format.
    "axes.edgecolor": SOFT_INK,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.5,
    "axes.formatter.useoffset": False,
    **{f"{axis}tick.color": SOFT_INK for axis in "xy"},
    **{f"{axis}tick.labelsize": SMALL_TEXT for axis in "xy"},
    **{f"{axis}tick.major.{size}": 2 for axis in "xy" for size in ("size", "pad")},
    **{f"{axis}tick.major.width": 0.5 for axis in "xy"},
    "legend.frameon": False,
    "legend.fontsize": SMALL_TEXT,
    "legend.handlelength": 0.8,
    "legend.borderpad": 0,
    "legend.borderaxespad": 0,
    # Text stays text that can be edited, and the same figure gives the same bytes.
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "pphscan",
}
_SAVING: dict[str, dict[str, Any]] = {
    "png": {"pil_kwargs": {"compress_level": 2}},
    "svg": {"metadata": {"Date": None}},
    "pdf": {"metadata": {"CreationDate": None}},
}


@contextmanager
def figure_style() -> Iterator[list[warnings.WarningMessage]]:
    """Draw and save figures within this. It collects matplotlib's warnings, and prints none."""
    with mpl.rc_context(), warnings.catch_warnings(record=True, action="always") as complaints:
        mpl.rcdefaults()  # A user's matplotlibrc could undo the layout.
        mpl.rcParams.update(_SETTINGS)
        yield complaints


def write_heading(figure: Figure, left: float, text: str) -> None:
    """Write a figure's heading at its top, `left` inches from its edge."""
    baseline = figure.get_figheight() - 0.23
    figure.text(left, baseline, text, size=10, weight="bold", transform=figure.dpi_scale_trans)


def save_figure(figure: Figure, path: Path, dots_per_inch: int) -> None:
    """Write a figure in the format of the path's ending: png, svg or pdf."""
    file_format = path.suffix.lower().removeprefix(".")
    with atomic(path) as draft:
        figure.savefig(draft, format=file_format, dpi=dots_per_inch, **_SAVING[file_format])
