"""The report, driven in a real browser."""

import shutil

import pytest
import yaml
from playwright.sync_api import expect, sync_playwright

from files import mosaic, pphscan, summary_of, vcf_text, write

BROWSER = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
MARKUP = "</script><b>"

pytestmark = [
    pytest.mark.skipif(not BROWSER, reason="no Chromium is installed to drive the report"),
    pytest.mark.xdist_group("report"),
]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    matrix = mosaic(1, n_individuals=12, n_snps=9000, trees=1500)
    names = {
        "samples": [f"{MARKUP}{index}" for index in range(12)],
        "ids": [f"{MARKUP}%{{x}}"] * 9000,
    }
    texts = {
        "marked": vcf_text(matrix, [MARKUP] * 8000 + ["$NA$"] * 1000, **names),
        "scaffolds": vcf_text(matrix[:, :3158], [f"s{snp // 2}" for snp in range(3158)]),
        "empty": vcf_text(matrix[:, :5]).replace("PASS", "q10"),
    }
    datasets = {name: {"input": str(write(folder / name, text))} for name, text in texts.items()}
    datasets["marked"]["compare"] = {MARKUP: str(write(folder / "a.bed", f"{MARKUP}\t0\t900\n"))}
    table1 = yaml.safe_load(
        "{grid: [{sites: 5, individuals: 9, cases: 2}, {sites: 40, individuals: 20, cases: 2}]}"
    )
    config = write(
        folder / "a.yaml", yaml.safe_dump({"datasets": datasets, "table1": table1}, sort_keys=False)
    )
    pphscan("run", "--config", config, "--out", folder / "out")
    return folder / "out"


@pytest.fixture
def page(results):
    """The open report. Any request or console error fails the test."""
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=BROWSER, args=quiet).new_page(offline=True)
        troubles, address = [], (results / "report.html").as_uri()
        own = (address, "data:")
        page.on("request", lambda sent: sent.url.startswith(own) or troubles.append(sent.url))
        page.on("console", lambda said: said.type == "error" and troubles.append(said.text))
        page.on("pageerror", lambda error: troubles.append(error))
        page.goto(address)
        page.wait_for_selector("body[data-ready]")
        yield page
        assert troubles == []


def hover_text(page, figure, x, y):
    figure.scroll_into_view_if_needed()
    box = figure.bounding_box()
    page.mouse.move(box["x"] + x * box["width"], box["y"] + y * box["height"], steps=3)
    return figure.locator(".hoverlayer")


def test_the_block_map_zooms_from_a_contig_to_single_blocks(page, results):
    section = page.locator("#d1")
    status, plot = section.locator(".status"), section.locator(".plot")
    expect(section.locator(".cards").first).to_contain_text(
        f"{summary_of(results / 'marked')['blocks']:,}"
    )
    expect(status).to_contain_text("averaged in bins")
    plot.scroll_into_view_if_needed()
    box = plot.bounding_box()
    page.mouse.move(box["x"] + 300, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 360, box["y"] + 100, steps=5)
    page.mouse.up()
    expect(status).not_to_contain_text("averaged in bins")
    section.get_by_label("positions").fill("110-190")
    page.keyboard.press("Enter")
    expect(status).to_have_text("1 block in view")
    expect(hover_text(page, plot, 0.5, 0.3)).to_contain_text(f"block1{MARKUP}:100-")
    section.get_by_text("Whole contig").click()
    expect(status).to_contain_text("averaged in bins")


def test_names_stay_text(page):
    section = page.locator("#d1")
    assert page.locator("b:not(.card b)").count() == 0
    expect(section.locator("option")).to_have_text([MARKUP, "$NA$"])
    expect(section.locator("g.ytick").first).to_have_text(MARKUP)
    expect(section.locator(".annotation-text").last).to_have_text(MARKUP)
    block = section.locator("figure:has(h4) [data-figure]").first
    expect(hover_text(page, block, 0.52, 0.09)).to_contain_text(f"{MARKUP}%{{x}}")
    expect(hover_text(page, block, 0.845, 0.07)).to_contain_text(f"carried by {MARKUP}")


def test_many_contigs_and_no_blocks(page):
    page.get_by_role("link", name="scaffolds").click()
    expect(page.locator("#d2 option")).to_have_count(1579)
    expect(page.locator("#d2 [data-figure]").first.locator("g.ytick")).to_have_count(12)
    page.get_by_role("link", name="empty").click()
    expect(page.locator("#d3")).to_contain_text("no SNPs are left (skipped: 5 filtered)")
    expect(page.locator("#d1")).to_be_hidden()


def test_table_1_and_the_run_are_shown(page):
    run = page.locator("#run")
    expect(run).to_contain_text("Table 1")
    expect(run.locator(".legendtext").first).to_contain_text("PPH")
    expect(run.get_by_role("cell", name="ingest")).to_be_visible()
