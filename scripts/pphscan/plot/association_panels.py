"""The top panels of a region's figure: the labels of SNPs, and the p-values with their key."""

import math
from functools import partial

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from pphscan.genotypes import Floats, Mask
from pphscan.plot.lead import Lead
from pphscan.plot.locus import Locus
from pphscan.plot.panel import PANEL_WIDTH, SPACE, add_panel, show_y_axis, swatch, text_width, write
from pphscan.plot.position_panels import add_empty_track, add_track
from pphscan.plot.style import GREEN, INK, LEAD_COLOUR, ORANGE, SKY, label

# LocusZoom's five classes of r², in its order of hues.
R_SQUARED_COLOURS = ("#2b4a8b", SKY, GREEN, ORANGE, "#d7301f")
_CLASS_BOUNDS = (0.2, 0.4, 0.6, 0.8)
_CLASS_NAMES = ("< 0.2", "0.2\N{EN DASH}0.4", "0.4\N{EN DASH}0.6", "0.6\N{EN DASH}0.8", "≥ 0.8")
_GREY, _BLOCK_COLOUR = "#8795a3", "#dcebf5"
_TITLE = "Association\n\N{MINUS SIGN}log₁₀ p"
_SIGNIFICANT = -math.log10(5e-8)
_MOST_VECTOR_POINTS = 3_000
_LABEL_SIZE, _LINE_HEIGHT, _LEADER_HEIGHT = 6.5, 0.094, 0.13


def add_association_panels(figure: Figure, locus: Locus) -> None:
    """Any labels, and any p-values below them. The key to those lies above both."""
    if locus.associations and locus.lead:
        _add_key(figure, locus.lead)
    if locus.landmarks:
        _add_labels(figure, locus)
    if locus.associations and locus.lead:
        _draw_p_values(add_track(figure, locus, "associations", 1.15, _TITLE), locus, locus.lead)
    elif locus.associations is not None:
        add_empty_track(figure, locus, "p-values", _TITLE)


def _add_key(figure: Figure, lead: Lead) -> None:
    dot = partial(Line2D, [], [], linewidth=0, marker="o", markersize=4, markeredgewidth=0.5)
    key: list[Artist] = []
    if lead.reference:
        key.append(swatch(f"r² with {label(lead.reference.name, 20)}:", "none"))
        key += [dot(label=name, c=colour) for name, colour in zip(_CLASS_NAMES, R_SQUARED_COLOURS)]
    if np.isnan(lead.r_squared).any():
        key.append(dot(label="not in the dataset", c=_GREY, fillstyle="none"))
    if lead.block:
        key.append(swatch("the lead's PPH block", _BLOCK_COLOUR))
    axes = add_panel(figure, "association key", 0.1, space_above=0.02)
    axes.legend(handles=key, loc="right", ncols=len(key), handletextpad=0.35, columnspacing=1.1)


def _add_labels(figure: Figure, locus: Locus) -> None:
    """The names in one row, upright if need be, each with a line down to the next panel."""
    names, positions, colours = zip(*locus.landmarks)
    widths = np.array([text_width(label(name), _LABEL_SIZE, "bold") + 0.06 for name in names])
    is_upright = widths.sum() > 0.8 * PANEL_WIDTH
    places = np.interp(positions, locus.region.place.limits, (0, PANEL_WIDTH))
    middles = spread(places, np.full(len(names), _LINE_HEIGHT) if is_upright else widths)

    top = _LEADER_HEIGHT + (widths.max() if is_upright else _LINE_HEIGHT)
    axes = add_panel(figure, "labels", top - SPACE)
    axes.set(xlim=(0, PANEL_WIDTH), ylim=(SPACE, top))
    bends = np.array([0.85, 0.65, 0.2, 0]) * _LEADER_HEIGHT
    for name, colour, place, middle in zip(names, colours, places, middles):
        axes.plot([middle, middle, place, place], bends, c=colour, linewidth=0.5, clip_on=False)
        text = write(axes, middle, _LEADER_HEIGHT, label(name), va="bottom", size=_LABEL_SIZE)
        text.set(color=colour, rotation=90 if is_upright else 0)
        text.set_fontweight("bold" if colour == LEAD_COLOUR else "normal")


def spread(places: Floats, widths: Floats) -> Floats:
    """Middles near these rising places, at which labels so wide fit the panel and do not overlap.

    >>> spread(np.array([0.0, 3.0, 3.0]), np.ones(3)).tolist()
    [0.5, 2.5, 3.5]
    """
    packed = np.cumsum(widths) - widths / 2
    # Labels do not overlap if none is shifted less from a tight row than the one before it.
    shifts = places - packed
    rising = (np.maximum.accumulate(shifts) + np.minimum.accumulate(shifts[::-1])[::-1]) / 2
    return packed + np.clip(rising, 0, PANEL_WIDTH - widths.sum())


def _draw_p_values(axes: Axes, locus: Locus, lead: Lead) -> None:
    """The p-values, coloured by r² with the lead, in front of the lead's PPH block.

    Higher r² lies on top. A variant without one is hollow, and a labelled one has a ring.
    """
    x, y = np.array([(one.position, one.strength) for one in locus.associations or []]).T
    axes.set_ylim(0, max(1.08 * y.max(), 1))
    show_y_axis(axes, 4)
    if y.max() > _SIGNIFICANT:
        axes.axhline(_SIGNIFICANT, color=_GREY, linewidth=0.5, dashes=(5, 4), zorder=0.5)
    if lead.block:
        axes.axvspan(*lead.block, color=_BLOCK_COLOUR, linewidth=1, zorder=0)

    def dots(which: Mask, face: str, edge: str, size: float, shape: str = "o") -> None:
        drawn = axes.scatter(x[which], y[which], size, marker=shape, zorder=2, clip_on=False)
        drawn.set(facecolor=face, edgecolor=edge, linewidth=0.25 if edge == "white" else 0.5)
        drawn.set_rasterized(len(x) > _MOST_VECTOR_POINTS)

    size, is_other = 14 if len(x) <= 300 else 8, np.arange(len(x)) != lead.variant
    classes = np.where(np.isnan(lead.r_squared), -1, np.digitize(lead.r_squared, _CLASS_BOUNDS))
    dots(is_other & (classes < 0), "white", _GREY, 0.7 * size)
    for number, colour in enumerate(R_SQUARED_COLOURS):
        dots(is_other & (classes == number), colour, "white", size)
    dots(is_other & np.isin(x, [one.position for one in locus.landmarks]), "none", INK, 1.6 * size)
    dots(~is_other, LEAD_COLOUR, "white", 24, "D")
