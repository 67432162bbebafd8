"""Solves and selected inversion for a sparse matrix whose diagonal varies."""

from copy import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dtrmm
from scipy.linalg.lapack import dtrtri

from eva_assets.arrays import Array, IntArray
from eva_assets.errors import FitError
from eva_assets.inla.sparse.backends import Backend
from eva_assets.inla.sparse.fronts import NOT_DEFINITE, Multifrontal
from eva_assets.inla.sparse.panels import panels_of


class Block(NamedTuple):
    """One panel of the factor, T on the diagonal and R below, as (T·Tᵀ)⁻¹ and R·T⁻¹."""

    inverse: Array
    coupling: Array


class Analysis:
    """What all the matrices Q + diag(d) have in common."""

    def __init__(self, matrix: sparse.csc_array, backend: type[Backend]) -> None:
        order = backend.order(matrix)
        regrouped, self.panels = panels_of(matrix[order][:, order])
        self.order: IntArray = order[regrouped]
        self.position: IntArray = np.argsort(self.order)
        self._matrix = matrix[self.order][:, self.order].sorted_indices()
        entries = self._matrix.tocoo()
        self._diagonal = np.flatnonzero(entries.row == entries.col)
        self._backend, self._fronts = backend, Multifrontal(self._matrix, self.panels)
        self.triangle = self._fronts.triangle
        self.places = [places for _, places in self._fronts.places]

    def of_similar(self, matrix: sparse.csc_array) -> "Analysis":
        """For another Q, without analysing it again if its pattern is the same."""
        ordered = matrix[self.order][:, self.order].sorted_indices()
        if not all(
            np.array_equal(getattr(ordered, n), getattr(self._matrix, n))
            for n in ("indptr", "indices")
        ):
            return Analysis(matrix, self._backend)
        similar = copy(self)
        similar._matrix = ordered
        return similar

    def factorise(self, diagonal: Array) -> "Cholesky":
        matrix = self._matrix.copy()
        matrix.data[self._diagonal] += diagonal[self.order]
        blocks, log_determinant = [], 0.0
        for triangle, below in self._fronts.columns(matrix):
            log_determinant += 2 * float(np.log(triangle.diagonal()).sum())
            inverse = dtrtri(triangle, lower=1)[0]
            blocks.append(Block(inverse.T @ inverse, dtrmm(1.0, inverse, below, side=1, lower=1)))
        if not np.isfinite(log_determinant):
            raise FitError(NOT_DEFINITE)
        return Cholesky(self, blocks, log_determinant)


@dataclass(frozen=True, eq=False)
class Cholesky:
    """K = Q + diag(d), factorised."""

    analysis: Analysis
    blocks: list[Block]
    log_determinant: float

    def solve(self, right: Array) -> Array:
        """K⁻¹·right, for a vector or a matrix."""
        result = right[self.analysis.order]
        steps = list(zip(self.analysis.panels, self.blocks, strict=True))
        for (own, below, _, _), block in steps:
            result[below] -= block.coupling @ result[own]
        for (own, below, _, _), block in reversed(steps):
            result[own] = block.inverse @ result[own] - block.coupling.T @ result[below]
        return result[self.analysis.position]

    def inverse_diagonal(self) -> Array:
        return np.asarray(self._inverse_triangle().diagonal())[self.analysis.position]

    def selected_inverse(self) -> sparse.csr_array:
        """The entries of K⁻¹ wherever K has one."""
        triangle, position = self._inverse_triangle(), self.analysis.position
        return sparse.csr_array(triangle + sparse.tril(triangle, -1).T)[position][:, position]

    def _inverse_triangle(self) -> sparse.csc_array:
        """Takahashi's recursion from the root down, keeping only the fronts on the way there."""
        analysis, values = self.analysis, []
        path: list[tuple[int, Array]] = [(-1, np.zeros((0, 0)))]
        for index, panel in reversed(list(enumerate(analysis.panels))):
            while path[-1][0] != panel.parent:
                path.pop()
            known = path[-1][1].take(panel.in_parent, 0).take(panel.in_parent, 1)
            front = _extended(known, self.blocks[index])
            path.append((index, front))
            values.append(front.take(analysis.places[index]))
        pattern = analysis.triangle
        return sparse.csc_array((np.concatenate(values[::-1]), pattern.indices, pattern.indptr))


def _extended(known: Array, block: Block) -> Array:
    """K⁻¹ on a front, from its part S on the rows below: [[D + ZᵀS·Z, −ZᵀS], [−S·Z, S]].

    D is the block's inverse and Z its coupling.
    """
    width = len(block.inverse)
    front = np.empty((width + len(known),) * 2)
    cross = -(known @ block.coupling)
    front[:width, :width] = block.inverse - block.coupling.T @ cross
    front[width:, :width], front[:width, width:] = cross, cross.T
    front[width:, width:] = known
    return front
