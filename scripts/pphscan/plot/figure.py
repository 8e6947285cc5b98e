"""The figure of a locus: which panels it has, and its heading."""

import logging
from pathlib import Path

from matplotlib.figure import Figure

from pphscan.errors import counted
from pphscan.plot.association_panels import add_association_panels
from pphscan.plot.drawing import figure_style, save_figure, write_heading
from pphscan.plot.frequency_panels import add_frequency_panels
from pphscan.plot.locus import Locus
from pphscan.plot.panel import FIGURE_WIDTH, LEFT_MARGIN, add_panel, write_notice
from pphscan.plot.position_panels import add_position_panels
from pphscan.plot.region import RegionResults
from pphscan.plot.snp_panels import add_snp_panels, allele_key
from pphscan.plot.style import SOFT_INK, label
from pphscan.plot.triangle import add_triangle

_DOTS_PER_INCH, _TOP_MARGIN, _BOTTOM_MARGIN = 300, 0.46, 0.12

log = logging.getLogger(__name__)


def save_locus_figure(path: Path, locus: Locus, measure: str) -> None:
    """Draw the figure, and write it in the format of the path's ending: png, svg or pdf."""
    with figure_style() as complaints:
        save_figure(locus_figure(locus, measure), path, _DOTS_PER_INCH)
    if path.suffix.lower() != ".svg" and any("Glyph" in str(one.message) for one in complaints):
        log.warning("the font lacks some letters of the names; an SVG file would keep them")


def locus_figure(locus: Locus, measure: str) -> Figure:
    """The figure, with `measure` in the triangle. Its axes have their panels' names as labels."""
    figure = Figure(figsize=(FIGURE_WIDTH, _TOP_MARGIN))
    add_association_panels(figure, locus)
    add_position_panels(figure, locus)
    if len(locus.region.snps):
        add_snp_panels(figure, locus)
        if len(locus.shown.snps) > 1:
            add_triangle(figure, locus.shown, measure, allele_key(locus))
        if locus.has_frequencies:
            add_frequency_panels(figure, locus)
    else:
        log.warning("the dataset has no SNPs in this region, so the figure shows no blocks")
        write_notice(add_panel(figure, "notice", 0.6), "No SNPs in this region")
    figure.set_figheight(figure.get_figheight() + _BOTTOM_MARGIN)
    _describe_region(figure, locus.region)
    return figure


def _describe_region(figure: Figure, region: RegionResults) -> None:
    genotypes, place = region.genotypes, region.place
    facts = [label(region.dataset, 40), counted(len(genotypes.samples), "sample")]
    if genotypes.is_phased:
        facts.append("phase as given")
    if len(region.snps):
        facts.append(counted(len(region.blocks), "PPH block"))
    if region.tolerance:
        facts.append(f"tolerance {counted(region.tolerance, region.unit)}")
    heading = f"{label(place.contig, 40)}:{place.start:,}\N{EN DASH}{place.end:,}"
    write_heading(figure, LEFT_MARGIN, heading)
    inches, top = figure.dpi_scale_trans, figure.get_figheight()
    figure.text(LEFT_MARGIN, top - 0.38, "  ·  ".join(facts), color=SOFT_INK, transform=inches)
