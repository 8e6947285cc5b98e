"""`pphscan plot`: each panel against the results files, and the command on awkward input."""

import gzip
import shutil
from dataclasses import replace
from itertools import chain, combinations, pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba_array
from PIL import Image

from files import pphscan, rows_of, write
from finished_run import MARKUP, finished_run, marked_matrix
from pphscan.blocks.linkage import pairwise_linkage
from pphscan.cli.main import main
from pphscan.genotypes import pack
from pphscan.plot import pairs as pairs_module
from pphscan.plot import region as region_module
from pphscan.plot.figure import figure_style, locus_figure
from pphscan.plot.genes import Gene
from pphscan.plot.gwas import Association
from pphscan.plot.lead import find_lead
from pphscan.plot.locus import Locus, LocusChoices, read_locus
from pphscan.plot.pairs import measure_pairs

pytestmark = pytest.mark.xdist_group("report")

MATRIX = marked_matrix()


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    with figure_style():
        yield finished_run(tmp_path_factory.getbasetemp()) / "marked"


def read_region(folder, text):
    return read_locus(LocusChoices(folder, text)).region


def region_figure(region, measure, genes=None, associations=None):
    everyone = {"all": np.arange(len(region.genotypes.samples))}
    lead = find_lead(region, associations or [], None)
    return locus_figure(Locus(region, everyone, genes, associations, lead), measure)


def region_of(folder, snps):
    """A region of the second contig, so that SNPs count differently in the dataset and in it."""
    return read_region(folder, f"$NA$:{100 * snps.start + 100}-{100 * snps.stop}")


def panels_of(figure):
    return {axes.get_label(): axes for axes in figure.axes}


def colours_at(axes, points):
    canvas = FigureCanvasAgg(axes.figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1, :, :3]
    return [f"#{bytes(pixels[int(y), int(x)]).hex()}" for x, y in axes.transData.transform(points)]


def runs_of(rows, snps):
    """The rows' first and last SNPs, counted from the region's first, if they reach into it."""
    ends = [
        [int(row[end]) // 100 - 1 - snps.start for end in ("first_pos", "last_pos")] for row in rows
    ]
    return [(row, *at) for row, at in zip(rows, ends) if at[1] >= 0 and at[0] < len(snps)]


@pytest.fixture(scope="module")
def cut(marked):
    """About 40 SNPs that start and end inside a block, and their figure's panels."""
    rows = [row for row in rows_of(marked / "blocks.tsv") if int(row["n_snps"]) > 2]
    starts = [int(row["first_pos"]) // 100 for row in rows if int(row["first_pos"]) > 810_000]
    snps = range(starts[0], next(start for start in starts if start > starts[0] + 35))
    return snps, panels_of(region_figure(region_of(marked, snps), "conflicts"))


def test_intervals_and_positions_are_those_of_the_snps(marked, cut):
    snps, panels = cut
    rows = rows_of(marked / "intervals.tsv.gz")[snps.start : snps.stop]
    values, edges, _ = panels["intervals"].patches[0].get_data()
    assert values.tolist() == [int(row["n_snps"]) for row in rows]
    assert edges.tolist() == list(range(len(snps) + 1))
    fan = [line.get_xydata() for line in panels["fan"].lines]
    assert [line[-1, 0] for line in fan] == [snp + 0.5 for snp in range(len(snps))]
    on_page = panels["fan"].transData.transform([line[0] for line in fan])
    on_ruler = panels["ruler"].transData.inverted().transform(on_page)[:, 0]
    assert on_ruler == pytest.approx([int(row["pos"]) for row in rows], abs=0.01)
    for text in panels["ruler"].texts:
        assert float(text.get_text().replace(",", "")) in np.divide(
            text.get_position()[0], [1, 1e3]
        )


def test_a_block_with_only_its_first_or_last_snp_in_the_region_is_drawn(marked):
    rows = [row for row in rows_of(marked / "blocks.tsv") if row["chrom"] == "$NA$"]
    left, right = next(
        pair for pair in pairwise(rows) if all(int(row["n_snps"]) > 1 for row in pair)
    )
    region = read_region(marked, f"$NA$:{left['last_pos']}-{right['first_pos']}")
    assert region.blocks == [(int(row["first_pos"]), int(row["last_pos"])) for row in (left, right)]
    assert [region.snps_in(block).tolist() for block in region.blocks] == [[0], [1]]
    assert [len(block.alleles[0]) for block in region.haplotypes] == [1, 1]


def test_lanes_and_outlines_are_the_blocks(marked, cut):
    snps, panels = cut
    lanes = [one for one in panels["lanes"].collections if type(one).__name__ == "PolyCollection"]
    titles = [text.get_text() for text in reversed(panels["lanes"].get_yticklabels())]
    assert titles == ["gabriel", MARKUP, "Four gametes,\ngenotypes", "PPH"]
    rows = rows_of(marked / "partitions.tsv")
    for lane, name in zip(reversed(lanes), ["gabriel", MARKUP, "four_gamete", "pph"], strict=True):
        runs = runs_of([row for row in rows if row["partition"] == name], snps)
        drawn = [np.round(path.get_extents().intervalx).tolist() for path in lane.get_paths()]
        assert drawn == [[max(first, 0), min(last + 1, len(snps))] for _, first, last in runs]
    sides = panels["triangle"].collections[-1].get_segments()
    corners = {x for side in sides for x, y in side.tolist() if y == 0}
    ends = {end for _, first, last in runs if last > first for end in (first, last + 1)}
    assert corners == {end for end in ends if 0 <= end <= len(snps)}


def test_haplotypes_are_as_high_as_they_are_frequent_and_dark_at_minor_alleles(marked, cut):
    snps, panels = cut
    copies_of_c = np.choose(MATRIX[:, snps.start : snps.stop], [0, 2, 1]).sum(axis=0)
    points, colours, letters = [], [], []
    for row, first, _ in runs_of(rows_of(marked / "blocks.tsv"), snps):
        top = 0
        frequencies = map(float, row["common_frequencies"].split(","))
        for alleles, frequency in zip(row["common_haplotypes"].split(","), frequencies):
            for snp, letter in enumerate(alleles, first):
                if 0 <= snp < len(snps):
                    is_minor = (letter == "C") == (copies_of_c[snp] <= len(MATRIX))
                    points += [(snp + 0.5, top + 1.5), (snp + 0.5, top + 100 * frequency - 2.5)]
                    colours += ["#0b4f7c" if is_minor else "#cce3f0"] * 2
                    letters.append(letter)
            top += 100 * frequency
    texts = panels["haplotypes"].texts
    assert [text.get_text() for text in texts] == letters
    for text in texts:
        text.set_visible(False)
    assert colours_at(panels["haplotypes"], points) == colours


def rarest_gamete(a, b):
    """The individuals that surely have the rarest gamete. A double heterozygote shows none."""
    alleles = [{0}, {1}, {0, 1}]
    shown = [(alleles[x], alleles[y]) for x, y in zip(a, b) if (x, y) != (2, 2)]
    return min(sum(x in xs and y in ys for xs, ys in shown) for x in (0, 1) for y in (0, 1))


@pytest.mark.parametrize(
    ("n_snps", "tolerance"), [(30, 0), (160, 2)], ids=["as shapes", "as a picture"]
)
def test_each_pair_has_its_cell_in_the_triangle(marked, n_snps, tolerance):
    snps = range(8100, 8100 + n_snps)
    region = replace(region_of(marked, snps), tolerance=tolerance)
    axes = panels_of(region_figure(region, "conflicts"))["triangle"]
    axes.figure.set_dpi(300)
    axes.collections[-1].set_visible(False)
    for text in axes.texts:
        text.set_visible(False)
    pairs = list(combinations(range(n_snps), 2))[:: n_snps // 30]
    counts = [rarest_gamete(*MATRIX[:, [snps[a], snps[b]]].T.tolist()) for a, b in pairs]
    assert {0, 1, tolerance, max(tolerance, 1) + 1} <= set(counts)
    found = colours_at(axes, [((a + b + 1) / 2, (b - a) / 2) for a, b in pairs])
    expected = [
        ("#e9eff4", "#f7c778", "#c4302f")[(count > 0) + (count > max(tolerance, 1))]
        for count in counts
    ]
    assert to_rgba_array(found) == pytest.approx(to_rgba_array(expected), abs=0.05)


def lod_by_search(a, b):
    """The likelihood's peak over all gamete frequencies that keep the alleles', against D = 0."""
    p, q = (np.choose(calls, [0, 2, 1]).mean() / 2 for calls in (a, b))
    p11 = np.append(p * q, np.linspace(max(0, p + q - 1), min(p, q), 2001))
    gametes = {(1, 1): p11, (1, 0): p - p11, (0, 1): q - p11, (0, 0): 1 - p - q + p11}
    ways = [[(0, 0)], [(1, 1)], [(0, 1), (1, 0)]]
    chances = [
        sum(gametes[x1, y1] * gametes[x2, y2] for x1, x2 in ways[x] for y1, y2 in ways[y])
        for x, y in zip(a, b)
    ]
    logs = np.log10(np.maximum(chances, 1e-300)).sum(axis=0)
    return logs.max() - logs[0]


@pytest.mark.parametrize("measure", ["dprime", "r2"])
def test_cells_hold_their_values_and_a_doubtful_d_prime_is_grey(marked, measure):
    snps = range(8100, 8114)
    matrix, region = MATRIX[:, snps.start : snps.stop].copy(), region_of(marked, snps)
    linkage = pairwise_linkage(pack(matrix), pack(matrix))
    values = linkage.d_prime if measure == "dprime" else linkage.r_squared
    axes = panels_of(region_figure(region, measure))["triangle"]
    written = {text.get_position(): float(text.get_text()) for text in axes.texts}
    pairs = list(combinations(range(len(snps)), 2))
    centres = [((a + b + 1) / 2, (b - a) / 2) for a, b in pairs]
    assert [written[at] for at in centres] == pytest.approx([values[at] for at in pairs], abs=0.006)
    if measure == "dprime":
        lods = [lod_by_search(*matrix[:, pair].T) for pair in pairs]
        found = measure_pairs(region, measure).lod
        assert [found[pair] for pair in pairs] == pytest.approx(lods, abs=0.01)
        colours = colours_at(axes, [(x, y + 0.28) for x, y in centres])
        at_one = {(lod >= 2, c) for lod, c, at in zip(lods, colours, pairs) if values[at] > 0.999}
        assert at_one == {(True, "#c4302f"), (False, "#c7d0da")}


def test_under_use_phase_each_haplotype_counts_once(marked):
    """Every heterozygote of the dataset is 0|1. With known gametes, LOD is the G-test's."""
    haplotypes = np.vstack([MATRIX[:, :8] == 1, MATRIX[:, :8] > 0]).astype(int)
    region = read_region(marked.with_name("split"), "1:100-800")
    lods, rarest = measure_pairs(region, "dprime").lod, measure_pairs(region, "conflicts").values
    for a, b in combinations(range(8), 2):
        gametes = np.bincount(2 * haplotypes[:, a] + haplotypes[:, b], minlength=4).reshape(2, 2)
        expected = np.outer(gametes.sum(axis=1), gametes.sum(axis=0)) / gametes.sum()
        lod = sum(n * np.log10(n / e) for n, e in zip(gametes.flat, expected.flat) if n)
        assert (lods[a, b], rarest[a, b]) == (pytest.approx(lod, abs=1e-4), gametes.min())


def test_p_values_and_genes_are_at_their_positions(marked):
    region = region_of(marked, range(8100, 8140))
    blocks = runs_of(rows_of(marked / "blocks.tsv"), range(8100, 8140))
    row, first_snp, _ = next(block for block in blocks if 0 < block[1] < block[2])
    first, last = int(row["first_pos"]), int(row["last_pos"])
    variants = [(first - 1, 1, "a"), (first, 9, "top"), (last, 2, "c"), (last + 1, 3, "d")]
    genes = [
        Gene("one", 810_000, 812_000, "+", [(811_000, 811_500)]),
        Gene("two", 811_900, 812_500, "-", []),
        Gene("three", 813_500, 813_600, ".", []),
    ]
    panels = panels_of(region_figure(region, "r2", genes, [Association(*one) for one in variants]))
    hollow, *filled, _, top = (
        one.get_offsets().tolist() for one in panels["associations"].collections
    )
    assert (hollow, [*chain(*filled)]) == ([[first - 1, 1], [last + 1, 3]], [[last, 2]])
    assert (top, panels["labels"].texts[0].get_text()) == ([[first, 9]], "top")
    shade = panels["associations"].patches[0]
    assert (shade.get_x(), shade.get_width()) == (first, last - first)
    assert panels["lanes"].lines[0].get_xdata()[0] == first_snp + 0.5
    spans = [
        one.get_paths()[0].get_extents().intervalx.tolist() for one in panels["genes"].collections
    ]
    assert spans[:4] == [
        [810_000, 812_000],
        [811_000, 811_500],
        [811_900, 812_500],
        [811_900, 812_500],
    ]
    rows = {text.get_text(): int(text.get_position()[1]) for text in panels["genes"].texts}
    assert rows == {"one →": 0, "← two": 1, "three": 0}
    assert (
        panels["genes"].get_xlim()
        == panels["associations"].get_xlim()
        == panels["ruler"].get_xlim()
    )


def test_many_snps_are_thinned_to_the_commonest(marked, monkeypatch, caplog):
    monkeypatch.setattr(pairs_module, "MOST_PAIRED", 10)
    region = region_of(marked, range(8100, 8130))
    copies = np.choose(MATRIX[:, 8100:8130], [0, 2, 1]).sum(axis=0)
    minor = np.minimum(copies, 2 * len(MATRIX) - copies).reshape(10, 3)
    pairs = measure_pairs(region, "r2")
    assert (pairs.snps // 3).tolist() == list(range(10))
    assert minor.ravel()[pairs.snps].tolist() == minor.max(axis=1).tolist()
    expected = pairwise_linkage(*[pack(MATRIX[:, 8100 + pairs.snps].copy())] * 2).r_squared
    assert np.array_equal(pairs.values, expected)
    region_figure(region, "r2")
    assert "thinned to 10 of the region's 30 SNPs" in caplog.text


def plot(folder, region, out, *more):
    return main(["plot", str(folder), "--region", region, "--out", str(out), *map(str, more)])


def svg_texts(path):
    return ["".join(text.itertext()) for text in ElementTree.parse(path).iterfind(".//{*}text")]


def test_the_command_writes_svg_in_which_names_stay_text(marked, tmp_path):
    genes = write(tmp_path / "genes.bed", f"{MARKUP}\t100\t900\t$x^$\x01\n")
    gwas = write(tmp_path / "p.tsv", f"chr\tpos\tid\tp\n{MARKUP}\t300\t$y_$\t1e-9\n")
    words = ["--region", f"{MARKUP}:1-1kb", "--genes", genes, "--gwas", gwas]
    pphscan("plot", marked, "--out", tmp_path / "a.svg", *words)
    texts = svg_texts(tmp_path / "a.svg")
    assert {f"{MARKUP}:1\N{EN DASH}1,000", "$y_$", f"{MARKUP}%{{x}}"} <= set(texts)
    assert any("$x^$" in text for text in texts)
    assert any("tolerance 1 individual" in text for text in texts)


def test_png_and_pdf_and_the_same_bytes_again(marked, tmp_path):
    for name in ("a.PNG", "a.pdf", "b.pdf"):
        assert plot(marked, "$NA$:810000-810500", tmp_path / name) == 0
    assert Image.open(tmp_path / "a.PNG").width == 2160
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "a.pdf").read_bytes() == (tmp_path / "b.pdf").read_bytes()


@pytest.mark.parametrize(
    ("dataset", "region", "text"),
    [
        ("marked", "$NA$:1-50", "No SNPs in this region"),
        ("marked", "$NA$:5Mb-", "No SNPs in this region"),
        ("marked", "$NA$:810000-810000", "1 SNP"),
        ("scaffolds", "s7", "s7:1,500\N{EN DASH}1,600"),
        ("split", "chr1:100-900", "phase as given"),
    ],
)
def test_small_and_empty_regions(marked, tmp_path, dataset, region, text):
    assert plot(marked.with_name(dataset), region, tmp_path / "a.svg") == 0
    assert any(text in found for found in svg_texts(tmp_path / "a.svg"))


def test_a_folder_without_the_newer_columns_is_read(marked, tmp_path):
    old = shutil.copytree(marked, tmp_path / "old")
    write(old / "summary.json", "{}")
    write(old / "comparison.tsv", "partition\tblocks\npph\t1\ngabriel\t1\n")
    (old / "pphscan-manifest.json").unlink()
    region = read_region(old, "$NA$")
    assert (region.tolerance, [lane.look.title for lane in region.lanes]) == (0, ["PPH", "gabriel"])


def test_mistakes_get_one_clear_message(marked, tmp_path, capsys, monkeypatch):
    scan, stale = tmp_path / "scan", shutil.copytree(marked, tmp_path / "stale")
    scan.mkdir()
    shutil.copy(marked / "intervals.tsv.gz", scan)
    write(stale / "intervals.tsv.gz", gzip.compress(b"pos\tn_snps\n1\t1\n"))
    unfinished = shutil.copytree(marked / "genotypes", tmp_path / "unfinished" / "genotypes").parent
    out, genes = tmp_path / "a.png", write(tmp_path / "genes.png", "1 1 2\n")
    monkeypatch.setattr(region_module, "MOST_SNPS", 1000)
    mistakes = {
        "there is no such folder": (tmp_path / "absent", "1", out),
        "give one dataset's folder": (marked.parent, "1", out),
        "holds no results": (marked / "logs", "1", out),
        "results of `pphscan scan`": (scan, "1", out),
        "let `pphscan run` finish": (unfinished, "1", out),
        "do not belong to the SNPs": (stale, "$NA$", out),
        "no SNPs on a contig '7'": (marked, "7:1-9", out),
        "it has none at all": (marked.with_name("empty"), "1", out),
        "ends before it starts": (marked, "$NA$:9-1", out),
        f"such as {MARKUP}:100-50000, which has 500": (marked, MARKUP, out),
        "ends in .png, .svg or .pdf": (marked, "$NA$", tmp_path / "a.jpg"),
        "would replace this input": (marked, "$NA$", genes, "--genes", genes),
        "absent.gff: cannot be read": (marked, "$NA$", out, "--genes", tmp_path / "absent.gff"),
    }
    for message, arguments in mistakes.items():
        assert plot(*arguments) == 1
        assert message in capsys.readouterr().err
    assert not out.exists()
    assert genes.read_text() == "1 1 2\n"
