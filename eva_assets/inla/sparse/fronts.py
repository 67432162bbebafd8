"""A Cholesky factor as dense panels, worked out front by front with LAPACK."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dtrsm
from scipy.linalg.lapack import dpotrf

from eva_assets.arrays import Array, IntArray
from eva_assets.errors import FitError
from eva_assets.inla.sparse.panels import Panel

NOT_DEFINITE = "the posterior precision is not positive definite"

# A panel of the factor: its triangle on the diagonal, and its rows below.
Columns = tuple[Array, Array]


def _places(lower: sparse.csc_array, panel: Panel) -> tuple[slice, IntArray]:
    """The entries of the panel's columns, and their flat places in a columns × front array."""
    starts, front = lower.indptr[panel.own.start : panel.own.stop + 1], panel.front
    entries = slice(starts[0], starts[-1])
    in_front = np.empty(lower.shape[0], dtype=np.intp)
    in_front[front] = np.arange(len(front))
    offsets = np.repeat(len(front) * np.arange(len(starts) - 1), np.diff(starts))
    return entries, offsets + in_front.take(lower.indices[entries])


class Multifrontal:
    """Duff and Reid's method, for matrices with one pattern.

    A front is the matrix's own entries plus what its children's eliminations have left. Only its
    upper triangle counts.
    """

    def __init__(self, pattern: sparse.csc_array, panels: Sequence[Panel]) -> None:
        entries = pattern.tocoo()
        self._panels, self._lower = panels, np.flatnonzero(entries.row >= entries.col)
        self.triangle = sparse.csc_array(sparse.tril(pattern))
        self.places = [_places(self.triangle, panel) for panel in panels]
        self._sources = [_sources(panel, panels[panel.parent]) for panel in panels]

    def columns(self, matrix: sparse.csc_array) -> Iterator[Columns]:
        values = matrix.data[self._lower]
        inherited: dict[int, Array] = {}
        for index, (panel, (entries, places)) in enumerate(
            zip(self._panels, self.places, strict=True)
        ):
            width, size = panel.width, panel.width + len(panel.below)
            front = inherited.pop(index) if index in inherited else np.zeros((size, size))
            front.ravel()[places] += values[entries]
            triangle, failure = dpotrf(front[:width, :width].T, lower=1)
            if failure:
                raise FitError(NOT_DEFINITE)
            below = dtrsm(1.0, triangle, front[:width, width:].T, side=1, lower=1, trans_a=1)
            yield triangle, below
            if panel.parent >= 0:
                left = np.zeros((len(below) + 1,) * 2)
                np.subtract(front[width:, width:], below @ below.T, out=left[:-1, :-1])
                spread = left.take(self._sources[index], 1).take(self._sources[index], 0)
                if inherited.setdefault(panel.parent, spread) is not spread:
                    inherited[panel.parent] += spread


def _sources(panel: Panel, parent: Panel) -> IntArray:
    """For each row of the parent's front, its place in `below`; one past the end if it has none."""
    sources = np.full(parent.width + len(parent.below), len(panel.below))
    sources[panel.in_parent] = np.arange(len(panel.below))
    return sources
