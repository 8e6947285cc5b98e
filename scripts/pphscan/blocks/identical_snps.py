"""Finding identical SNPs, so that a test of pairs need be made only once for them."""

import numpy as np

from pphscan.genotypes import Indices, Planes

NO_SNP = -1


def previous_identical(planes: Planes) -> Indices:
    """For each SNP, the last one before it at which everybody has the same call, or NO_SNP."""
    latest: dict[bytes, int] = {}
    previous = []
    for snp, calls in enumerate(map(np.ndarray.tobytes, planes)):
        previous.append(latest.get(calls, NO_SNP))
        latest[calls] = snp
    return np.array(previous, dtype=np.int64)
