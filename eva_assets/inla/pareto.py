"""The generalized Pareto likelihood, which unlike the others has to visit every observation."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import expm1, log, sqrt
from typing import NamedTuple

import numpy as np

from eva_assets.arrays import Array, IntArray
from eva_assets.inla.likelihoods import Expansion, Guess, Local, Slopes
from eva_assets.inla.priors import Prior

LOG_TWO = log(2.0)
# At this tail index the generalized Pareto law is exponential to eight digits, and the terms in
# 1/ξ still keep eight digits of their own.
SMALLEST_TAIL_INDEX = 1e-8
EXCESSES_AT_ONCE = 8_000
# With r = z/(1 + z), the slope plus one, the weight and the third derivative are 1 + 1/ξ times
# these multiples of r, r² and r³.
_DERIVATIVES = np.array([[1.0, 0, 0], [1, -1, 0], [1, -3, 2]])[:, :, None]
# From two values of ξ: the means of all three, and the differences of the first two.
_BETWEEN = np.vstack([_DERIVATIVES * [0.5, 0.5], _DERIVATIVES[:2] * [-1, 1]])


class _Sums(NamedTuple):
    """The tables that were asked for, and at each ξ the score and the sum of log(1 + z)."""

    tables: Array
    scores: list[float]
    logs: list[float]


@dataclass(frozen=True)
class ParetoLikelihood:
    """Generalized Pareto excesses with median exp(η) and tail index ξ ≥ 0.

    With z = (2^ξ − 1)·y/exp(η), one excess adds log((2^ξ − 1)/ξ) − η − (1 + 1/ξ)·log(1 + z).
    `cell` indexes the flattened table. `weights` count an excess more or less than once.
    """

    excess: Array
    cell: IntArray
    shape: tuple[int, int]
    prior: Prior
    weights: Array | None = None

    @cached_property
    def count(self) -> Array:
        counts = np.bincount(self.cell, self.weights, self.shape[0] * self.shape[1])
        return np.asarray(counts, dtype=float).reshape(self.shape)

    @cached_property
    def size(self) -> float:
        return float(len(self.excess) if self.weights is None else self.weights.sum())

    def guess(self) -> Guess:
        """From the pooled quartiles: the upper one is 2^ξ + 1 times the median."""
        median, upper = np.quantile(self.excess[:: 1 + len(self.excess) // 20_000], [0.5, 0.75])
        tail_index = min(log(max(upper / median - 1, 1.04)) / LOG_TWO, 0.5)
        return Guess(log(median), tail_index, 1 / sqrt(self.size + 200))

    def local(self, predictor: Array, parameter: float, offset: float) -> Local:
        sides = parameter - offset, parameter + offset
        tables, (below, above), _ = self._sums(predictor, sides, _BETWEEN)
        tables[3:] /= 2 * offset
        slope, weight, third, slope_change, weight_change = tables
        in_parameter = slope_change, weight_change, (below - above) / (2 * offset)
        return Local(slope - self.count, (below + above) / 2, weight, third, *in_parameter)

    def slopes(self, predictor: Array, parameter: float, offset: float) -> Slopes:
        sides = parameter - offset, parameter + offset
        (slope,), scores, _ = self._sums(predictor, sides, _BETWEEN[:1, :1])
        return Slopes(slope - self.count, sum(scores) / 2)

    def expand(self, predictor: Array, parameter: float) -> Expansion:
        index = max(parameter, SMALLEST_TAIL_INDEX)
        tables, (score,), (logs,) = self._sums(predictor, [index], _DERIVATIVES)
        constant = self.size * log(expm1(index * LOG_TWO) / index)
        value = constant - float(np.vdot(self.count, predictor)) - (1 + 1 / index) * logs
        return Expansion(value, tables[0] - self.count, score, tables[1], tables[2])

    def _sums(self, predictor: Array, sides: Sequence[float], recipes: Array) -> _Sums:
        """`recipes` has, for each table, the multiple of (1 + 1/ξ)·rᵏ by power k and by ξ."""
        indices = [max(side, SMALLEST_TAIL_INDEX) for side in sides]
        growth = np.array([[expm1(index * LOG_TWO)] for index in indices])
        mixture = (recipes * [1 + 1 / index for index in indices]).reshape(len(recipes), -1)
        inverse = np.exp(-predictor).ravel()
        # The plain logarithm takes half the time, and loses digits only as ξ → 0.
        plain = min(sides) > 0.01
        totals, tables = np.zeros((2, len(sides))), np.zeros((len(recipes), predictor.size))
        for cells, cell, excess, weights in self._pieces:
            z = growth * (inverse[cells].take(cell) * excess)
            terms = np.empty((1 + recipes.shape[1], *z.shape))
            logs, ratio = np.add(z, 1, out=terms[0]), terms[1]
            np.divide(z, logs, out=ratio)
            np.log(logs, out=logs) if plain else np.log1p(z, out=logs)
            for power in range(2, len(terms)):
                np.multiply(terms[power - 1], ratio, out=terms[power])
            totals += terms[:2] @ weights
            rows = mixture @ terms[1:].reshape(-1, len(cell))
            if self.weights is not None:
                rows *= weights
            for table, row in zip(tables, rows, strict=True):
                table[cells] += np.bincount(cell, row, len(inverse[cells]))
        scores = list(map(self._score, indices, *totals.tolist()))
        return _Sums(tables.reshape(-1, *self.shape), scores, totals[0].tolist())

    def _score(self, index: float, logs: float, ratios: float) -> float:
        drift = LOG_TWO * (1 + 1 / expm1(index * LOG_TWO)) - 1 / index
        score = drift * (self.size - (1 + 1 / index) * ratios)
        return score + ((logs - ratios) / index - ratios) / index

    @cached_property
    def _pieces(self) -> list[tuple[slice, IntArray, Array, Array]]:
        """Runs of excesses that fit in the processor's cache, and the cells that each spans."""
        pieces, weights = [], np.ones(len(self.excess)) if self.weights is None else self.weights
        if len(self.excess) <= EXCESSES_AT_ONCE:
            return [(slice(None), self.cell, self.excess, weights)]
        for first in range(0, len(self.excess), EXCESSES_AT_ONCE):
            rows = slice(first, first + EXCESSES_AT_ONCE)
            cell = self.cell[rows]
            cells = slice(int(cell.min()), int(cell.max()) + 1)
            pieces.append((cells, cell - cells.start, self.excess[rows], weights[rows]))
        return pieces
