"""How a list of incompatibilities lies in one flat array, which kernels read quickly.

An incompatibility is the number of its remedies, and then those. A remedy is the number of its
members, and then those. So "set aside 4 and 7, or else 5" is `2, 2, 4, 7, 1, 5`. Incompatibilities,
remedies and members are all referred to by the place in the array at which they begin.
"""

import numpy as np
from numpy.typing import NDArray

from pphscan.runtime.kernel import inline

Packed = NDArray[np.int32]


@inline
def count_remedies(packed: Packed, incompatibility: int) -> int:
    """How many remedies an incompatibility has."""
    return packed[incompatibility]


@inline
def first_remedy(incompatibility: int) -> int:
    """Where an incompatibility's remedies begin."""
    return incompatibility + 1


@inline
def count_members(packed: Packed, remedy: int) -> int:
    """How many individuals a remedy sets aside."""
    return packed[remedy]


@inline
def first_member(remedy: int) -> int:
    """Where a remedy's individuals begin."""
    return remedy + 1


@inline
def after_remedy(packed: Packed, remedy: int) -> int:
    """Where a remedy ends, and whatever follows it begins."""
    return first_member(remedy) + count_members(packed, remedy)


@inline
def after_incompatibility(packed: Packed, incompatibility: int) -> int:
    """Where an incompatibility ends, and the next begins."""
    remedy = first_remedy(incompatibility)
    for _ in range(count_remedies(packed, incompatibility)):
        remedy = after_remedy(packed, remedy)
    return remedy
