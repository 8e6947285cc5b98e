"""Graph realization by Tutte's method: a tree in which each given set of edges is a path.

A family whose paths have at most two edges is realized by a star. Any other has an inner edge,
which parts it into bridges. It is realizable when the bridges that overlap can take opposite
sides of that edge, and each bridge is realizable together with the edge.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pphscan.genotypes import Indices, Mask
from pphscan.solvers.gpph.bridges import (
    NONE,
    Paths,
    choose_sides,
    find_bridges,
    find_segments,
    project,
)


class _Family(NamedTuple):
    paths: Paths
    outer: Mask  # [edge]: it is known to end in a leaf


class _Bridge(NamedTuple):
    """In its own family a bridge's edges are numbered from 0, and the cut comes last."""

    edges: Indices
    side: int
    host: int  # the bridge that it hangs on, or NONE for the cut itself
    way: Indices  # the path through the host's family, from the cut to where it hangs


class _Split(NamedTuple):
    cut: int
    bridges: list[_Bridge]


def as_paths(sets: Iterable[ArrayLike]) -> Paths:
    """Pack sets of edge numbers. A single edge is a path in any tree, and is left out."""
    arrays = [array for edges in sets if len(array := np.asarray(edges, dtype=np.int64)) > 1]
    starts = np.cumsum([0, *map(len, arrays)])
    return Paths(starts, np.concatenate([np.empty(0, dtype=np.int64), *arrays]))


def realize(paths: Paths, n_edges: int) -> Indices | None:
    """The two nodes of each edge of a realizing tree, or None if there is none.

    >>> realize(as_paths([[0, 1], [0, 2], [1, 2], [0, 1, 2]]), 3) is None
    True
    """
    pieces: list[_Split | int] = []  # In preorder; a number stands for a star of so many edges.
    waiting = [_Family(paths, np.zeros(n_edges, dtype=np.bool_))]
    while waiting:
        family = waiting.pop()
        if np.diff(family.paths.starts).max(initial=0) <= 2:
            pieces.append(len(family.outer))
        elif parts := _split(family):
            pieces.append(parts[0])
            waiting += reversed(parts[1])
        else:
            return None
    return _assemble(pieces)


def _split(family: _Family) -> tuple[_Split, list[_Family]] | None:
    """Tries the busiest edges first, since they tend to part a family most evenly."""
    paths, outer = family
    use = np.bincount(paths.edges, minlength=len(outer))
    candidates = np.flatnonzero(~outer & (use > 0))
    for cut in candidates[np.argsort(-use[candidates], kind="stable")].tolist():
        crossing = np.searchsorted(paths.starts, np.flatnonzero(paths.edges == cut), "right") - 1
        through = np.zeros(len(paths.starts) - 1, dtype=np.bool_)
        through[crossing] = True
        bridges = find_bridges(paths, through, len(outer), cut)
        outer[cut] = True  # Here if it has one bridge, and otherwise within each of them.
        if bridges.max() > 0:
            return _split_at(family, cut, crossing, bridges)
    return None


def _split_at(
    family: _Family, cut: int, crossing: Indices, bridges: Indices
) -> tuple[_Split, list[_Family]] | None:
    paths, n_bridges = family.paths, int(bridges.max()) + 1
    segments = find_segments(paths, crossing, bridges, n_bridges)
    sides = np.empty(n_bridges, dtype=np.int64)
    if not choose_sides(segments, sides):
        return None
    owners = bridges[paths.edges[paths.starts[:-1]]]
    owners[crossing] = NONE
    members = [np.flatnonzero(bridges == bridge) for bridge in range(n_bridges)]

    def within(bridge: int, chosen: Indices) -> Paths:
        renamed = np.full(len(bridges), NONE)
        renamed[members[bridge]] = np.arange(len(members[bridge]))
        renamed[cut] = len(members[bridge])
        return project(paths, chosen, renamed)

    split, families = _Split(cut, []), []
    for bridge, (host, path) in enumerate(_find_hosts(segments, sides)):
        way = crossing[:0] if host == NONE else within(host, crossing[path : path + 1]).edges
        split.bridges.append(_Bridge(members[bridge], sides[bridge], host, way))
        names, firsts = np.unique(segments[:, bridge], return_index=True)
        chosen = np.concatenate([np.flatnonzero(owners == bridge), crossing[firsts[names > 0]]])
        outer = np.append(family.outer[members[bridge]], True)
        families.append(_Family(within(bridge, chosen), outer))
    return split, families


def _find_hosts(segments: Indices, sides: Indices) -> list[tuple[int, int]]:
    """For each bridge, the one before it on its side, and a crossing path that meets both.

    Bridges nearer the cut meet more paths. On a tie, one with several segments must come last.
    """
    meets = segments > 0
    forks = (meets & (segments != segments.max(axis=0))).any(axis=0)
    hosts = [(NONE, NONE)] * len(sides)
    latest = np.full((2, len(segments)), NONE)
    for bridge in np.lexsort((forks, -meets.sum(axis=0))):
        if len(paths := np.flatnonzero(meets[:, bridge])):
            hosts[bridge] = latest[sides[bridge], paths[0]], paths[0]
            latest[sides[bridge], paths] = bridge
    return hosts


def _assemble(pieces: list[_Split | int]) -> Indices:
    """Builds the trees from the stars up. Nodes get fresh numbers, so no two trees share one."""
    trees: list[Indices] = []
    fresh = 0
    for piece in reversed(pieces):
        if isinstance(piece, int):
            trees.append(fresh + np.column_stack([np.full(piece, piece), np.arange(piece)]))
            fresh += piece + 1
        else:
            trees.append(_glue(piece, [trees.pop() for _ in piece.bridges], fresh))
            fresh += 2
    return np.unique(trees[0], return_inverse=True)[1].reshape(-1, 2)


def _glue(split: _Split, trees: list[Indices], fresh: int) -> Indices:
    """Joins the bridges' trees, whose last edge is a copy of the cut that ends in a leaf."""
    glued = np.empty((1 + sum(len(tree) - 1 for tree in trees), 2), dtype=np.int64)
    glued[split.cut] = fresh, fresh + 1
    for bridge, tree in zip(split.bridges, trees, strict=True):
        node = fresh + bridge.side
        if bridge.host != NONE:
            host = trees[bridge.host]
            nodes, degrees = np.unique(host[bridge.way], return_counts=True)
            node = nodes[(degrees == 1) & ~_ends_of_cut(host, nodes)][0]
        glued[bridge.edges] = np.where(_ends_of_cut(tree, tree[:-1]), node, tree[:-1])
    return glued


def _ends_of_cut(tree: Indices, nodes: Indices) -> Mask:
    ends: Mask = (nodes == tree[-1, 0]) | (nodes == tree[-1, 1])
    return ends
