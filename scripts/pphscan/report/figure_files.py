"""Charts as SVG and PNG files."""

from collections.abc import Iterable
from pathlib import Path

from pphscan.plot.environment import prepare_matplotlib
from pphscan.report.chart import Chart

_DOTS_PER_INCH = 150


def save_figures(charts: Iterable[Chart], folder: Path) -> None:
    """Write each chart into the folder as KEY.svg and KEY.png."""
    prepare_matplotlib()
    from pphscan.plot.drawing import figure_style, save_figure
    from pphscan.report.matplotlib_figures import matplotlib_figure

    folder.mkdir(exist_ok=True)
    with figure_style():
        for chart in charts:
            figure = matplotlib_figure(chart)
            for ending in ("svg", "png"):
                save_figure(figure, folder / f"{chart.key}.{ending}", _DOTS_PER_INCH)
