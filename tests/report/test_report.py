"""The report, driven in a real browser."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from collections import defaultdict
from contextlib import contextmanager
from itertools import pairwise
from statistics import fmean

import pytest
from playwright.sync_api import expect, sync_playwright

from files import rows_of, summary_of, write
from finished_run import BAD_SAMPLE, MARKUP, finished_run
from in_process import run
from pphscan.plot.region import MOST_SNPS
from pphscan.report.page import write_report
from pphscan.report.results import DatasetResults

BROWSER = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)

pytestmark = pytest.mark.xdist_group("report")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return finished_run(tmp_path_factory.getbasetemp())


@pytest.fixture(scope="module")
def browser():
    if not BROWSER:
        pytest.skip("no Chromium is installed to drive the report")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    expect.set_options(timeout=30_000)
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=BROWSER, args=quiet)


@contextmanager
def opened(browser, results):
    """The open report. Any request or console error is a failure."""
    with browser.new_page(offline=True) as page:
        troubles, own = [], ("file:", "data:")
        page.on("request", lambda sent: sent.url.startswith(own) or troubles.append(sent.url))
        page.on("console", lambda said: said.type == "error" and troubles.append(said.text))
        page.on("pageerror", lambda error: troubles.append(error))
        page.goto((results / "report.html").as_uri())
        page.wait_for_selector("body[data-ready]")
        yield page
        assert troubles == []


@pytest.fixture(scope="module")
def page(browser, results):
    with opened(browser, results) as page:
        yield page


def show(page, dataset):
    page.locator("#datasets").get_by_role("link", name=dataset, exact=True).click()
    section = page.locator(f'section[data-name="{dataset}"]')
    expect(section).to_be_visible()
    expect(section.locator("[data-figure]:not(.js-plotly-plot)")).to_have_count(0)
    return section


def go_to(section, positions):
    section.get_by_label("positions").fill(positions)
    section.page.keyboard.press("Enter")


def hover_text(figure, x, y):
    figure.scroll_into_view_if_needed()
    box = figure.bounding_box()
    figure.page.mouse.move(box["x"] + x * box["width"], box["y"] + y * box["height"], steps=3)
    return figure.locator(".hoverlayer")


def cells(table):
    return table.evaluate(
        "table => [...table.rows].map(row => [...row.cells].map(cell => cell.innerText))"
    )


def test_the_block_map_zooms_from_a_contig_to_single_blocks(page, results):
    section = show(page, "marked")
    status, plot = section.locator(".status"), section.locator(".plot")
    n_blocks = summary_of(results / "marked")["blocks"]
    expect(section.locator(".cards").first).to_contain_text(f"{n_blocks:,}")
    section.get_by_text("Whole contig").click()
    expect(status).to_contain_text("averaged in bins")
    plot.scroll_into_view_if_needed()
    box = plot.bounding_box()
    page.mouse.move(box["x"] + 300, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 360, box["y"] + 100, steps=5)
    page.mouse.up()
    expect(status).not_to_contain_text("averaged in bins")
    go_to(section, "110-190")
    expect(status).to_have_text("1 block in view")
    expect(hover_text(plot, 0.5, 0.2)).to_contain_text(f"block1{MARKUP}:100-")


def test_the_block_map_draws_the_rows_of_the_results_files(page, results):
    section = show(page, "marked")
    section.get_by_label("contig").select_option("$NA$")
    go_to(section, "810,000-820,000")
    expect(section.locator(".command code")).to_contain_text("810000-820000")
    blocks, four_gamete, *_, intervals = section.locator(".plot").evaluate("plot => plot.data")

    def in_view(name):
        rows = rows_of(results / "marked" / name)
        return [r for r in rows if int(r["last_pos"]) >= 810_000 and int(r["first_pos"]) <= 820_000]

    def middles(rows):
        return [(int(row["first_pos"]) + int(row["last_pos"])) / 2 for row in rows]

    rows = in_view("blocks.tsv")
    assert (blocks["x"], blocks["y"]) == (middles(rows), [int(row["n_snps"]) for row in rows])
    for text, row in zip(blocks["hovertext"], rows):
        assert f"<b>{row['block']}</b>" in text
        assert f"<br>{row['n_haplotypes']} haplotypes" in text
        assert ("1 set aside" in text) == (row["set_aside"] == "1")
        assert text.endswith(f"could be {row['slack_snps']} SNPs earlier")
    rows = [row for row in in_view("partitions.tsv") if row["partition"] == "four_gamete"]
    assert four_gamete["x"] == middles(rows)
    rows = rows_of(results / "marked" / "intervals.tsv.gz")
    lengths = {int(r["pos"]): int(r["n_snps"]) for r in rows if 810_000 <= int(r["pos"]) <= 820_000}
    assert dict(zip(intervals["x"], intervals["y"])) == lengths
    section.get_by_label("contig").select_option(MARKUP)


def test_a_crowded_map_draws_the_mean_size_in_each_bin(page, results):
    section = show(page, "marked")
    section.get_by_text("Whole contig").click()
    expect(section.locator(".status")).to_contain_text("averaged in bins")
    bars, strip, *_ = section.locator(".plot").evaluate("plot => plot.data")
    rows = [row for row in rows_of(results / "marked" / "partitions.tsv") if row["chrom"] == MARKUP]
    for name, means in (("pph", bars["y"]), ("four_gamete", strip["z"][0])):
        bins = defaultdict(list)
        for row in (row for row in rows if row["partition"] == name):
            middle = (int(row["first_pos"]) + int(row["last_pos"])) / 2
            bins[round((middle - strip["x0"]) / strip["dx"])].append(int(row["n_snps"]))
        assert [mean for mean in means if mean] == pytest.approx(list(map(fmean, bins.values())))


def test_the_plot_command_survives_the_shell(page, results):
    section = show(page, "marked")
    go_to(section, "1,000-5,000")
    command = section.locator(".command code")
    expect(command).to_contain_text("1000-5000")
    folder, region = str(results / "marked"), f"{MARKUP}:1000-5000"
    expected = ["pphscan", "plot", folder, "--region", region, "--out", "region.pdf"]
    assert shlex.split(command.inner_text()) == expected


@pytest.mark.parametrize("is_served", [False, True])
def test_the_command_of_a_moved_folder_works(page, results, tmp_path, is_served):
    moved = tmp_path / "it's 100%41 #1? $(moved) \\ 染色体"
    shutil.copytree(results / "marked", moved / "marked")
    address = shutil.copy(results / "report.html", moved / "report.html").as_uri()
    with page.context.browser.new_page(offline=True) as other:
        if is_served:
            address = "http://localhost/results/report.html"
            other.route("**/*", lambda route: route.fulfill(path=moved / "report.html"))
        other.goto(address + "?a/b#show-marked")
        section = other.locator('section[data-name="marked"]')
        expect(section.locator(".status")).to_contain_text("in view")
        go_to(section, "1,000-5,000")
        expect(section.locator(".command code")).to_contain_text("1000-5000")
        command = section.locator(".command code").text_content()
        advice = section.locator(".command + .note").inner_text()
        assert str(results) not in other.evaluate("JSON.stringify(DATA) + document.body.innerText")
    assert ("in the results folder" in advice) == is_served
    assert shlex.split(command)[2] == ("./marked" if is_served else str(moved / "marked"))
    place = moved if is_served else tmp_path
    program = f'pphscan() {{ {shlex.quote(sys.executable)} -m pphscan "$@"; }}; '
    subprocess.run(["sh", "-c", program + command], cwd=place, check=True)
    assert (place / "region.pdf").read_bytes().startswith(b"%PDF")


def test_a_view_too_large_for_a_figure_says_so(page):
    section = show(page, "marked")
    advice, limit = section.locator(".command + .note"), "maps.values().next().value.mostPlotted"
    assert page.evaluate(limit) == MOST_SNPS
    page.evaluate(f"{limit} = 50")
    go_to(section, "1,000-6,000")
    expect(advice).to_contain_text("at most 50 SNPs")
    go_to(section, "1,000-5,900")
    expect(advice).to_contain_text("beside this page")
    page.evaluate(f"{limit} = {MOST_SNPS}")


def test_a_region_can_be_typed_as_for_the_plot_command(page):
    section = show(page, "marked")
    command, status = section.locator(".command code"), section.locator(".status")
    for typed, region in {
        "chr$NA$:0.81Mb-820kb": "$NA$:810000-820000",
        "850,000": "$NA$:840000-860000",
        f"{MARKUP}:1e3 \N{EN DASH} 5,000 bp": "$a$:1000-5000",
    }.items():
        go_to(section, typed)
        expect(command).to_contain_text(region)
    for typed in ("9-5", "1-2-3", "1-2 miles", ""):
        go_to(section, "1000-5000")
        expect(status).to_contain_text("in view")
        go_to(section, typed)
        expect(status).to_contain_text("write a range")
    go_to(section, "7:100-200")
    expect(status).to_contain_text("no such contig")
    expect(command).to_contain_text("$a$:1000-5000")


def test_the_toolbar_is_beside_every_plot(page):
    plots = show(page, "marked").locator(".js-plotly-plot").all()
    assert len(plots) > 5
    for plot in plots:
        toolbar = plot.locator(".modebar").bounding_box()
        assert toolbar["height"] > 0
        for part in plot.locator(".nsewdrag, .legend").all():
            box = part.bounding_box()
            assert box["x"] + box["width"] <= toolbar["x"]


def test_names_stay_text(page):
    section = show(page, "marked")
    assert page.locator("b:not(.card b)").count() == 0
    expect(section.locator("option")).to_have_text([MARKUP, "$NA$"])
    expect(section.locator("figure:has-text('overview') g.ytick").first).to_have_text(MARKUP)
    lanes = ["Four gametes, genotypes", MARKUP, "gabriel"]
    expect(section.locator(".annotation-text")).to_have_text(lanes)
    block = section.locator("figure.block [data-figure]").first
    expect(hover_text(block, 0.52, 0.09)).to_contain_text(f"{MARKUP}%{{x}}")
    texts = block.evaluate("plot => plot.data.at(-1).hovertext")
    assert all(text.startswith("carried by &lt;/script&gt;") for text in texts)


def test_what_a_tolerance_forgave_and_the_bad_sample_are_shown(page, results):
    section, rows = show(page, "marked"), rows_of(results / "marked" / "set_aside.tsv")
    n_blocks = summary_of(results / "marked")["blocks"]
    share, mean = len({row["block"] for row in rows}) / n_blocks, len(rows) / n_blocks
    expected = [f"{share:.1%}", f"{mean:.1f}", f"{len(rows):,}", "1"]
    expect(section.locator(".forgiven b")).to_have_text(expected)
    name = f"{MARKUP}{BAD_SAMPLE}"
    own = sum(row["sample"] == name for row in rows)
    others = f"{(len(rows) - own) / 23:.1f}".removesuffix(".0")
    assert cells(section.locator(".suspects"))[1:] == [
        [name, f"{own:,}", f"{own / n_blocks:.1%}", others]
    ]
    expect(section.locator(".advice")).to_have_count(0)


def test_the_longest_blocks_and_the_comparison_follow_the_tables(page, results):
    section, rows = show(page, "marked"), rows_of(results / "marked" / "blocks.tsv")
    longest = sorted(rows, key=lambda row: -int(row["n_snps"]))[:3]
    for heading, row in zip(section.locator("figure.block h4").all(), longest, strict=True):
        expect(heading).to_contain_text(f"{row['block']}, ")
        expect(heading).to_contain_text(f"{row['n_snps']} SNPs, {row['n_haplotypes']} haplotypes")
    row = rows_of(results / "marked" / "comparison.tsv")[1]
    shares = "snp_coverage bp_coverage solvable boundaries_at_pph boundaries_in_pph_range".split()
    assert cells(section.locator(".comparison"))[2] == [
        "Four gametes, genotypes",
        *(f"{float(row[name]):,g}" for name in ("blocks", "median_snps", "median_bp")),
        *(f"{float(row[name]):.1%}".replace("100.0", "100") for name in shares),
    ]


def test_groups_stand_side_by_side(page, results):
    section = show(page, "split")
    expect(section.locator(".warning", has_text="from 6 to 18 samples")).to_be_visible()
    expect(section.locator(".annotation-text").last).to_have_text("Group few")
    lanes = section.locator(".plot").evaluate("plot => plot.data.filter(at => at.yaxis == 'y2')")
    colours = [lane["marker"]["color"] for lane in lanes]
    assert len(set(colours)) == len(colours) == 3
    for name, samples, snps, _, blocks, *_ in cells(section.locator("table.groups"))[1:]:
        summary = summary_of(results / f"split-{name}")
        assert [samples, snps, blocks] == [str(summary[k]) for k in ("samples", "snps", "blocks")]
    curves = section.locator("figure:has-text('in SNPs, by group') [data-figure]")
    for curve, colour in zip(curves.evaluate("plot => plot.data"), colours[1:], strict=True):
        assert curve["line"]["color"] == colour
        sizes = [int(r["n_snps"]) for r in rows_of(results / f"split-{curve['name']}/blocks.tsv")]
        shares = [100 * sum(size >= x for size in sizes) / len(sizes) for x in curve["x"]]
        assert curve["y"] == pytest.approx(shares, abs=0.01)
    _, many, few = cells(section.locator(".sharing"))
    assert (many[:2], few[::2]) == (["many", ""], ["few", ""])
    assert "%" in many[2]


def test_the_map_draws_the_estimate_of_recombination(browser, tmp_path):
    simulate = {"individuals": 30, "length": 260_000, "recombination_map": "demo"}
    run({"d": {"simulate": simulate, "recombination": True}}, tmp_path)
    with opened(browser, tmp_path) as page:
        bars, *_, rate, marks, _ = page.locator(".plot").evaluate("plot => plot.data")
        caption = page.locator(".map figcaption").inner_text()
        table = cells(page.locator(".comparison"))

    lines = (tmp_path / "d/recombination.bedgraph").read_text().splitlines()[1:]
    gaps = [(int(a) + 1, int(b) + 1, float(per_bp)) for _, a, b, per_bp in map(str.split, lines)]
    assert rate["x"] == [*(left for left, _, _ in gaps), gaps[-1][1]]
    assert rate["y"][:-1] == pytest.approx([1000 * per_bp for *_, per_bp in gaps], rel=0.01)

    least = float(f"{5 * fmean(per_bp * (right - left) for left, right, per_bp in gaps):.2g}")
    assert f"of {least:g} or more" in caption and "an estimate, unlike the intervals" in caption
    boundaries = [
        ((int(row["last_pos"]) + int(after["first_pos"])) / 2, float(row["rho_to_next"]))
        for row, after in pairwise(rows_of(tmp_path / "d/blocks.tsv"))
    ]
    strong = [(middle, rho) for middle, rho in boundaries if rho >= least]
    assert strong
    assert marks["x"][::3] == [middle for middle, _ in strong]
    for texts, shown in ((marks["hovertext"][::3], strong), (bars["hovertext"][:-1], boundaries)):
        found = [float(re.search(r"= (\S+)", text)[1]) for text in texts]
        assert found == pytest.approx([rho for _, rho in shown], rel=0.01)
    shares = [float(row["rho_at_boundaries"]) for row in rows_of(tmp_path / "d/comparison.tsv")]
    assert [row[-1] for row in table[1:]] == [f"{share:.1%}" for share in shares]


def test_crowded_gaps_are_joined_without_losing_rho(page):
    steps = page.evaluate(
        """() => {
          const all = (value) => Array(5000).fill(value);
          const gaps = { contigStarts: [0, 5000], deltas: all(10), spans: all(10), values: all(2) };
          return new Recombination({ gaps, strong: gaps }, ["a"]).steps("a", 10, 50010);
        }"""
    )
    assert steps == [{"first": x, "last": x + 50, "rho": 10} for x in range(10, 50_000, 50)]


def test_short_strict_blocks_bring_advice(page, results):
    suggested = summary_of(results / "split")["suggested_tolerance"]
    assert suggested
    expect(show(page, "split").locator(".advice")).to_contain_text(f"--tolerance {suggested}")


def test_many_contigs_and_no_blocks(page):
    section = show(page, "scaffolds")
    expect(section.locator("option")).to_have_count(1579)
    expect(section.locator("[data-figure]").first.locator("g.ytick")).to_have_count(12)
    empty = show(page, "empty")
    expect(empty).to_contain_text("No SNPs are left")
    expect(empty.locator(".kept")).to_contain_text("q10 (5)")
    expect(section).to_be_hidden()


def test_table_1_and_the_run_are_shown(page):
    section = page.locator("#run")
    expect(section).to_contain_text("Table 1")
    expect(section.get_by_role("columnheader", name="DPPH / LPPH", exact=True)).to_have_count(2)
    expect(section.locator(".legendtext").first).to_contain_text("PPH")
    expect(section.get_by_role("cell", name="ingest")).to_be_visible()


def test_scores_and_counts_are_shown_and_long_lists_are_cut(results, tmp_path):
    folder = shutil.copytree(results / "split", tmp_path / "a")
    truth = {"true_breakpoints": 200, "found_breakpoints": 50, "reported_runs": 40, "false_runs": 3}
    truth |= {"switch_errors": 1, "switch_chances": 8, "filled_calls": 1000, "filling_errors": 2}
    truth |= {"rho_correlation": 0.876, "rho_ratio": "NA"}
    write(folder / "truth.tsv", "\t".join(truth) + "\n" + "\t".join(map(str, truth.values())))
    summary = summary_of(folder)
    # Under use_phase each of the 24 samples has two calls at each of the 300 SNPs.
    summary |= {"half_calls": 1234, "missing_calls": 720}
    summary |= {"tolerance": 1, "suspect_samples": {"x": 1}, "looks_inbred": True}
    write(folder / "summary.json", json.dumps(summary))
    config = {"datasets": {"a": {"samples": [f"name{index}" for index in range(500_000)]}}}
    usage = [{"rule": "scan", "seconds": seconds, "peak_mb": 10 * seconds} for seconds in (5, 2)]
    files = {str(path.relative_to(folder)): path for path in folder.rglob("*")}
    for rule in ("intervals", "rho_track", "blocks", "compare"):
        files |= {f"work/{path.name}": path for path in folder.glob(f".pphscan/*/{rule}/work/*")}
    datasets = [DatasetResults("a", files, {})]
    write_report(tmp_path / "report.html", datasets, config, usage, None)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    cards = page.partition("Against the truth")[2].partition("<p")[0]
    assert re.findall("<b>(.*?)</b>", cards) == ["200", "25.0%", "3", "12.5%", "0.2%", "0.88"]
    for text in ("0/.: 1,234", "5.0% of the kept calls", "- name49\n", "and 499,950 more"):
        assert text in page
    assert "name50" not in page
    assert "--hets missing" in page and "may be contaminated" not in page
    assert "<td>scan</td><td>2</td><td>7</td><td>50</td>" in page
