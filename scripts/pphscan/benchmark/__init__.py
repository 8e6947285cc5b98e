"""Benchmarks: the published timing table, and the speed and memory targets."""

# A measure's name, its result, and the most that the result may be.
Target = tuple[str, float, float | None]


class AtLeast(float):
    """A target that the result must reach, where a plain number is one that it may not pass."""
