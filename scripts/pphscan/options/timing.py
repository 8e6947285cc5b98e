"""The keys of a config's `table1`, apart from its grid of sizes."""

from collections.abc import Sequence
from dataclasses import dataclass

from pphscan.options import kinds
from pphscan.options.declaration import Options, option

_METHODS = ("lpph", "dpph", "gpph")


@dataclass(frozen=True)
class Timing(Options):
    """How the solvers are timed."""

    methods: Sequence[str] = option(
        _METHODS, kinds.distinct(kinds.one_of(*_METHODS)), "the solvers to time"
    )
    seed: int = option(1, kinds.POSITIVE_COUNT, "the first case's seed; the others count up")
    time_limit: float = option(
        60,
        kinds.POSITIVE_NUMBER,
        "seconds for one method on one matrix; a method that hits it skips the rest of that size",
    )
