"""Colours for any number of lines or lanes."""

from collections.abc import Container, Iterator
from colorsys import hls_to_rgb
from itertools import chain, count

from pphscan.plot.style import COLOURS

# Steps of the golden angle keep each hue far from those before it.
_HUE_STEP = 0.381966


def spare_colours(taken: Container[str] = ()) -> Iterator[str]:
    """Ever new colours, but none that is taken: the palette's first, and then dark hues."""
    hues = (hls_to_rgb((0.75 + step * _HUE_STEP) % 1, 0.35, 0.6) for step in count())
    others = ("#" + bytes(round(255 * part) for part in hue).hex() for hue in hues)
    return (colour for colour in chain(COLOURS, others) if colour not in taken)
