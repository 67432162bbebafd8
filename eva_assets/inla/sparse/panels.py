"""The pattern of a Cholesky factor, as a tree of dense panels.

A panel is a connected piece of the elimination tree. Its columns are stored with the same rows,
at the price of some zeros, so that the work on them is a few products of dense matrices.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from eva_assets.arrays import IntArray

# A panel joins its parent if that stores at most this many more zeros: about the number that
# cost as much to multiply as a panel costs to visit.
CHEAP_ZEROS = 1500


class Panel(NamedTuple):
    """Some adjacent columns, and the later rows in which they have entries.

    The columns and then those rows are the panel's *front*. All of `below` lies in the front of
    the `parent`, at the positions `in_parent`. A root's parent is −1.
    """

    own: slice
    below: IntArray
    parent: int
    in_parent: IntArray

    @property
    def width(self) -> int:
        return int(self.own.stop - self.own.start)

    @property
    def front(self) -> IntArray:
        return np.concatenate([np.arange(self.own.start, self.own.stop), self.below])


def panels_of(matrix: sparse.csc_array) -> tuple[IntArray, list[Panel]]:
    """An order of the rows with the same fill as the given one, and the panels in that order."""
    below, children = _elimination_tree(matrix)
    groups = _groups(below, children)
    order = np.concatenate(groups)
    position = np.argsort(order)
    group_at = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    panels: dict[int, Panel] = {}
    for index, group in reversed(list(enumerate(groups))):
        own = slice(int(position[group[0]]), int(position[group[-1]]) + 1)
        rows = np.sort(position[below[group[-1]]])
        parent = int(group_at[rows[0]]) if len(rows) else -1
        in_parent = np.searchsorted(panels[parent].front, rows) if len(rows) else rows
        panels[index] = Panel(own, rows, parent, in_parent)
    return order, [panels[index] for index in range(len(groups))]


def _elimination_tree(matrix: sparse.csc_array) -> tuple[list[IntArray], list[list[int]]]:
    """A column of the factor has the matrix's rows and its children's; its first is its parent."""
    strict = sparse.csc_array(sparse.tril(matrix, -1))
    below: list[IntArray] = []
    children: list[list[int]] = [[] for _ in range(matrix.shape[0])]
    for column, rows in enumerate(np.split(strict.indices, strict.indptr[1:-1])):
        merged = np.sort(np.concatenate([rows, *(below[child][1:] for child in children[column])]))
        below.append(np.append(merged[:1], merged[1:][merged[1:] != merged[:-1]]))
        if len(merged):
            children[merged[0]].append(column)
    return below, children


def _groups(below: list[IntArray], children: list[list[int]]) -> list[list[int]]:
    """The columns of each panel, with every subtree in one run that ends at its root."""
    members: dict[int, list[int]] = {}
    under: dict[int, list[int]] = {}
    for top, rows in enumerate(below):
        members[top], under[top] = [top], []
        for child in sorted(children[top], key=lambda child: -len(below[child])):
            missing_rows = len(members[top]) + len(rows) - len(below[child])
            if missing_rows * len(members[child]) <= CHEAP_ZEROS:
                members[top] = members.pop(child) + members[top]
                under[top] += under.pop(child)
            else:
                under[top].append(child)
    groups, waiting = [], [top for top in members if not len(below[top])]
    while waiting:
        top = waiting.pop()
        groups.append(members[top])
        waiting += under[top]
    return groups[::-1]
