"""What the SAT solver may spend. It is counted in steps, so that every machine stops alike."""

# A full budget has so many steps for each conflict that one call may meet, counting at least
# _LEAST_CONFLICTS. An empty one is full again after so many SNPs.
_STEPS_PER_CONFLICT, _LEAST_CONFLICTS = 100, 100_000
_SNPS_TO_RESTORE = 2_500


class Budget:
    """A limit of `conflicts` for each call of the solver, and the `steps` left for all calls.

    A step is the work of making one clause. The budget starts full, and a scan adds to it for
    each SNP that it passes. So one hard window can take long, but a stretch full of them takes time
    in proportion to its length.
    """

    def __init__(self, conflicts: int) -> None:
        self.conflicts = conflicts
        self._most_steps = _STEPS_PER_CONFLICT * max(conflicts, _LEAST_CONFLICTS)
        self.steps = self._most_steps

    def spend(self, steps: int) -> None:
        """Count work that is done. The steps left may fall below 0."""
        self.steps -= steps

    def restore(self, n_snps: int) -> None:
        """Add the steps of so many SNPs, until the budget is full."""
        added = n_snps * self._most_steps // _SNPS_TO_RESTORE
        self.steps = min(self.steps + added, self._most_steps)
