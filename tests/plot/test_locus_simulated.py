"""A simulated locus: recombination, against the results and the block map, and numeric IDs."""

import json
import shutil
from itertools import pairwise

import numpy as np
import pytest

from files import rows_of, write
from in_process import draw_quickly, run
from pphscan.errors import InputError
from pphscan.plot.figure import figure_style, locus_figure
from pphscan.plot.locus import LocusChoices, read_locus

START, END = 50_000, 200_000


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    results = tmp_path_factory.mktemp("results")
    simulate = {"individuals": 30, "length": 260_000, "recombination_map": "demo"}
    with pytest.MonkeyPatch.context() as monkeypatch:
        draw_quickly(monkeypatch)
        run({"d": {"simulate": simulate, "recombination": True, "max_gap": 2000}}, results)
    return results / "d"


def panels_of(folder, region=f"1:{START}-{END}", **choices):
    with figure_style():
        figure = locus_figure(read_locus(LocusChoices(folder, region, **choices)), "r2")
    return {axes.get_label(): axes for axes in figure.axes}


def lines_in(axes):
    return [line[0, 0] for line in axes.collections[-1].get_segments()]


def strong_on_the_page(folder):
    """The position before each strong boundary of the report's map, and their least rho."""
    page = (folder.parent / "report.html").read_text(encoding="utf-8")
    data = json.loads(page.partition('id="data">')[2].partition("</script>")[0])
    found = data["maps"]["d"]["recombination"]
    return np.cumsum(found["strong"]["deltas"]).tolist(), found["leastStrong"]


def test_the_track_has_the_lines_of_the_bedgraph(folder):
    lines = (folder / "recombination.bedgraph").read_text().splitlines()[1:]
    gaps = [(int(a) + 1, int(b) + 1, 1000 * float(rate)) for _, a, b, rate in map(str.split, lines)]
    bars = [bar.vertices for bar in panels_of(folder)["recombination"].collections[0].get_paths()]
    drawn = [(bar[:, 0].min(), bar[:, 0].max(), bar[:, 1].max()) for bar in bars]
    assert drawn == [gap for gap in gaps if gap[0] < END and gap[1] > START]


def test_the_strong_boundaries_are_those_of_the_report(folder):
    strong, least = strong_on_the_page(folder)
    positions = [int(row["pos"]) for row in rows_of(folder / "intervals.tsv.gz")]
    shown = [position for position in positions if START <= position <= END]
    columns = [shown.index(position) + 1 for position in strong if position in shown[:-1]]
    panels = panels_of(folder)
    assert columns
    assert lines_in(panels["lanes"]) == lines_in(panels["haplotypes"]) == columns
    assert panels["recombination"].get_legend().texts[-1].get_text().endswith(f" {least:g}")
    chosen = ",".join(f"1:{position}" for position in shown[columns[0] - 2 : columns[0] + 1])
    assert lines_in(panels_of(folder, snps=chosen)["lanes"])[-1] == 2


def test_what_was_not_estimated_is_shaded_and_the_key_has_only_what_is_drawn(folder):
    positions = [int(row["pos"]) for row in rows_of(folder / "intervals.tsv.gz")]
    wide = [(left, right) for left, right in pairwise(positions) if right - left > 2000]
    axes = panels_of(folder, f"1:{wide[-1][0]}-300000")["recombination"]
    shaded = [tuple(shape.get_extents().intervalx) for shape in axes.collections[1].get_paths()]
    assert shaded == [wide[-1], (positions[-1], 300_000)]
    axes = panels_of(folder, "1:{}-{}".format(*wide[0]))["recombination"]
    assert [text.get_text() for text in axes.get_legend().texts] == ["not estimated"]


def test_a_bedgraph_that_is_gone_or_damaged(folder, tmp_path, caplog):
    copy = shutil.copytree(folder, tmp_path / "d")
    write(copy / "recombination.bedgraph", "track\n1\t5\n")
    with pytest.raises(InputError, match="damaged"):
        panels_of(copy)
    (copy / "recombination.bedgraph").unlink()
    assert "recombination" not in panels_of(copy, "1:1-9000")
    assert "recombination is not drawn" in caplog.text


def test_a_simulated_snps_number_is_labelled_as_its_id(folder, tmp_path):
    first, lead = rows_of(folder / "intervals.tsv.gz")[40:42]
    expected = [f"ID {first['id']}", f"ID {lead['id']}"]
    gwas = write(tmp_path / "p.txt", f"SNP P\n{lead['id']} 1e-9\n")
    for choices in ({"around": f"1:{lead['pos']}", "flank": 3000}, {"gwas": gwas}):
        panels = panels_of(folder, f"1:{first['pos']}-{lead['pos']}", mark=first["id"], **choices)
        assert [text.get_text() for text in panels["labels"].texts] == expected
        assert {text.get_text() for text in panels["names"].texts} >= set(expected)
