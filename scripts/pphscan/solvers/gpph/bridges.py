"""The heart of Tutte's method: how a family of path sets falls apart at an edge.

Without that edge and the paths through it, the other paths link the other edges into *bridges*.
A bridge lies wholly on one side of the edge. The paths through the edge that use the same edges
of a bridge form a *segment* of it: they all leave the bridge at one node.
"""

from typing import NamedTuple

import numpy as np

from pphscan.genotypes import Indices, Mask
from pphscan.runtime.kernel import kernel
from pphscan.solvers.disjoint_sets import unite

NONE = -1


class Paths(NamedTuple):
    """Sets of edges, none of them empty: set i is `edges[starts[i] : starts[i + 1]]`."""

    starts: Indices
    edges: Indices


@kernel
def find_bridges(paths: Paths, through: Mask, n_edges: int, cut: int) -> Indices:
    """The bridge of each edge, numbered from 0; NONE for the cut."""
    starts, edges = paths
    leaders = np.arange(n_edges)
    for path in range(len(through)):
        if not through[path]:
            for place in range(starts[path] + 1, starts[path + 1]):
                unite(leaders, edges[starts[path]], edges[place])
    bridges, count = np.full(n_edges, NONE), 0
    for edge in range(n_edges):
        if leaders[edge] != edge:
            bridges[edge] = bridges[leaders[edge]]
        elif edge != cut:
            bridges[edge] = count
            count += 1
    return bridges


@kernel
def project(paths: Paths, chosen: Indices, renamed: Indices) -> Paths:
    """The chosen paths with their edges renamed; edges renamed NONE are contracted."""
    starts, size = np.zeros(len(chosen) + 1, dtype=np.int64), 0
    for path in chosen:
        size += paths.starts[path + 1] - paths.starts[path]
    edges, size = np.empty(size, dtype=np.int64), 0
    for index, path in enumerate(chosen):
        for place in range(paths.starts[path], paths.starts[path + 1]):
            edges[size] = renamed[paths.edges[place]]
            size += edges[size] != NONE
        starts[index + 1] = size
    return Paths(starts, edges[:size].copy())


@kernel
def find_segments(paths: Paths, crossing: Indices, bridges: Indices, n_bridges: int) -> Indices:
    """A table by crossing path and bridge: a number for the segment, or 0 if they do not meet."""
    users = _paths_by_edge(paths, crossing, len(bridges))
    segments = np.zeros((len(crossing), n_bridges), dtype=np.int64)
    parted_by, parted_to = np.full(len(users.edges) + 1, NONE), np.full(len(users.edges) + 1, NONE)
    count = 0
    for edge, bridge in enumerate(bridges):
        if bridge != NONE:
            for place in range(users.starts[edge], users.starts[edge + 1]):
                old = segments[users.edges[place], bridge]
                if parted_by[old] != edge:
                    count += 1
                    parted_by[old], parted_to[old] = edge, count
                segments[users.edges[place], bridge] = parted_to[old]
    return segments


@kernel
def _paths_by_edge(paths: Paths, chosen: Indices, n_edges: int) -> Paths:
    """The transpose: for each edge, the places in `chosen` of the paths that use it."""
    starts = np.zeros(n_edges + 2, dtype=np.int64)
    for path in chosen:
        for place in range(paths.starts[path], paths.starts[path + 1]):
            starts[paths.edges[place] + 2] += 1
    for edge in range(2, len(starts)):
        starts[edge] += starts[edge - 1]
    users = np.empty(starts[-1], dtype=np.int64)
    for index, path in enumerate(chosen):
        for place in range(paths.starts[path], paths.starts[path + 1]):
            users[starts[paths.edges[place] + 1]] = index
            starts[paths.edges[place] + 1] += 1
    return Paths(starts[:-1], users)


@kernel
def choose_sides(segments: Indices, sides: Indices) -> bool:
    """Puts bridges that overlap on opposite sides; False if their graph is not bipartite."""
    straddles = _straddles(segments)
    queue = np.empty(len(sides), dtype=np.int64)
    sides.fill(NONE)
    for start in range(len(sides)):
        if sides[start] != NONE:
            continue
        sides[start], queue[0], size = 0, start, 1
        while size:
            size -= 1
            bridge = queue[size]
            for other in range(len(sides)):
                if other != bridge and straddles[bridge, other] and straddles[other, bridge]:
                    if sides[other] == sides[bridge]:
                        return False
                    if sides[other] == NONE:
                        sides[other], queue[size] = 1 - sides[bridge], other
                        size += 1
    return True


@kernel
def _straddles(segments: Indices) -> Mask:
    """[a, b]: the paths that meet bridge a are in several segments of b, so a can't hang on b."""
    n_paths, n_bridges = segments.shape
    straddles = np.zeros((n_bridges, n_bridges), dtype=np.bool_)
    for bridge in range(n_bridges):
        first = NONE
        for path in range(n_paths):
            if segments[path, bridge]:
                first = path if first == NONE else first
                for other in range(n_bridges):
                    straddles[bridge, other] |= segments[path, other] != segments[first, other]
    return straddles
