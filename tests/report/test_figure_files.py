"""The SVG and PNG files put each value where their own axes say that it is."""

from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image, ImageColor

from pphscan.plot.style import BLUE, BLUES, ORANGE
from pphscan.report.chart import Chart, Series
from pphscan.report.still import save_figures
from pphscan.report.still.png import SCALE


class Files:
    """A chart's two files, read back."""

    def __init__(self, folder, series, **options):
        save_figures([Chart("a", "title", "", "x", "y", series, **options)], folder / "figures")
        self.svg = ElementTree.parse(folder / "figures" / "a.svg")
        self.png = Image.open(folder / "figures" / "a.png")

    def texts(self):
        return {text.text: text for text in self.svg.iterfind("{*}text")}

    def place(self, x_label, y_label):
        """Where the ticks with these labels meet. A text's y is its baseline."""
        texts = self.texts()
        return float(texts[x_label].get("x")), float(texts[y_label].get("y")) - 0.35 * 12

    def points(self, tag, **attributes):
        found = self.svg.iterfind("{*}" + tag)
        chosen = [one for one in found if attributes.items() <= one.attrib.items()]
        return [
            np.array([p.split(",") for p in one.get("points").split()], float) for one in chosen
        ]

    def colour_at(self, x, y):
        return self.png.getpixel((int(SCALE * x), int(SCALE * y)))


@pytest.mark.parametrize("is_log", [False, True])
def test_a_line_and_its_band_pass_through_their_values(tmp_path, is_log):
    series = Series("points", "a", [100, 200, 500], [20, 10, 20], [10, 10, 10], [50, 50, 50])
    files = Files(tmp_path, [series], log_x=is_log, log_y=is_log)
    places = {(x, y): files.place(str(x), str(y)) for x in series.x for y in (10, 20, 50)}
    [line], [band] = files.points("polyline", stroke=BLUE), files.points("polygon")
    assert line == pytest.approx(np.array([places[at] for at in zip(series.x, series.y)]), abs=0.02)
    around = [(100, 10), (200, 10), (500, 10), (500, 50), (200, 50), (100, 50)]
    assert band == pytest.approx(np.array([places[at] for at in around]), abs=0.02)
    (left, top), (middle, low), (right, _) = places[100, 50], places[200, 10], places[500, 10]
    assert top < low
    assert (middle - left) / (right - left) == pytest.approx(0.4307 if is_log else 0.25, abs=0.001)
    assert files.colour_at(*line[1]) == files.colour_at(*line[1:].mean(0)) == (0, 114, 178)
    assert files.colour_at(*places[200, 20]) not in [(0, 114, 178), (255, 255, 255)]


def test_bars_and_cells_cover_their_stretches(tmp_path):
    bars = Files(tmp_path, [Series("bars", "", [100, 400], [30, 50], width=[200, 100])])
    (left, top), (right, bottom) = bars.place("100", "30"), bars.place("300", "0")
    box = next(one for one in bars.svg.iterfind("{*}rect") if one.get("fill") == BLUE)
    sides = [float(box.get(name)) for name in ("x", "y", "width", "height")]
    assert sides == pytest.approx([left, top, right - left, bottom - top], abs=0.02)
    assert bars.colour_at(left + 3, top + 3) == ImageColor.getrgb(BLUE)

    strips = [
        Series("strip", "one", [0, 250, 500], [3, 9]),
        Series("strip", "two", [0, 500], [None]),
    ]
    cells = Files(tmp_path, strips)
    found = [
        cells.colour_at(*cells.place(*at))
        for at in [("100", "one"), ("400", "one"), ("400", "two")]
    ]
    assert found == [ImageColor.getrgb(colour) for colour in (BLUES[0], BLUES[-1], "white")]


def test_names_stay_text_and_a_gap_breaks_a_line(tmp_path):
    name = "<a> & $b$\0"
    broken = Series("line", name, [1, 2, 3, 4, 5], [1, 2, None, 2, 1], colour=ORANGE, dashed=True)
    ticks = [(x, f"{name} a contig with a long name {x}") for x in (1, 1.1)]
    files = Files(tmp_path, [broken, Series("line", "b", [1], [1])], ticks=ticks)
    assert "<a> & $b$ " in files.texts()
    legend, *stretches = files.points("polyline", stroke=ORANGE)
    assert list(map(len, stretches)) == [2, 2]
    assert legend[0, 1] < stretches[0][:, 1].min()


@pytest.mark.parametrize("y", [[], [None], [0], [0, 0], [1e-9, 1e9]])
@pytest.mark.parametrize("is_log", [False, True])
def test_charts_with_little_to_show_are_drawn(tmp_path, y, is_log):
    files = Files(tmp_path, [Series("points", "a", [0] * len(y), y, y, y)], log_y=is_log)
    assert {"title", "x", "y"} <= files.texts().keys()
