"""A limit on the search, counted in steps so that it ends alike on every machine."""

from dataclasses import dataclass

from pphscan.errors import BudgetExceededError


@dataclass
class StepLimit:
    """The `steps` that are allowed, and those `spent` so far."""

    steps: int
    spent: int = 0

    def spend(self, steps: int) -> None:
        """Count more steps, and raise BudgetExceededError if they pass the limit."""
        self.spent += steps
        if self.spent > self.steps:
            raise BudgetExceededError(
                f"mutation-tree gave up after {self.steps:,} steps, with no answer; its work grows "
                "exponentially with the missing calls and the leaves: take fewer SNPs, leave out "
                "those with most missing calls, or drop the leaf limit"
            )
