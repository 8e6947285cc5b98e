"""Procedure PPH, with FixTree and NewEntries: adding the rows to the shadow tree one by one."""

import numpy as np

from pphscan.genotypes import Indices
from pphscan.runtime.kernel import inline, kernel
from pphscan.solvers.lpph.columns import ROOT_COLUMN, Columns
from pphscan.solvers.lpph.old_entries import CurrentRow, first_path, second_path, tree_edge_at
from pphscan.solvers.lpph.shadow_tree import (
    AT_CLASS_ROOT,
    ShadowTree,
    add_class,
    column_of,
    edge_of,
    head,
    is_old,
    is_tail,
    join_of,
    merge_opposite,
    merge_with_parent,
    parent_of,
    shadow_edge,
    side_of,
    tail,
    tree_edge,
)


@kernel
def add_rows(columns: Columns, tree: ShadowTree) -> bool:
    """Add every row to the tree. False as soon as one proves that there is no solution."""
    n_columns = len(tree.classes)
    old, new = np.full(n_columns, -1), np.full(n_columns, -1)
    in_row, on_first = np.full(n_columns, -1), np.full(n_columns, -1)
    below, check_list = np.full(n_columns, -1), np.full(n_columns, -1)
    class_parents = np.empty_like(tree.joins)
    for number in columns.row_order:
        root, n_old, n_new = columns.row_roots[number], 0, 0
        in_row[root] = number
        for column in columns.entries[columns.starts[number] : columns.starts[number + 1]]:
            if column < root:
                return False
            in_row[column] = number
            # Written to both lists and kept in one, which spares a branch that is hard to predict.
            old[n_old] = new[n_new] = column
            n_old += is_old(tree, column)
            n_new += not is_old(tree, column)
        row = CurrentRow(
            number,
            root,
            old[:n_old],
            new[:n_new],
            in_row,
            on_first,
            below,
            check_list,
            class_parents,
        )
        if n_old:
            n_left = first_path(tree, row)
            if n_left < 0 or not second_path(tree, row, check_list[:n_left]):
                return False
            fix_tree(tree, row)
        if n_new and not new_entries(tree, row):
            return False
    return True


@kernel
def fix_tree(tree: ShadowTree, row: CurrentRow) -> None:
    """Merge classes until no flip can break the row's hyperpath."""
    first = column = row.old[-1]
    while column != row.root:
        row.on_first[column] = row.number
        column = column_of(tree_edge_at(tree, parent_of(tree, tree_edge(column))))
    second, extended = _second_end(tree, row, row.old)
    classes = tree.classes
    while classes[first] != classes[column_of(extended)]:
        shadow_side = side_of(tree, shadow_edge(first))
        if (
            classes[first] != ROOT_COLUMN
            and row.class_parents[classes[first], shadow_side] == extended
        ):
            break
        merge_with_parent(tree, first if classes[first] > classes[second] else second)


@kernel
def _second_end(tree: ShadowTree, row: CurrentRow, entries: Indices) -> tuple[int, int]:
    """The last entry of the other path, and where the entries' shadow edges extend that path to.

    On the way, it notes the `class_parents` for the entries' classes.
    """
    second, last_is_on_first = row.root, row.on_first[entries[-1]] == row.number
    for column in entries:
        if (row.on_first[column] == row.number) != last_is_on_first:
            second = column
    extended = tree_edge(second)
    for column in entries:
        own = tree.classes[column]
        n_sides = 0 if own == ROOT_COLUMN else 2
        for side in range(n_sides):
            join = tree.joins[own, side]
            parent = edge_of(join) if is_tail(join) else _known_parent(tree, row, edge_of(join))
            row.class_parents[own, side] = parent
        if _known_parent(tree, row, shadow_edge(column)) == extended:
            extended = shadow_edge(column)
    return second, extended


@inline
def _known_parent(tree: ShadowTree, row: CurrentRow, edge: int) -> int:
    """`parent_of` in constant time, for a class higher up on the hyperpath."""
    if tree.parents[edge] != AT_CLASS_ROOT:
        return tree.parents[edge]
    return row.class_parents[tree.classes[column_of(edge)], side_of(tree, edge)]


@kernel
def new_entries(tree: ShadowTree, row: CurrentRow) -> bool:
    """Attach the new columns in a chain, where the row's two paths end."""
    previous = row.new[0]
    last_old = row.old[-1] if len(row.old) else row.root
    if previous > last_old:
        first, second = _ends(tree, row, row.old)
        add_class(tree, previous, first, second)
        if first == second:
            merge_with_parent(tree, previous)
    elif not _insert(tree, row, previous):
        return False
    for column in row.new[1:]:
        passes_last_old = previous < last_old < column
        opposite = tree_edge(last_old) if passes_last_old else shadow_edge(previous)
        add_class(tree, column, tail(tree_edge(previous)), tail(opposite))
        if column < last_old:
            merge_with_parent(tree, column)
        previous = column
    return True


@kernel
def _ends(tree: ShadowTree, row: CurrentRow, entries: Indices) -> tuple[int, int]:
    """The connectors at the two ends of the entries' extended hyperpath; the last entry's first."""
    if not len(entries):
        return tail(tree_edge(row.root)), tail(tree_edge(row.root))
    last, extended = entries[-1], _second_end(tree, row, entries)[1]
    own = tree.classes[last]
    if own == tree.classes[column_of(extended)]:
        return tail(tree_edge(last)), tail(extended)
    class_root = shadow_edge(own) if tree.sides[own] == tree.sides[last] else tree_edge(own)
    return tail(tree_edge(last)), head(class_root)


@kernel
def _insert(tree: ShadowTree, row: CurrentRow, column: int) -> bool:
    """Add a new column that comes before some old ones.

    Those were seen without it, so it is not above them: they must all be on the other path.
    """
    n_before = len(row.old)
    while n_before and row.old[n_before - 1] > column:
        n_before -= 1
        if row.on_first[row.old[n_before]] != row.number:
            return False
    before, after, classes = row.old[:n_before], row.old[n_before], tree.classes
    while classes[row.old[-1]] != classes[after]:
        merge_with_parent(tree, row.old[-1])
    if classes[after] == (classes[before[-1]] if n_before else ROOT_COLUMN):
        first, second = _ends(tree, row, before)
        if n_before and row.on_first[before[-1]] == row.number:
            first, second = second, first
        add_class(tree, column, first, second)
        merge_with_parent(tree, column)
    else:
        add_class(tree, column, join_of(tree, shadow_edge(after)), join_of(tree, tree_edge(after)))
        merge_opposite(tree, column, after)
    return True
