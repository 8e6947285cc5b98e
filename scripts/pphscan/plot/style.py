"""The colours and wording that are the same in every figure."""

from collections.abc import Container, Iterator
from colorsys import hls_to_rgb
from itertools import chain, count

# Okabe and Ito's palette, and a sequential scale of blues: both safe for colour-blind readers.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#555555")
BLUE, ORANGE, GREEN, PINK, SKY, RED, GREY = COLOURS
BLUES = ("#deebf7", "#9ecae1", "#4292c6", "#08519c", "#08204b")
INK, SOFT_INK = "#1c2733", "#56616d"
LEAD_COLOUR = "#8e24aa"
# Steps of the golden angle keep each hue far from those before it.
_HUE_STEP = 0.381966


def spare_colours(taken: Container[str] = ()) -> Iterator[str]:
    """Ever new colours, but none that is taken: the palette's first, and then dark hues."""
    hues = (hls_to_rgb((0.75 + step * _HUE_STEP) % 1, 0.35, 0.6) for step in count())
    others = ("#" + bytes(round(255 * part) for part in hue).hex() for hue in hues)
    return (colour for colour in chain(COLOURS, others) if colour not in taken)


def label(name: str, most_letters: int = 28) -> str:
    """A user's name, made fit to be drawn: on one line, and cut in the middle if it is long.

    >>> label("a\\tb"), label("scaffold_0000017", most_letters=9)
    ('a b', 'scaf…0017')
    """
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    half = (most_letters - 1) // 2
    return name if len(name) <= most_letters else f"{name[:half]}…{name[-half:]}"


def position_unit(extent: float) -> tuple[float, str]:
    """The unit for an axis of positions that reach to `extent`: its size in bases, and its name."""
    return (1e6, "Mb") if extent >= 1e6 else (1e3, "kb")
