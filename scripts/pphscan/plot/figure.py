"""Stacking the panels of a region's figure, and saving it."""

import logging
from pathlib import Path

from matplotlib.figure import Figure

from pphscan.plot.association_panels import (
    association_key_panel,
    association_panel,
    labels_panel,
    landmarks_of,
)
from pphscan.plot.drawing import figure_style, save_figure, write_heading
from pphscan.plot.frequency_panels import frequency_panels
from pphscan.plot.lead import Landmark
from pphscan.plot.locus import Locus
from pphscan.plot.pairs import measure_pairs
from pphscan.plot.panel import (
    FIGURE_WIDTH,
    LEAD_COLOUR,
    LEFT_MARGIN,
    PANEL_WIDTH,
    Panel,
    draw_guide,
    write_notice,
)
from pphscan.plot.position_panels import fan_panel, gene_panel, ruler_panel
from pphscan.plot.region import RegionResults
from pphscan.plot.rho_panel import draw_strong_boundaries, rho_panel
from pphscan.plot.snp_panels import (
    ALLELE_KEY,
    HAPLOTYPE_KEY,
    MOST_HAPLOTYPE_SNPS,
    MOST_NAMED_SNPS,
    haplotype_panel,
    interval_panel,
    lanes_panel,
    names_panel,
)
from pphscan.plot.style import INK, SOFT_INK, counted, label
from pphscan.plot.triangle import triangle_panel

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
    landmarks = landmarks_of(locus)
    colours = _snp_colours(locus, landmarks)
    panels = _position_panels(locus, landmarks)
    if len(locus.region.snps):
        panels |= _snp_panels(locus, measure, colours)
    else:
        log.warning("the dataset has no SNPs in this region, so the figure shows no blocks")
        panels["notice"] = Panel(0, 0.7, lambda axes: write_notice(axes, "No SNPs in this region"))
    figure = _stacked(panels)
    _describe_region(figure, locus.region)
    for axes in figure.axes:
        if axes.get_label() in ("genes", "recombination"):
            for landmark, colour in landmarks.items():
                draw_guide(axes, landmark.position, colour)
        elif axes.get_label() in ("intervals", "lanes"):
            for snp, colour in colours.items():
                draw_guide(axes, snp + 0.5, colour)
        if locus.region.rho and axes.get_label() in ("lanes", "haplotypes"):
            draw_strong_boundaries(axes, locus.shown, locus.region.rho)
    return figure


def _snp_colours(locus: Locus, landmarks: dict[Landmark, str]) -> dict[int, str]:
    """The colour of each labelled SNP that has a column. A lead may only share its position."""
    is_lead_a_snp = locus.lead is not None and locus.lead.snp is not None
    return {
        snp: LEAD_COLOUR if colour == LEAD_COLOUR and is_lead_a_snp else INK
        for landmark, colour in landmarks.items()
        if (snp := locus.shown.snp_at(landmark.position)) is not None
    }


def _position_panels(locus: Locus, landmarks: dict[Landmark, str]) -> dict[str, Panel]:
    """The panels whose x axis is the position, down to the ruler."""
    panels = {}
    if locus.associations and locus.lead:
        panels["association key"] = association_key_panel(locus.lead)
    if landmarks:
        panels["labels"] = labels_panel(locus, landmarks)
    if locus.associations is not None:
        panels["associations"] = association_panel(locus, landmarks)
    if locus.genes is not None:
        panels["genes"] = gene_panel(locus.region, locus.genes)
    if locus.region.rho:
        panels["recombination"] = rho_panel(locus.region, locus.region.rho)
    panels["ruler"] = ruler_panel(locus.region, landmarks)
    if landmarks:  # The labels' lines go straight on into the next panel.
        below = list(panels)[list(panels).index("labels") + 1]
        panels[below] = panels[below]._replace(space_above=0)
    return panels


def _snp_panels(locus: Locus, measure: str, colours: dict[int, str]) -> dict[str, Panel]:
    """The panels below the ruler. Among chosen SNPs, intervals and blocks' haplotypes mislead."""
    region, is_whole = locus.shown, locus.chosen is None
    n_snps, n_all = len(region.snps), counted(len(locus.region.snps), "SNP")
    panels = {"fan": fan_panel(region, colours, n_all if is_whole else f"{n_snps:,} of\n{n_all}")}
    if n_snps <= MOST_NAMED_SNPS:
        panels["names"] = names_panel(region, colours)
    if is_whole:
        panels["intervals"] = interval_panel(region)
    panels["lanes"] = lanes_panel(region)
    frequencies = frequency_panels(locus) if len(locus.groups) > 1 or not is_whole else {}
    key = ALLELE_KEY if frequencies else {}
    if is_whole and n_snps <= MOST_HAPLOTYPE_SNPS:
        panels["haplotypes"], key = haplotype_panel(region), HAPLOTYPE_KEY
    elif is_whole:
        log.info("the blocks' haplotypes are drawn for up to %s SNPs", f"{MOST_HAPLOTYPE_SNPS:,}")
    if n_snps > 1:
        pairs = measure_pairs(region, measure)
        panels["triangle"] = triangle_panel(region, pairs, key)
        if len(pairs.snps) < n_snps:
            log.warning(
                "the triangle is thinned to %s of the region's %s SNPs, each the commonest among "
                "its neighbours; choose a shorter region to see every pair",
                f"{len(pairs.snps):,}",
                f"{n_snps:,}",
            )
    return panels | frequencies


def _stacked(panels: dict[str, Panel]) -> Figure:
    """A figure as high as its panels, each drawn into bare axes of its own."""
    height = (
        _TOP_MARGIN + sum(one.space_above + one.height for one in panels.values()) + _BOTTOM_MARGIN
    )
    figure, bottom = Figure(figsize=(FIGURE_WIDTH, height)), height - _TOP_MARGIN
    left, width = LEFT_MARGIN / FIGURE_WIDTH, PANEL_WIDTH / FIGURE_WIDTH
    for name, panel in panels.items():
        bottom -= panel.space_above + panel.height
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
    if len(region.snps):
        facts.append(counted(len(region.lanes[0].blocks.firsts), "PPH block"))
    if region.tolerance:
        facts.append(f"tolerance {counted(region.tolerance, region.unit)}")
    place = f"{label(region.contig, 40)}:{region.start:,}\N{EN DASH}{region.end:,}"
    write_heading(figure, LEFT_MARGIN, place)
    inches, top = figure.dpi_scale_trans, figure.get_figheight()
    figure.text(LEFT_MARGIN, top - 0.38, "  ·  ".join(facts), color=SOFT_INK, transform=inches)
