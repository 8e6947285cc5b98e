"""The last panels of a region's figure: haplotypes in rows, and their frequency in each group.

Both axes are in inches, from the top left. The alleles are on the left, and the groups' columns
on the right.
"""

import logging
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from pphscan.dataset.store import runs_of
from pphscan.genotypes import Indices
from pphscan.plot.locus import Locus
from pphscan.plot.panel import (
    LEAD_COLOUR,
    PANEL_WIDTH,
    POINTS_PER_INCH,
    SMALL_TEXT,
    Panel,
    box,
    text_width,
    tint,
    write_title,
)
from pphscan.plot.region_haplotypes import Carriers, haplotype_name
from pphscan.plot.snp_panels import MAJOR_COLOUR, MINOR_COLOUR, write_allele
from pphscan.plot.style import INK, ORANGE, SOFT_INK, counted, label

_COMMON, _MOST_ROWS, _MOST_GROUPS = 0.05, 8, 28
# A group's frequencies are ranked as if it had so many more copies, or a tiny one would win.
_EXTRA_COPIES = 10
_ROW_HEIGHT, _LINE_HEIGHT, _WHITE = 0.115, 0.1, 0.006
_NAMES_WIDTH, _LEAD_WIDTH, _WIDEST_SNP = 0.26, 0.3, 0.2
_WIDEST_GROUP, _WIDEST_GROUPS = 0.42, 3.8

log = logging.getLogger(__name__)


class _Layout(NamedTuple):
    """The groups that are shown, where their columns start, and the width of each."""

    groups: dict[str, Indices]
    left: float
    width: float

    @property
    def middles(self) -> list[float]:
        return [self.left + (column + 0.5) * self.width for column in range(len(self.groups))]

    def snp_width(self, n_snps: int) -> float:
        return min((self.left - _LEAD_WIDTH - _NAMES_WIDTH) / n_snps, _WIDEST_SNP)

    def snp_edges(self, n_snps: int) -> np.typing.NDArray[np.floating]:
        """Rows of any length end next to their frequencies."""
        return self.left - _LEAD_WIDTH - self.snp_width(n_snps) * np.arange(n_snps, -1, -1)


def frequency_panels(locus: Locus) -> dict[str, Panel]:
    """The haplotypes of `haplotypes.tsv`, and unless SNPs were chosen, those of the lead's block.

    Over a long region no haplotype may be common. Without a lead, the longest block then serves.
    """
    groups, n_snps = _largest(locus.groups), len(locus.carriers.snps)
    width = min(_WIDEST_GROUP, _WIDEST_GROUPS / len(groups))
    left = min(PANEL_WIDTH - width * len(groups), _NAMES_WIDTH + n_snps * _WIDEST_SNP + _LEAD_WIDTH)
    layout, rows = _Layout(groups, left, width), _common_rows(locus.carriers, groups)
    panels = {"groups": _heading_panel(locus, layout)}
    if len(rows) or locus.chosen is not None:
        title = f"Haplotypes of\n{counted(n_snps, 'SNP')}"
        panels["frequencies"] = _rows_panel(locus, locus.carriers, layout, title, is_named=True)
    else:
        log.info("no haplotype of all %s is common; --snps can choose a few", f"{n_snps:,} SNPs")
    whose, block = "Lead's", locus.lead.block if locus.lead else range(0)
    if not block and "frequencies" not in panels:
        blocks = [range(first, last + 1) for first, last in zip(*locus.region.lanes[0].blocks)]
        whose, block = "Longest", max(blocks, key=lambda one: len(_within(one, n_snps)))
    snps = _within(block, n_snps)
    tells_more = 2 * len(snps) <= n_snps or not len(rows)
    if locus.chosen is None and len(snps) and tells_more:
        start = locus.region.positions[snps[0]]
        title = f"{whose} block:\n{counted(len(snps), 'SNP')} from\n{start:,}"
        carriers = locus.phase.carriers(snps)
        panels["block frequencies"] = _rows_panel(locus, carriers, layout, title, is_named=False)
    return panels


def _within(block: range, n_snps: int) -> Indices:
    return np.arange(max(block.start, 0), min(block.stop, n_snps))


def _largest(groups: dict[str, Indices]) -> dict[str, Indices]:
    """As many groups as there is room for, in their order."""
    shown = sorted(groups, key=lambda name: -len(groups[name]))[:_MOST_GROUPS]
    if len(shown) < len(groups):
        log.warning("only the %d largest groups are drawn; --tables has all", len(shown) - 1)
    return {name: samples for name, samples in groups.items() if name in shown}


def _common_rows(carriers: Carriers, groups: dict[str, Indices]) -> Indices:
    """The haplotypes to draw: the commonest of those with 5% and two copies in some group."""
    copies = np.array([carriers.copies_in(samples) for samples in groups.values()])
    totals = copies.sum(axis=1, keepdims=True)
    common = np.flatnonzero(((copies >= _COMMON * totals) & (copies > 1)).any(axis=0))
    highest = (copies / (totals + _EXTRA_COPIES)).max(axis=0)
    return np.sort(common[np.argsort(-highest[common], kind="stable")[:_MOST_ROWS]])


def _heading_panel(locus: Locus, layout: _Layout) -> Panel:
    """Each group's name and size, and the names of chosen SNPs if there is room."""
    names = [label(name, 20) for name in layout.groups]
    widest = max(text_width(name, SMALL_TEXT) for name in names)
    is_upright, is_wide = widest > layout.width - 0.03, layout.width == _WIDEST_GROUP
    chosen = [] if locus.chosen is None else locus.chosen.tolist()
    has_room = bool(chosen) and layout.snp_width(len(chosen)) >= 0.08
    snp_names = [label(locus.region.name_of(snp), 20) for snp in chosen] if has_room else []
    height = max(
        _LINE_HEIGHT + (widest if is_upright else _LINE_HEIGHT) + _LINE_HEIGHT + 0.03,
        *(text_width(name, SMALL_TEXT) for name in ["", *snp_names]),
    )

    def draw(axes: Axes) -> None:
        axes.set(xlim=(0, PANEL_WIDTH), ylim=(0, height))
        below = {"ha": "center", "va": "bottom", "size": SMALL_TEXT}
        for name, samples, middle in zip(names, layout.groups.values(), layout.middles):
            axes.text(middle, _LINE_HEIGHT, name, below, rotation=90 if is_upright else 0)
            size = f"n = {len(samples):,}" if is_wide else str(len(samples))
            points = min(5.5, 5 * layout.width / text_width(size, 5.5))
            axes.text(middle, 0, size, below | {"size": points}, color=SOFT_INK)
        top = 2 * _LINE_HEIGHT + (widest - _LINE_HEIGHT if is_upright else 0) + 0.02
        middle = min(layout.left + layout.width * len(names) / 2, PANEL_WIDTH - 0.25)
        axes.text(
            middle,
            top,
            "Frequency (%)" if is_wide else "Frequency (%), below each group's size",
            below | {"size": 7},
        )
        if snp_names:
            edges = layout.snp_edges(len(snp_names))
            for name, middle in zip(snp_names, (edges[:-1] + edges[1:]) / 2):
                axes.text(middle, 0, name, below, rotation=90)
        if _lead_column(locus, locus.carriers) is not None:
            axes.text(layout.left - _LEAD_WIDTH / 2, 0, "lead", below, color=LEAD_COLOUR)

    return Panel(0.14, height, draw)


def _lead_column(locus: Locus, carriers: Carriers) -> int | None:
    snps = carriers.snps.tolist()
    return snps.index(locus.lead.snp) if locus.lead and locus.lead.snp in snps else None


def _rows_panel(
    locus: Locus, carriers: Carriers, layout: _Layout, title: str, is_named: bool
) -> Panel:
    """The common haplotypes, the commonest with each of the lead's alleles, and all others."""
    rows = _common_rows(carriers, layout.groups)
    if (lead := _lead_column(locus, carriers)) is not None:
        rows = np.union1d(rows, np.unique(carriers.alleles[:, lead], return_index=True)[1])
    copies = np.array([carriers.copies_in(samples) for samples in layout.groups.values()]).T
    counts, n_others = list(copies[rows]), len(copies) - len(rows)
    if n_others:
        counts.append(np.delete(copies, rows, axis=0).sum(axis=0))
    height, edges = (
        max(len(counts), 1 + title.count("\n")) * _ROW_HEIGHT,
        layout.snp_edges(len(carriers.snps)),
    )

    def draw(axes: Axes) -> None:
        axes.set(xlim=(0, PANEL_WIDTH), ylim=(height / _ROW_HEIGHT, 0))
        write_title(axes, title)
        _draw_alleles(axes, locus, carriers, rows, layout)
        beside = {"ha": "right", "va": "center_baseline", "size": SMALL_TEXT}
        for line, row in enumerate(rows.tolist() if is_named else []):
            axes.text(edges[0] - 0.04, line + 0.5, haplotype_name(row), beside)
        if n_others:
            others = counted(n_others, "other" if len(rows) else "rare haplotype")
            axes.text(edges[-1], len(rows) + 0.5, others, beside, color=SOFT_INK)
        _draw_frequencies(axes, np.array(counts), len(rows), layout)

    return Panel(0.08, height, draw)


def _draw_alleles(
    axes: Axes, locus: Locus, carriers: Carriers, rows: Indices, layout: _Layout
) -> None:
    """Each haplotype is dark at its minor alleles. The lead's allele is written beside it too."""
    region, snps, margin = locus.region, carriers.snps, _WHITE / _ROW_HEIGHT
    edges, lead = layout.snp_edges(len(snps)), _lead_column(locus, carriers)
    alleles, points = carriers.alleles[rows], layout.snp_width(len(snps)) * POINTS_PER_INCH
    are_minor, bands, marks = alleles == region.minor_alleles()[snps], [], []
    for line, (letters, is_minor) in enumerate(zip(region.spell(alleles, snps), are_minor)):
        top, bottom = line + margin, line + 1 - margin
        bands.append(box(edges[0], edges[-1], top, bottom))
        marks += [box(edges[start], edges[stop], top, bottom) for start, stop in runs_of(is_minor)]
        for letter, is_dark, middle in zip(letters, is_minor, (edges[:-1] + edges[1:]) / 2):
            write_allele(axes, letter, is_dark, (middle, line + 0.5), points)
        if lead is not None:
            text = axes.text(layout.left - _LEAD_WIDTH / 2, line + 0.5, letters[lead], ha="center")
            text.set(va="center_baseline", size=SMALL_TEXT, color=LEAD_COLOUR, weight="bold")
    axes.add_collection(PolyCollection(bands, facecolors=MAJOR_COLOUR, linewidths=0))
    axes.add_collection(PolyCollection(marks, facecolors=MINOR_COLOUR, linewidths=0))
    if lead is not None and len(rows):
        middle = (edges[lead] + edges[lead + 1]) / 2
        axes.plot(middle, -0.17, "v", color=LEAD_COLOUR, markersize=3, mew=0, clip_on=False)


def _draw_frequencies(axes: Axes, counts: Indices, n_common: int, layout: _Layout) -> None:
    """`counts` is rows by groups. A cell is the darker, the commoner its haplotype is there."""
    half, margin, size = layout.width / 2 - _WHITE, _WHITE / _ROW_HEIGHT, SMALL_TEXT
    if layout.width < 0.2:
        size = 5
    cells, colours, totals = [], [], counts.sum(axis=0)
    for (line, column), count in np.ndenumerate(counts):
        middle, share = layout.middles[column], count / max(totals[column], 1)
        cells.append(box(middle - half, middle + half, line + margin, line + 1 - margin))
        is_common = line < n_common
        colours.append(tint(ORANGE, 0.06 + 0.94 * share) if is_common else tint(SOFT_INK, 0.09))
        text = axes.text(middle, line + 0.5, _percent(int(count), totals[column]), size=size)
        text.set(ha="center", va="center_baseline", color=INK if is_common and count else SOFT_INK)
    axes.add_collection(PolyCollection(cells, facecolors=colours, linewidths=0))


def _percent(count: int, total: int) -> str:
    """A share in whole percent, which is 0 only if it is none.

    >>> _percent(1, 3), _percent(1, 300), _percent(0, 3), _percent(0, 0)
    ('33', '<1', '0', 'NA')
    """
    if not total:
        return "NA"
    return "<1" if 0 < 200 * count <= total else f"{100 * count / total:.0f}"
