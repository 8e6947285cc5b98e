"""Charts as SVG and PNG files."""

from collections.abc import Iterable
from pathlib import Path

from pphscan.io.atomic import atomic
from pphscan.plot.environment import prepare_matplotlib
from pphscan.report.chart import Chart

_DOTS_PER_INCH = 150


def save_figures(charts: Iterable[Chart], folder: str | Path) -> None:
    """Write each chart into the folder as KEY.svg and KEY.png."""
    prepare_matplotlib()
    from pphscan.plot.drawing import figure_style, save_figure
    from pphscan.report.matplotlib_figures import matplotlib_figure

    with figure_style(), atomic(folder) as draft:
        draft.mkdir()
        for chart in charts:
            figure = matplotlib_figure(chart)
            for ending in ("svg", "png"):
                save_figure(figure, draft / f"{chart.key}.{ending}", _DOTS_PER_INCH)
