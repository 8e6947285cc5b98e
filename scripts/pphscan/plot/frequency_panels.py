"""The last panels of a region's figure: haplotypes in rows, and their frequency in each group.

The x axis is in inches. The alleles are on the left, and the groups' columns on the right.
"""

import logging
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from pphscan.errors import counted
from pphscan.genotypes import Indices
from pphscan.plot.locus import Locus
from pphscan.plot.panel import PANEL_WIDTH, POINTS_PER_INCH, add_panel, text_width, tint, write
from pphscan.plot.region_haplotypes import Carriers, haplotype_name
from pphscan.plot.snp_panels import Band, draw_haplotypes
from pphscan.plot.style import INK, LEAD_COLOUR, ORANGE, SOFT_INK, label

_COMMON, _MOST_ROWS, _MOST_GROUPS = 0.05, 8, 28
# A group's frequencies are ranked as if it had so many more copies, or a tiny one would win.
_EXTRA_COPIES = 10
_ROW_HEIGHT, _LINE_HEIGHT = 0.115, 0.1
_NAMES_WIDTH, _LEAD_WIDTH, _WIDEST_SNP = 0.26, 0.3, 0.2
_WIDEST_GROUP, _WIDEST_GROUPS = 0.46, 3.8

log = logging.getLogger(__name__)


class _Layout(NamedTuple):
    """The groups that are shown, where their columns start, and the width of each."""

    groups: dict[str, Indices]
    left: float
    width: float

    @property
    def middles(self) -> NDArray[np.floating]:
        return self.left + self.width * (np.arange(len(self.groups)) + 0.5)

    def snp_edges(self, n_snps: int) -> NDArray[np.floating]:
        """Rows of any length end next to their frequencies."""
        right = self.left - _LEAD_WIDTH
        return np.linspace(max(right - n_snps * _WIDEST_SNP, _NAMES_WIDTH), right, n_snps + 1)


def add_frequency_panels(figure: Figure, locus: Locus) -> None:
    """The haplotypes of `haplotypes.tsv`, and unless SNPs were chosen, those of the lead's block.

    Over a long region no haplotype may be common. Without a lead, the longest block then serves.
    """
    region, groups, n_snps = locus.region, _largest(locus.groups), len(locus.shown.snps)
    width = min(_WIDEST_GROUP, _WIDEST_GROUPS / len(groups))
    left = min(PANEL_WIDTH - width * len(groups), _NAMES_WIDTH + n_snps * _WIDEST_SNP + _LEAD_WIDTH)
    layout = _Layout(groups, left, width)
    _add_heading(figure, locus, layout)

    is_any_common = len(_common_rows(locus.carriers, groups)) > 0
    if is_any_common or locus.chosen is not None:
        title = f"Haplotypes of\n{counted(n_snps, 'SNP')}"
        _add_rows(figure, "frequencies", title, locus, locus.carriers, layout)
    else:
        log.info("no haplotype of all %s is common; --snps can choose a few", f"{n_snps:,} SNPs")

    whose, block = "Lead's", locus.lead and locus.lead.block
    if not block and not is_any_common:
        whose, block = "Longest", max(region.blocks, key=lambda one: len(region.snps_in(one)))
    if block and locus.chosen is None:
        snps = region.snps_in(block)
        if 2 * len(snps) <= n_snps or not is_any_common:
            start = region.positions[snps[0]]
            title = f"{whose} block:\n{counted(len(snps), 'SNP')} from\n{start:,}"
            _add_rows(figure, "block frequencies", title, locus, locus.phase.carriers(snps), layout)


def _largest(groups: dict[str, Indices]) -> dict[str, Indices]:
    """As many groups as there is room for, in their order."""
    shown = sorted(groups, key=lambda name: -len(groups[name]))[:_MOST_GROUPS]
    if len(shown) < len(groups):
        log.warning("only the %d largest groups are drawn; --tables has all", len(shown) - 1)
    return {name: samples for name, samples in groups.items() if name in shown}


def _common_rows(carriers: Carriers, groups: dict[str, Indices]) -> Indices:
    """The haplotypes to draw: the commonest of those with 5% and two copies in some group."""
    copies = carriers.copies_in(groups)
    totals = copies.sum(axis=0)
    common = np.flatnonzero(((copies >= _COMMON * totals) & (copies > 1)).any(axis=1))
    highest = (copies / (totals + _EXTRA_COPIES)).max(axis=1)
    return np.sort(common[np.argsort(-highest[common], kind="stable")[:_MOST_ROWS]])


def _add_heading(figure: Figure, locus: Locus, layout: _Layout) -> None:
    """Each group's name and size, upright if need be, and chosen SNPs' names if there is room."""
    lines = [(label(name, 20), f"n = {len(group):,}") for name, group in layout.groups.items()]
    is_upright = max(text_width(line) for pair in lines for line in pair) > layout.width - 0.03
    headings = [(", " if is_upright else "\n").join(pair) for pair in lines]
    top = max(map(text_width, headings)) + 0.03 if is_upright else 2 * _LINE_HEIGHT + 0.02
    edges, names = layout.snp_edges(len(locus.shown.snps)), []
    if locus.chosen is not None and edges[1] - edges[0] >= 0.08:
        names = [label(locus.region.name_of(snp), 20) for snp in locus.chosen.tolist()]

    height = max([top + _LINE_HEIGHT, *map(text_width, names)])
    axes = add_panel(figure, "groups", height, space_above=0.14)
    axes.set(xlim=(0, PANEL_WIDTH), ylim=(0, height))
    for heading, middle in zip(headings, layout.middles):
        write(axes, middle, 0, heading, va="bottom", rotation=90 if is_upright else 0)
    middle = min(layout.middles.mean(), PANEL_WIDTH - 0.25)
    write(axes, middle, top, "Frequency (%)", va="bottom", size="medium")
    for name, middle in zip(names, (edges[:-1] + edges[1:]) / 2):
        write(axes, middle, 0, name, va="bottom", rotation=90)
    if _lead_column(locus, locus.carriers) is not None:
        write(axes, layout.left - _LEAD_WIDTH / 2, 0, "lead", va="bottom", color=LEAD_COLOUR)


def _lead_column(locus: Locus, carriers: Carriers) -> int | None:
    snps = carriers.snps.tolist()
    return snps.index(locus.lead.snp) if locus.lead and locus.lead.snp in snps else None


def _add_rows(
    figure: Figure, name: str, title: str, locus: Locus, carriers: Carriers, layout: _Layout
) -> None:
    """The common haplotypes, the commonest with each of the lead's alleles, and all others."""
    rows, lead = _common_rows(carriers, layout.groups), _lead_column(locus, carriers)
    if lead is not None:
        rows = np.union1d(rows, np.unique(carriers.alleles[:, lead], return_index=True)[1])
    copies, edges = carriers.copies_in(layout.groups), layout.snp_edges(len(carriers.snps))
    totals, others = copies.sum(axis=0), np.delete(copies, rows, axis=0)
    n_lines = max(len(rows) + bool(len(others)), len(title.splitlines()))
    axes = add_panel(figure, name, n_lines * _ROW_HEIGHT, title)
    axes.set(xlim=(0, PANEL_WIDTH), ylim=(n_lines - 0.5, -0.5))

    bands = []
    for line, row in enumerate(rows.tolist()):
        alleles = carriers.alleles[row]
        bands.append(Band(alleles, carriers.snps, edges, line - 0.45, line + 0.45))
        _draw_frequencies(axes, line, copies[row], totals, layout, is_common=True)
        if carriers is locus.carriers:  # Only these are in the tables.
            write(axes, edges[0] - 0.04, line, haplotype_name(row), ha="right")
        if lead is not None:
            letter = locus.region.spell(alleles, carriers.snps)[lead]
            write(axes, layout.left - _LEAD_WIDTH / 2, line, letter, c=LEAD_COLOUR, weight="bold")
    draw_haplotypes(axes, locus.region, bands, (edges[1] - edges[0]) * POINTS_PER_INCH)
    if lead is not None:
        middle = (edges[lead] + edges[lead + 1]) / 2
        axes.plot(middle, -0.67, "v", color=LEAD_COLOUR, markersize=3, mew=0, clip_on=False)
    if len(others):
        rest = counted(len(others), "other" if len(rows) else "rare haplotype")
        write(axes, edges[-1], len(rows), rest, ha="right", color=SOFT_INK)
        _draw_frequencies(axes, len(rows), others.sum(axis=0), totals, layout, is_common=False)


def _draw_frequencies(
    axes: Axes, line: int, copies: Indices, totals: Indices, layout: _Layout, is_common: bool
) -> None:
    """A cell for each group. It is the darker, the commoner the haplotype is there."""
    shades = [tint(ORANGE, 0.06 + 0.94 * share) for share in copies / np.maximum(totals, 1)]
    colours = shades if is_common else tint(SOFT_INK, 0.09)
    axes.bar(layout.middles, 0.9, layout.width - 0.012, line - 0.45, color=colours)
    for middle, count, total in zip(layout.middles, copies, totals):
        ink, size = INK if is_common and count else SOFT_INK, 5 if layout.width < 0.2 else 6
        write(axes, middle, line, _percent(count, total), color=ink, size=size)


def _percent(count: int, total: int) -> str:
    """A share in whole percent, which is 0 only if it is none.

    >>> _percent(1, 3), _percent(1, 300), _percent(0, 3), _percent(0, 0)
    ('33', '<1', '0', 'NA')
    """
    if not total:
        return "NA"
    return "<1" if 0 < 200 * count <= total else f"{100 * count / total:.0f}"
