"""The shadow tree, and its three operations: adding edges, flipping and merging classes.

Column c has the tree edge 2c and the shadow edge 2c + 1, and edge e has the connectors 2e (head)
and 2e + 1 (tail). A class is named after its first column; the root class after the root.
"""

from typing import NamedTuple

import numpy as np

from pphscan.genotypes import Indices
from pphscan.runtime.kernel import inline, kernel
from pphscan.solvers.lpph.columns import ABSENT, ROOT_COLUMN

# The parent of an edge at a class root: whatever its side's join point leads to.
AT_CLASS_ROOT = -1
# The parent of the shadow edges that the initial tree does not have.
NO_EDGE = -2


class ShadowTree(NamedTuple):
    """Fixed links are contracted into `parents`; the free ones are each class's two `joins`.

    `sides` says in which of its class's two subtrees a column's tree edge lies; its shadow edge is
    in the other. `next_members` links each class's columns in a ring.
    """

    classes: Indices
    sides: Indices
    parents: Indices
    joins: Indices
    next_members: Indices


@inline
def tree_edge(column: int) -> int:
    """A column's edge on which its SNP mutates."""
    return 2 * column


@inline
def shadow_edge(column: int) -> int:
    """A column's other edge, which marks where the tree edge could be instead."""
    return 2 * column + 1


@inline
def is_tree_edge(edge: int) -> bool:
    """Whether an edge is a tree edge, and not a shadow edge."""
    return edge & 1 == 0


@inline
def column_of(edge: int) -> int:
    """The column that an edge belongs to."""
    return edge >> 1


@inline
def head(edge: int) -> int:
    """The connector at an edge's upper end."""
    return 2 * edge


@inline
def tail(edge: int) -> int:
    """The connector at an edge's lower end."""
    return 2 * edge + 1


@inline
def is_tail(connector: int) -> bool:
    """Whether a connector is at the lower end of its edge."""
    return connector & 1 == 1


@inline
def edge_of(connector: int) -> int:
    """The edge that a connector belongs to."""
    return connector >> 1


@kernel
def initial_tree(initial_parents: Indices) -> ShadowTree:
    """The columns with a 1 entry, as tree edges of the root class."""
    n_columns = len(initial_parents)
    classes, parents = np.full(n_columns, ABSENT), np.full(2 * n_columns, NO_EDGE)
    classes[ROOT_COLUMN] = ROOT_COLUMN
    for column, parent in enumerate(initial_parents):
        if parent != ABSENT:
            classes[column], parents[tree_edge(column)] = ROOT_COLUMN, tree_edge(parent)
    sides, joins = np.full(n_columns, 0), np.empty((n_columns, 2), dtype=np.int64)
    return ShadowTree(classes, sides, parents, joins, np.arange(n_columns))


@inline
def is_old(tree: ShadowTree, column: int) -> bool:
    """Whether a column is in the tree already."""
    return tree.classes[column] != ABSENT


@inline
def side_of(tree: ShadowTree, edge: int) -> int:
    """In which of its class's two subtrees an edge lies: 0 or 1."""
    return tree.sides[column_of(edge)] ^ (edge & 1)


@inline
def join_of(tree: ShadowTree, edge: int) -> int:
    """The connector that the edge's class root links to."""
    return tree.joins[tree.classes[column_of(edge)], side_of(tree, edge)]


@kernel
def parent_of(tree: ShadowTree, edge: int) -> int:
    """The edge directly above an edge, as the classes are flipped now."""
    while tree.parents[edge] == AT_CLASS_ROOT:
        join = join_of(tree, edge)
        edge = edge_of(join)
        if is_tail(join):
            return edge
    return tree.parents[edge]


@kernel
def add_class(tree: ShadowTree, column: int, tree_join: int, shadow_join: int) -> None:
    """Add a column as a class of its own, with its two edges linked to the given connectors."""
    tree.classes[column], tree.sides[column] = column, 0
    tree.parents[tree_edge(column)] = tree.parents[shadow_edge(column)] = AT_CLASS_ROOT
    tree.joins[column, 0], tree.joins[column, 1] = tree_join, shadow_join


@inline
def flip(tree: ShadowTree, column: int) -> None:
    """Swap the two join points of a column's class."""
    own = tree.classes[column]
    tree.joins[own, 0], tree.joins[own, 1] = tree.joins[own, 1], tree.joins[own, 0]


@kernel
def merge_with_parent(tree: ShadowTree, column: int) -> None:
    """Fix the links from the column's class to its join points."""
    own = member = tree.classes[column]
    while True:
        for edge in (tree_edge(member), shadow_edge(member)):
            if tree.parents[edge] == AT_CLASS_ROOT:
                join = join_of(tree, edge)
                tree.parents[edge] = edge_of(join) if is_tail(join) else tree.parents[edge_of(join)]
        member = tree.next_members[member]
        if member == own:
            break
    joined = edge_of(tree.joins[own, 0])
    _absorb(tree, tree.classes[column_of(joined)], own, side_of(tree, joined))


@kernel
def merge_opposite(tree: ShadowTree, one: int, other: int) -> None:
    """Merge two columns' classes, which have the same parents, with their tree edges apart."""
    first, second = tree.classes[one], tree.classes[other]
    if first != second:
        shift = tree.sides[one] ^ tree.sides[other] ^ 1
        _absorb(tree, min(first, second), max(first, second), shift)


@kernel
def _absorb(tree: ShadowTree, keeper: int, absorbed: int, shift: int) -> None:
    members, member = tree.next_members, absorbed
    while True:
        tree.classes[member] = keeper
        tree.sides[member] ^= shift
        member = members[member]
        if member == absorbed:
            break
    members[keeper], members[absorbed] = members[absorbed], members[keeper]
