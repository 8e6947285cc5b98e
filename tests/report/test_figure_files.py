"""The SVG and PNG files put each value where their own axes say that it is."""

import os
import pickle
import re
import subprocess
import sys
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.text import Text
from PIL import Image, ImageColor

from pphscan.plot.drawing import figure_style
from pphscan.plot.style import BLUE, BLUES, ORANGE
from pphscan.report.chart import Chart, Series
from pphscan.report.figure_files import save_figures
from pphscan.report.matplotlib_figures import matplotlib_figure

NAMES = ["<a> & $b$", r"$\nonsense$", "_first", "染色体", "Хромосома"]


def series_of(kind, name, x, y, *band, **options):
    x, y, *band = (np.array(values, dtype=float) for values in (x, y, *band))
    return Series(kind, name, x, y, band=tuple(band) or None, **options)


def chart_of(series, **options):
    return Chart("a", "title", "", "x", "y", series, **options)


class Files:
    """A chart's two files, read back. Places are in the SVG's points."""

    def __init__(self, folder, series, **options):
        save_figures([chart_of(series, **options)], folder)
        self.svg = ElementTree.parse(folder / "a.svg")
        self.png = Image.open(folder / "a.png").convert("RGB")
        self.texts = {text.text for text in self.svg.iterfind(".//{*}text")}

    def tick(self, axis, label):
        """The place of the first tick with this label, or of the label if it has no mark."""
        for group in self.svg.iterfind(".//{*}g[@id]"):
            if group.get("id").startswith(f"{axis}tick") and group.findtext(".//{*}text") == label:
                marks = [*group.iterfind(".//{*}use"), group.find(".//{*}text")]
                return float(marks[0].get(axis))
        raise AssertionError(f"no tick {label}")

    def place(self, x, y):
        return self.tick("x", str(x)), self.tick("y", str(y))

    def paths(self, style):
        """The corners of each path with this in its style, but for the markers' outlines."""
        return [
            np.array(re.findall(r"[ML] (\S+) (\S+)", path.get("d")), float)
            for path in self.svg.iterfind(".//{*}g/{*}path")
            if style in path.get("style", "")
        ]

    def has(self, colour, x, y):
        scale = self.png.width / float(self.svg.getroot().get("width").removesuffix("pt"))
        found = self.png.getpixel((int(scale * x), int(scale * y)))
        return found == pytest.approx(ImageColor.getrgb(colour), abs=3)


def test_marks_and_a_low_panel_share_the_x_axis_of_the_bars(tmp_path):
    bars = series_of("bars", "block", [100, 150, 300, 500], [20, None, 40])
    marks = series_of("marks", "strong", [200], [], colour=ORANGE)
    low = chart_of([series_of("bars", "rate", [200, 300, 400], [2, 1], colour=ORANGE)])
    files = Files(tmp_path, [bars, marks], below=low)
    assert "strong" in files.texts
    assert files.has(BLUE, *files.place(400, 30))
    x, y = files.place(200, 30)
    assert [line for line in files.paths(ORANGE.lower()) if np.allclose(line[:, 0], x, atol=0.02)]
    x, y = files.place(300, 1)
    assert files.has(ORANGE, x - 5, y - 5)
    assert files.has("white", x + 5, y - 5)


@pytest.mark.parametrize("is_log", [False, True])
def test_a_line_and_its_band_pass_through_their_values(tmp_path, is_log):
    series = series_of("points", "a", [100, 200, 500], [20, 10, 20], [10, 10, 10], [50, 50, 50])
    files = Files(tmp_path, [series], log_x=is_log, log_y=is_log)
    places = {(x, y): files.place(x, y) for x in (100, 200, 500) for y in (10, 20, 50)}
    [line] = files.paths(f"stroke: {BLUE.lower()}")
    assert line == pytest.approx(np.array([places[at] for at in zip(series.x, series.y)]), abs=0.02)
    assert all(files.has(BLUE, *point) for point in line)
    (left, top), (middle, low), (right, _) = places[100, 50], places[200, 10], places[500, 10]
    assert top < low
    assert (middle - left) / (right - left) == pytest.approx(0.4307 if is_log else 0.25, abs=0.001)
    for x, y, inward in ((middle, top, (0, 2)), (right - 9, low, (0, -2)), (left, top + 9, (2, 0))):
        assert files.has("#cce3f0", *np.add((x, y), inward))
        assert files.has("white", *np.subtract((x, y), inward))


def test_bars_cover_their_stretches_and_the_thinnest_shows(tmp_path):
    bars = series_of("bars", "", [100, 300, 400, 450, 500, 500.001], [30, None, 50, None, 20])
    files = Files(tmp_path, [bars, series_of("bars", "", [], [])])
    (left, top), (right, bottom) = files.place(100, 30), files.place(300, 0)
    corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
    drawn = np.unique(files.paths(f"fill: {BLUE.lower()}")[0], axis=0)
    assert drawn == pytest.approx(np.array(sorted(corners)), abs=0.02)
    assert files.has(BLUE, left + 1, top + 1) and files.has(BLUE, right - 1, bottom - 1)
    assert files.has("white", left - 1, top + 2) and files.has("white", right + 1, top + 2)
    x, y = files.place(500, 10)
    assert not all(files.has("white", x + step, y + 3) for step in (-0.5, 0, 0.5))


def test_cells_have_the_colours_that_the_scale_gives_their_values(tmp_path):
    one = series_of("strip", "one", [0, 200, 400, 600], [3, 9, 6])
    files = Files(tmp_path, [one, series_of("strip", "two", [0, 300, 600], [None, 9])])
    for x, row, before, after in [
        (200, "one", BLUES[0], BLUES[-1]),
        (400, "one", BLUES[-1], BLUES[2]),
        (300, "two", "white", BLUES[-1]),
    ]:
        x, y = files.place(x, row)
        assert files.has(before, x - 1, y) and files.has(after, x + 1, y)
    middle = (files.tick("x", "3") + files.tick("x", "9")) / 2
    assert any(files.has(BLUES[2], middle, y) for y in range(20))


def test_an_unknown_value_breaks_a_line_and_a_lone_value_is_a_dot(tmp_path):
    x, y = [1, 2, 3, 4, 5, 6, 7], [10, 10, None, 20, None, 30, 30]
    lone = series_of("line", "a", [3], [30])
    files = Files(tmp_path, [series_of("points", "a", x, y, colour=ORANGE), lone])
    assert files.has(BLUE, *files.place(3, 30))
    assert files.has(ORANGE, *files.place(4, 20))
    assert files.has(ORANGE, *np.mean([files.place(6, 30), files.place(7, 30)], axis=0))
    assert files.has("white", *np.mean([files.place(2, 10), files.place(5, 25)], axis=0))


def test_named_ticks_stand_at_their_places(tmp_path):
    ticks = {0: "none", 1: "2%", 2: "5"}
    files = Files(tmp_path, [series_of("points", "a", [0, 1, 2], [None, 30, 10])], ticks=ticks)
    assert files.has(BLUE, *files.place("2%", 30)) and files.has(BLUE, *files.place("5", 10))
    assert 0 < files.tick("x", "none") < files.tick("x", "2%")


@pytest.mark.parametrize("place", ["legend", "ticks", "rows"])
def test_names_stay_text_within_the_figure_and_clear_of_each_other(tmp_path, place):
    names = [*NAMES, "nul\0", "W" * 99, *(f"scaffold_{k}" for k in range(8))]
    kind, x = ("strip", [0, 9, 20]) if place == "rows" else ("line", [0, 20])
    series = [series_of(kind, name, x, [1, 2]) for name in names]
    ticks = dict(enumerate(names)) if place == "ticks" else {}
    series = series[:1] if ticks else series
    assert {*NAMES, "nul "} <= Files(tmp_path, series, ticks=ticks).texts
    with figure_style():
        figure = matplotlib_figure(chart_of(series, ticks=ticks))
        figure.draw_without_rendering()
        texts = [text for text in figure.findobj(Text) if text.get_visible()]
        boxes = [text.get_window_extent() for text in texts if text.get_text()]
    assert len(boxes) > len(names)
    assert all(figure.bbox.count_contains(box.corners()) == 4 for box in boxes)
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_the_legend_gives_each_name_its_own_line():
    series = [
        series_of("line", "a", [1, 2], [1, 2], [0, 1], [2, 3]),
        series_of("line", "b", [1, 2], [2, 1], colour=ORANGE, dashed=True),
    ]
    with figure_style():
        legend = matplotlib_figure(chart_of(series)).axes[0].get_legend()
    entries = zip(legend.get_texts(), legend.get_lines())
    found = [(text.get_text(), line.get_color(), line.is_dashed()) for text, line in entries]
    assert found == [("a", BLUE, False), ("b", ORANGE, True)]


@pytest.mark.parametrize("y", [[], [None], [0], [1e-9, 1e9]])
@pytest.mark.parametrize("is_log", [False, True])
def test_charts_with_little_to_show_are_drawn(tmp_path, y, is_log):
    series = series_of("points", "a", [0] * len(y), y, y, y)
    assert {"title", "x", "y"} <= Files(tmp_path, [series], log_x=is_log, log_y=is_log).texts


def test_a_fresh_process_is_silent_and_writes_the_same_bytes_whatever_its_settings(tmp_path):
    charts = [
        Chart(kind, "title", "", "x", "y", [series_of(kind, name, x, [1, 2]) for name in NAMES])
        for kind, x in (("points", [1, 2]), ("strip", [1, 2, 3]))
    ]
    (tmp_path / "charts").write_bytes(pickle.dumps(charts))
    save_figures(charts, tmp_path / "here")
    (tmp_path / "matplotlibrc").write_text("savefig.bbox: tight\ntext.usetex: True\nnonsense: 1\n")
    nowhere = str(tmp_path / "charts" / "home")
    settings = {"HOME": nowhere, "MPLCONFIGDIR": nowhere, "MPLBACKEND": "unknown"}
    settings |= {"PPHSCAN_CACHE": str(tmp_path / "cache"), "PYTHONPATH": os.pathsep.join(sys.path)}
    program = (
        "import pathlib, pickle, sys; from pphscan.report.figure_files import save_figures;"
        "save_figures(pickle.load(open('charts', 'rb')), pathlib.Path('there'));"
        "print(*{'numba', 'pandas', 'matplotlib.pyplot'} & sys.modules.keys(), end='')"
    )
    done = subprocess.run(
        [sys.executable, "-c", program],
        cwd=tmp_path,
        env=os.environ | settings,
        capture_output=True,
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
    assert list(tmp_path.glob("cache/matplotlib/fontlist*"))
    here, there = (
        {file.name: file.read_bytes() for file in (tmp_path / folder).iterdir()}
        for folder in ("here", "there")
    )
    assert here.keys() == {"points.svg", "points.png", "strip.svg", "strip.png"}
    assert here == there
