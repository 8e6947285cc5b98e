"""The top panels of a region's figure: the labels of SNPs, and the p-values with their key."""

import logging
import math
from functools import partial
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from pphscan.plot.lead import Landmark, Lead
from pphscan.plot.locus import Locus
from pphscan.plot.panel import (
    LEAD_COLOUR,
    PANEL_WIDTH,
    Panel,
    draw_guide,
    position_limits,
    show_y_axis,
    text_width,
    write_notice,
    write_title,
)
from pphscan.plot.style import GREEN, INK, ORANGE, SKY, label

# LocusZoom's five classes of r², in its order of hues.
R_SQUARED_COLOURS = ("#2b4a8b", SKY, GREEN, ORANGE, "#d7301f")
_CLASS_BOUNDS = (0.2, 0.4, 0.6, 0.8)
_CLASS_NAMES = ("< 0.2", "0.2\N{EN DASH}0.4", "0.4\N{EN DASH}0.6", "0.6\N{EN DASH}0.8", "≥ 0.8")
_GREY, _BLOCK_COLOUR = "#8795a3", "#dcebf5"
_SIGNIFICANT = -math.log10(5e-8)
_MOST_VECTOR_POINTS, _MOST_LABELS = 3_000, 64
_LABEL_SIZE, _LINE_HEIGHT, _LEADER_HEIGHT = 6.5, 0.094, 0.13

log = logging.getLogger(__name__)


def landmarks_of(locus: Locus) -> dict[Landmark, str]:
    """The places to label, from left to right, with their colours. No mark repeats a position."""
    lead = locus.lead
    leads = dict.fromkeys([lead.landmark, lead.reference or lead.landmark] if lead else [])
    taken = {one.position for one in leads}
    marks = {one.position: one for one in locus.marks if one.position not in taken}
    if len(leads) + len(marks) > _MOST_LABELS:
        log.warning("there is room for only the first %d of the labels", _MOST_LABELS)
    shown = sorted([*leads, *marks.values()][:_MOST_LABELS], key=lambda one: one.position)
    return {one: LEAD_COLOUR if lead and one == lead.landmark else INK for one in shown}


def labels_panel(locus: Locus, landmarks: dict[Landmark, str]) -> Panel:
    """The names in one row, upright if need be, each with a line down to its position."""
    names = [label(one.name) for one in landmarks]
    widths = np.array([text_width(name, _LABEL_SIZE, "bold") + 0.06 for name in names])
    is_upright = widths.sum() > 0.8 * PANEL_WIDTH
    height = _LEADER_HEIGHT + (widths.max() if is_upright else _LINE_HEIGHT)
    left, right = position_limits(locus.region)
    places = np.interp([one.position for one in landmarks], (left, right), (0, PANEL_WIDTH))
    middles = spread(places, np.full(len(names), _LINE_HEIGHT) if is_upright else widths)

    def draw(axes: Axes) -> None:
        axes.set(xlim=(0, PANEL_WIDTH), ylim=(0, height))
        for name, colour, place, middle in zip(names, landmarks.values(), places, middles):
            bends = np.array([0.85, 0.65, 0.2, 0]) * _LEADER_HEIGHT
            axes.plot([middle, middle, place, place], bends, color=colour, linewidth=0.5)
            text = axes.text(middle, _LEADER_HEIGHT, name, size=_LABEL_SIZE, color=colour)
            text.set(ha="center", va="bottom", rotation=90 if is_upright else 0)
            text.set_fontweight("bold" if colour == LEAD_COLOUR else "normal")

    return Panel(0.06, height, draw)


def spread(places: NDArray[np.float64], widths: NDArray[np.float64]) -> NDArray[np.float64]:
    """Middles near these rising places, at which labels so wide fit the panel and do not overlap.

    >>> spread(np.array([0.0, 3.0, 3.0]), np.ones(3)).tolist()
    [0.5, 2.5, 3.5]
    """
    packed = np.cumsum(widths) - widths / 2
    # Labels do not overlap if none is shifted less from a tight row than the one before it.
    shifts = places - packed
    rising = (np.maximum.accumulate(shifts) + np.minimum.accumulate(shifts[::-1])[::-1]) / 2
    return packed + np.clip(rising, 0, PANEL_WIDTH - widths.sum())


def association_key_panel(lead: Lead) -> Panel:
    """One line that explains the colours of the p-values."""
    entries: dict[str, Artist] = {}
    if lead.reference:
        entries[f"r² with {label(lead.reference.name, 20)}:"] = Patch(visible=False)
        entries |= {name: _dot(colour) for name, colour in zip(_CLASS_NAMES, R_SQUARED_COLOURS)}
    if np.isnan(lead.r_squared).any():
        entries["not in the dataset"] = _dot("white", _GREY)
    if lead.block:
        entries["the lead's PPH block"] = Patch(color=_BLOCK_COLOUR, linewidth=0)

    def draw(axes: Axes) -> None:
        spacing = {"handletextpad": 0.35, "columnspacing": 1.1}
        axes.legend(entries.values(), entries, loc="center right", ncols=len(entries), **spacing)

    return Panel(0.02, 0.1, draw)


def _dot(colour: str, edge: str = "none") -> Line2D:
    return Line2D([], [], linewidth=0, marker="o", markersize=4, mfc=colour, mec=edge, mew=0.5)


def association_panel(locus: Locus, landmarks: dict[Landmark, str]) -> Panel:
    """The p-values, coloured by r² with the lead, in front of the lead's PPH block."""
    region, lead, variants = locus.region, locus.lead, locus.associations or []
    points = np.array([(one.position, one.strength) for one in variants])

    def draw(axes: Axes) -> None:
        axes.set_xlim(position_limits(region))
        write_title(axes, "Association\n\N{MINUS SIGN}log₁₀ p", beside_ticks=True)
        if not variants or lead is None:
            write_notice(axes, "No p-values in this region")
            return
        show_y_axis(axes)
        top = points[:, 1].max()
        axes.set_ylim(0, max(1.08 * top, 1))
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], integer=True))
        if top > _SIGNIFICANT:
            axes.axhline(_SIGNIFICANT, color=_GREY, linewidth=0.5, dashes=(5, 4), zorder=0.5)
        if lead.block:
            ends = region.snps[0] + [lead.block[0], lead.block[-1]]
            first, last = region.genotypes.sites["position"][ends]
            axes.axvspan(first, last, color=_BLOCK_COLOUR, linewidth=1, zorder=0)
        for landmark, colour in landmarks.items():
            draw_guide(axes, landmark.position, colour)
        _draw_points(axes, points, lead, [one.position for one in landmarks])

    return Panel(0.08, 1.15 if variants else 0.3, draw)


def _draw_points(axes: Axes, points: NDArray[np.float64], lead: Lead, labelled: list[int]) -> None:
    """Higher r² lies on top. A variant without one is hollow, and a labelled one has a ring."""
    size = 14 if len(points) <= 300 else 8
    is_other = np.arange(len(points)) != lead.variant
    classes = np.where(np.isnan(lead.r_squared), -1, np.digitize(lead.r_squared, _CLASS_BOUNDS))
    dots = partial(_scatter, axes, rasterized=len(points) > _MOST_VECTOR_POINTS)
    dots(points[is_other & (classes < 0)], "white", _GREY, s=0.7 * size, linewidths=0.45)
    for number, colour in enumerate(R_SQUARED_COLOURS):
        dots(points[is_other & (classes == number)], colour, "white", s=size, linewidths=0.25)
    ringed = points[is_other & np.isin(points[:, 0], labelled)]
    _scatter(axes, ringed, "none", INK, s=1.6 * size, linewidths=0.6)
    _scatter(axes, points[~is_other], LEAD_COLOUR, "white", s=24, linewidths=0.5, marker="D")


def _scatter(axes: Axes, points: NDArray[np.float64], face: str, edge: str, **look: Any) -> None:
    x, y = points.T
    axes.scatter(x, y, facecolors=face, edgecolors=edge, clip_on=False, zorder=2, **look)
