"""Procedure OldEntries: flip and merge classes until a row's old entries lie on two paths.

An entry is old if the tree has its column already. The procedure is FirstPath, then SecondPath.
"""

from typing import NamedTuple

from pphscan.genotypes import Indices
from pphscan.runtime.kernel import inline, kernel
from pphscan.solvers.lpph.shadow_tree import (
    AT_CLASS_ROOT,
    ShadowTree,
    column_of,
    edge_of,
    flip,
    is_tail,
    is_tree_edge,
    join_of,
    merge_opposite,
    merge_with_parent,
    parent_of,
    shadow_edge,
    tail,
    tree_edge,
)

_DEAD_END = -1


class CurrentRow(NamedTuple):
    """One row and its working space. The lists of entries rise.

    Column c is in the row if `in_row[c] == number`, and on FirstPath if `on_first[c] == number`.
    """

    number: int
    root: int
    old: Indices
    new: Indices
    in_row: Indices
    on_first: Indices
    below: Indices
    check_list: Indices
    class_parents: Indices


@kernel
def first_path(tree: ShadowTree, row: CurrentRow) -> int:
    """Walk up from the last entry. Returns how many it had to put into CheckList, or -1."""
    n_left, above = 0, row.old[-1]
    for index in range(len(row.old) - 1, -1, -1):
        column = row.old[index]
        if column > above:
            row.check_list[n_left] = column
            n_left += 1
            continue
        above = _climb(tree, row, column)
        if above == _DEAD_END:
            return -1
        row.below[above] = column
    return n_left


@kernel
def second_path(tree: ShadowTree, row: CurrentRow, check_list: Indices) -> bool:
    """Walk up the entries that the first path left. False if they cannot form one path."""
    for index, column in enumerate(check_list):
        rest = check_list[index + 1 :]
        expected, above = rest[0] if len(rest) else row.root, _climb(tree, row, column)
        if above != expected:
            return above > expected and direct_second_path(tree, row, column, above, rest)
    return True


@kernel
def _climb(tree: ShadowTree, row: CurrentRow, column: int) -> int:
    """The next tree edge above a column's, walking around any that are not in the row."""
    edge = tree_edge(column)
    while True:
        if tree.parents[edge] == AT_CLASS_ROOT:
            if _height(join_of(tree, edge)) < _height(join_of(tree, edge ^ 1)):
                flip(tree, column)
            above = _height(join_of(tree, edge))
            if row.in_row[above] == row.number:
                return above
            flip(tree, column)
            merge_with_parent(tree, column)
        else:
            edge = tree.parents[edge]
            if is_tree_edge(edge):
                return column_of(edge) if row.in_row[column_of(edge)] == row.number else _DEAD_END


@inline
def _height(join: int) -> int:
    """The column of a tree edge's tail, of which each class has one among its join points."""
    return column_of(edge_of(join)) if is_tail(join) and is_tree_edge(edge_of(join)) else -1


@kernel
def direct_second_path(
    tree: ShadowTree, row: CurrentRow, column: int, shared: int, rest: Indices
) -> bool:
    """Both paths have reached the tree edge of `shared`: decide which of them keeps it."""
    rival, classes = row.below[shared], tree.classes
    if classes[column] == classes[rival] and tree.sides[column] == tree.sides[rival]:
        return False
    second_keeps = not _can_walk_around(tree, row, column, shared, rest)
    first_keeps = not _can_walk_around(tree, row, rival, shared, rest)
    if first_keeps and second_keeps:
        return False
    keeper, yielder = (column, rival) if second_keeps else (rival, column)
    for steered in (keeper, yielder):
        if classes[steered] != classes[shared]:
            is_below = join_of(tree, tree_edge(steered)) == tail(tree_edge(shared))
            if is_below != (steered == keeper):
                flip(tree, steered)
            if first_keeps or second_keeps:
                merge_with_parent(tree, steered)
    if not first_keeps and not second_keeps:
        merge_opposite(tree, column, rival)
    return True


@kernel
def _can_walk_around(
    tree: ShadowTree, row: CurrentRow, column: int, shared: int, rest: Indices
) -> bool:
    """Whether the class's other join point leads to the row's root by exactly the `rest`."""
    if tree.classes[column] == tree.classes[shared]:
        return False
    join = join_of(tree, tree_edge(column))
    if join == tail(tree_edge(shared)):
        join = join_of(tree, shadow_edge(column))
    edge = edge_of(join) if is_tail(join) else parent_of(tree, edge_of(join))
    for expected in rest:
        edge = tree_edge_at(tree, edge)
        if column_of(edge) != expected:
            return False
        edge = parent_of(tree, edge)
    return column_of(tree_edge_at(tree, edge)) == row.root


@kernel
def tree_edge_at(tree: ShadowTree, edge: int) -> int:
    """The first tree edge at or above an edge."""
    while not is_tree_edge(edge):
        edge = parent_of(tree, edge)
    return edge
