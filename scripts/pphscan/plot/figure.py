"""Stacking the panels of a region's figure, and saving it."""

import logging
from pathlib import Path

from matplotlib.figure import Figure

from pphscan.plot.drawing import figure_style, save_figure, write_heading
from pphscan.plot.genes import Gene
from pphscan.plot.gwas import Association
from pphscan.plot.pairs import measure_pairs
from pphscan.plot.panel import FIGURE_WIDTH, LEFT_MARGIN, PANEL_WIDTH, Panel, write_notice
from pphscan.plot.position_panels import (
    association_panel,
    fan_panel,
    gene_panel,
    lead_of,
    ruler_panel,
)
from pphscan.plot.region import RegionResults
from pphscan.plot.snp_panels import (
    MOST_HAPLOTYPE_SNPS,
    MOST_NAMED_SNPS,
    haplotype_panel,
    interval_panel,
    lanes_panel,
    names_panel,
)
from pphscan.plot.style import RED, SOFT_INK, counted, label
from pphscan.plot.triangle import triangle_panel

_DOTS_PER_INCH, _TOP_MARGIN, _BOTTOM_MARGIN = 300, 0.46, 0.12

log = logging.getLogger(__name__)


def save_region_figure(
    path: Path,
    region: RegionResults,
    measure: str,
    genes: list[Gene] | None = None,
    associations: list[Association] | None = None,
) -> None:
    """Draw the figure, and write it in the format of the path's ending: png, svg or pdf."""
    with figure_style() as complaints:
        save_figure(region_figure(region, measure, genes, associations), path, _DOTS_PER_INCH)
    if path.suffix.lower() != ".svg" and any("Glyph" in str(one.message) for one in complaints):
        log.warning("the font lacks some letters of the names; an SVG file would keep them")


def region_figure(
    region: RegionResults,
    measure: str,
    genes: list[Gene] | None = None,
    associations: list[Association] | None = None,
) -> Figure:
    """The figure of a region. Its axes are labelled with the names of their panels.

    `measure` is what the triangle shows. Genes and p-values have a panel unless they are None.
    """
    panels = {}
    if associations is not None:
        panels["associations"] = association_panel(region, associations)
    if genes is not None:
        panels["genes"] = gene_panel(region, genes)
    panels["ruler"] = ruler_panel(region)
    lead_snp = _snp_of(lead_of(associations or []), region)
    if region.snps:
        panels["fan"] = fan_panel(region, lead_snp)
        panels |= _snp_panels(region, measure)
    else:
        log.warning("the dataset has no SNPs in this region, so the figure shows no blocks")
        panels["notice"] = Panel(0, 0.7, lambda axes: write_notice(axes, "No SNPs in this region"))
    figure = _stacked(panels)
    _describe_region(figure, region)
    for axes in figure.axes:
        if lead_snp is not None and axes.get_label() in ("intervals", "lanes"):
            axes.axvline(lead_snp + 0.5, color=RED, linewidth=0.7, dashes=(2, 1.5))
    return figure


def _snp_of(variant: Association | None, region: RegionResults) -> int | None:
    """The SNP at a variant's position, counted from the region's first, if the dataset has one."""
    positions = region.positions.tolist()
    return positions.index(variant.position) if variant and variant.position in positions else None


def _snp_panels(region: RegionResults, measure: str) -> dict[str, Panel]:
    n_snps, panels = len(region.snps), {}
    if n_snps <= MOST_NAMED_SNPS:
        panels["names"] = names_panel(region)
    panels |= {"intervals": interval_panel(region), "lanes": lanes_panel(region)}
    if n_snps <= MOST_HAPLOTYPE_SNPS:
        panels["haplotypes"] = haplotype_panel(region)
    else:
        log.info("haplotypes are drawn for up to %s SNPs", f"{MOST_HAPLOTYPE_SNPS:,}")
    if n_snps > 1:
        pairs = measure_pairs(region, measure)
        panels["triangle"] = triangle_panel(region, pairs, "haplotypes" in panels)
        if len(pairs.snps) < n_snps:
            log.warning(
                "the triangle is thinned to %s of the region's %s SNPs, each the commonest among "
                "its neighbours; choose a shorter region to see every pair",
                f"{len(pairs.snps):,}",
                f"{n_snps:,}",
            )
    return panels


def _stacked(panels: dict[str, Panel]) -> Figure:
    """A figure as high as its panels, each drawn into bare axes of its own."""
    height = _TOP_MARGIN + sum(one.gap + one.height for one in panels.values()) + _BOTTOM_MARGIN
    figure, bottom = Figure(figsize=(FIGURE_WIDTH, height)), height - _TOP_MARGIN
    left, width = LEFT_MARGIN / FIGURE_WIDTH, PANEL_WIDTH / FIGURE_WIDTH
    for name, panel in panels.items():
        bottom -= panel.gap + panel.height
        axes = figure.add_axes((left, bottom / height, width, panel.height / height), label=name)
        for part in (axes.patch, axes.xaxis, axes.yaxis, *axes.spines.values()):
            part.set_visible(False)
        panel.draw(axes)
    return figure


def _describe_region(figure: Figure, region: RegionResults) -> None:
    genotypes = region.genotypes
    facts = [label(region.dataset, 40), counted(len(genotypes.samples), "sample")]
    if genotypes.is_phased:
        facts.append("phase as given")
    if region.snps:
        facts.append(counted(len(region.lanes[0].blocks.firsts), "PPH block"))
    if region.tolerance:
        facts.append(f"tolerance {counted(region.tolerance, region.unit)}")
    place = f"{label(region.contig, 40)}:{region.start:,}\N{EN DASH}{region.end:,}"
    write_heading(figure, LEFT_MARGIN, place)
    inches, top = figure.dpi_scale_trans, figure.get_figheight()
    figure.text(LEFT_MARGIN, top - 0.38, "  ·  ".join(facts), color=SOFT_INK, transform=inches)
