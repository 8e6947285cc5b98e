"""Named whole numbers that kernels can change, as they cannot change the fields of a tuple."""

from typing import Any

import numpy as np

Counters = Any


def new_counters(**values: int) -> Counters:
    """A numpy record with these attributes."""
    fields = [(name, np.int64) for name in values]
    return np.rec.array([tuple(values.values())], dtype=fields)[0]
