"""A locus's place, its lead, its labels and its chosen SNPs."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.colors import to_hex

from files import rows_of, write
from holed_run import (
    MATRIX,
    SNPS,
    locus_of,
    p_values,
    panels_of,
    plain_r_squared,
    texts_of,
)
from pphscan.plot import snp_names
from pphscan.plot.association_panels import R_SQUARED_COLOURS, spread
from pphscan.plot.pairs import measure_pairs
from pphscan.plot.panel import PANEL_WIDTH

pytestmark = pytest.mark.xdist_group("locus")


@pytest.mark.parametrize(
    ("name", "flank", "span", "lead"),
    [
        ("rs50", 1000, (4100, 6100), "rs50"),
        ("chr1:5,100", 0, (5100, 5100), "rs50"),
        ("1:5100:A:C", 100_000, (1, 105_100), "rs50"),
        ("new", 50, (4450, 4550), "old;new"),
        ("1:4400", 50, (4350, 4450), "4,400"),
        ("1:5150", 500, (4650, 5650), "top"),
        ("alpha", 500, (4501, 6000), "top"),
    ],
)
def test_around_gives_the_region_and_the_lead(
    holed, tmp_path, monkeypatch, name, flank, span, lead
):
    monkeypatch.setattr(snp_names, "_SNPS_AT_ONCE", 25)
    genes = write(tmp_path / "genes.bed", "chr1\t5000\t5500\tALPHA\n")
    gwas = p_values(tmp_path, ("top", 5300, 1e-9), ("rs50", 5100, 0.1))
    locus = locus_of(holed, around=name, flank=flank, genes=genes, gwas=gwas)
    assert (locus.region.place[1:3], locus.lead.landmark.name) == (span, lead)


def test_points_have_the_colour_of_their_r_squared_with_the_lead(holed, tmp_path):
    linked = measure_pairs(locus_of(holed).region, "r2").values
    lead = SNPS[np.argmax([len(set(np.nan_to_num(row) // 0.2)) for row in linked])]
    rows = [(f"v{snp}", 100 * snp + 100, 1e-9 if snp == lead else 0.1) for snp in SNPS]
    locus = locus_of(holed, gwas=p_values(tmp_path, ("absent", 5150, 0.5), *rows))
    expected = [plain_r_squared(MATRIX[:, lead], MATRIX[:, snp]) for snp in SNPS]
    assert locus.lead.r_squared == pytest.approx([np.nan, *expected], abs=0.003, nan_ok=True)
    panels = panels_of(locus)
    drawn = {
        position: to_hex(points.get_facecolor()[0])
        for points in panels["associations"].collections[:6]
        for position, _ in points.get_offsets().tolist()
    }
    colours = {
        100 * snp + 100: R_SQUARED_COLOURS[min(int(5 * value), 4)].lower()
        for snp, value in zip(SNPS, locus.lead.r_squared[1:])
        if snp != lead and not np.isnan(value)
    }
    assert len(set(colours.values())) > 2
    assert drawn.items() >= (colours | {5150: "#ffffff"}).items()
    key = [text.get_text() for text in panels["association key"].get_legend().texts]
    assert (key[0], key[-2]) == (f"r² with v{lead}:", "not in the dataset")


@pytest.mark.parametrize(
    ("rows", "reference", "said"),
    [
        ([("top", 5150, 1e-9), ("b", 5300, 0.01), ("c", 5400, 0.1)], "b", "top one that is, b"),
        ([("top", 5100, 1e-9), ("rs50", 5100, 0.01)], "rs50", "top one that is, rs50"),
        ([("block3_H1", 5100, 1e-9)], None, "none is coloured"),
        ([("rs50", 5101, 1e-9), ("rs51", 5201, 0.1)], None, "one genome build"),
    ],
)
def test_a_top_variant_that_the_dataset_lacks(holed, tmp_path, caplog, rows, reference, said):
    locus = locus_of(holed, gwas=p_values(tmp_path, *rows))
    lead = locus.lead
    assert (lead.landmark.name, lead.snp) == (rows[0][0], None)
    assert (lead.reference and lead.reference.name) == reference
    assert said in caplog.text
    assert set(texts_of(panels_of(locus)["labels"])) == {rows[0][0], reference} - {None}


def test_marks_are_labelled_and_the_others_reported(holed, tmp_path, caplog):
    gwas = p_values(tmp_path, ("rs33", 3400, 1e-9), ("untyped", 6050, 0.1))
    locus = locus_of(holed, gwas=gwas, mark="rs60,rs33,1:5,150,untyped,rs2,indel,rs60")
    axes = panels_of(locus)["labels"]
    assert texts_of(axes) == ["rs33", "1:5,150", "untyped", "rs60"]
    feet = np.array([line.get_xdata()[-1] for line in axes.lines]) / PANEL_WIDTH
    assert 3099.5 + 3901 * feet == pytest.approx([3400, 5150, 6050, 6100])
    assert "outside the region: 'rs2'" in caplog.text
    assert "no SNP 'indel' (the run skipped records: 1 not_snp)" in caplog.text


@given(st.lists(st.tuples(st.floats(0, PANEL_WIDTH), st.floats(0.05, 0.6)), min_size=1, max_size=9))
def test_labels_never_overlap_or_leave_the_panel(labels):
    places, widths = np.array(sorted(labels)).T
    middles = spread(places, widths)
    edges = np.column_stack([middles - widths / 2, middles + widths / 2]).ravel()
    assert all(left <= right + 1e-9 for left, right in pairwise([0, *edges, PANEL_WIDTH]))


@pytest.mark.parametrize(
    "content",
    [
        "rs50\nrs35\r\n\n# a note\nold\nrs50\n",
        "rs35,1:4500,rs50\n",
        "rs35 old\nrs50\n",
        '"x"\n"1" "rs35"\n"2" "rs50"\n"3" "old"\n',
        "block\tchrom\tpos\tid\nb\t1\t1\trs35\nb\t1\t2\trs50\nb\t1\t3\told;new\nb\t1\t4\trs2\n",
        "1 rs35 0 3600 A C\n1 new 0 4500 A C\n1 rs50 0 5100 A C\n",
    ],
)
def test_a_list_may_be_a_file(holed, tmp_path, content):
    locus = locus_of(holed, snps=str(write(tmp_path / "list.txt", content)))
    assert locus.shown.snps.tolist() == [35, 44, 50]


def test_chosen_snps_keep_their_blocks(holed):
    chosen = [31, 32, 33, 50, 68, 69]
    locus = locus_of(holed, snps=",".join(f"rs{snp}" for snp in chosen))
    spans = [(int(row["first_pos"]), int(row["last_pos"])) for row in rows_of(holed / "blocks.tsv")]
    held = [[at for at, snp in enumerate(chosen) if a <= 100 * snp + 100 <= b] for a, b in spans]
    found = [locus.shown.snps_in(block).tolist() for block in locus.shown.blocks]
    assert list(filter(None, found)) == list(filter(None, held))
    panels = panels_of(locus)
    assert texts_of(panels["names"]) == [f"rs{snp}" for snp in chosen]
    expected = [plain_r_squared(*MATRIX[:, pair].T) for pair in combinations(chosen, 2)]
    written = list(map(float, texts_of(panels["triangle"])))
    assert written == pytest.approx([one for one in expected if one >= 0], abs=0.008)
