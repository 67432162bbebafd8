"""Log-likelihoods, summed over the observations in each cell of the table."""

from dataclasses import dataclass, field
from functools import cached_property
from math import expm1, lgamma, log, sqrt
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import digamma

from eva_assets.arrays import Array, IntArray
from eva_assets.inla.priors import Prior

LOG_TWO = log(2.0)
# At this tail index the generalized Pareto law is exponential to eight digits, and the terms in
# 1/ξ still keep eight digits of their own.
SMALLEST_TAIL_INDEX = 1e-8
EXCESSES_AT_ONCE = 10_000


class Slopes(NamedTuple):
    """First derivatives of ℓ: in each cell's predictor η, and in the likelihood's parameter."""

    slope: Array
    score: float


class Expansion(NamedTuple):
    """ℓ with its first derivatives, and per cell `weight` = −∂²ℓ/∂η² and `third` = ∂³ℓ/∂η³."""

    value: float
    slope: Array
    score: float
    weight: Array
    third: Array


class Guess(NamedTuple):
    """Where to start: the intercept, and the likelihood's parameter with its rough sd."""

    intercept: float
    parameter: float = 0.0
    parameter_sd: float = 0.0


class Likelihood(Protocol):
    """Log-concave in the predictor. `prior` is that of its parameter, or None if it has none."""

    @property
    def prior(self) -> Prior | None: ...

    def guess(self) -> Guess: ...

    def slopes(self, predictor: Array, parameter: float) -> Slopes: ...

    def expand(self, predictor: Array, parameter: float) -> Expansion: ...


@dataclass(frozen=True)
class GammaLikelihood:
    """Mean exp(η) and shape k, from each cell's count and total and the sum of all logarithms."""

    count: Array
    total: Array
    log_total: float
    prior: Prior

    def guess(self) -> Guess:
        """The pooled mean, and Thom's approximation to the pooled shape."""
        size = float(self.count.sum())
        intercept = log(self.total.sum() / size)
        spread = max(intercept - self.log_total / size, 2 / size)
        shape = (1 + sqrt(1 + 4 * spread / 3)) / (4 * spread)
        return Guess(intercept, shape, shape * sqrt(1.5 / (size + 2)))

    def slopes(self, predictor: Array, parameter: float) -> Slopes:
        expansion = self.expand(predictor, parameter)
        return Slopes(expansion.slope, expansion.score)

    def expand(self, predictor: Array, parameter: float) -> Expansion:
        shape, size = parameter, float(self.count.sum())
        scaled = self.total * np.exp(-predictor)
        fit = self.log_total - float(np.vdot(self.count, predictor)) - float(scaled.sum())
        value = size * (shape * log(shape) - lgamma(shape)) + shape * fit - self.log_total
        score = size * (log(shape) + 1 - digamma(shape)) + fit
        weight = shape * scaled
        return Expansion(value, weight - shape * self.count, score, weight, weight)


@dataclass(frozen=True)
class BernoulliLikelihood:
    """Success probability 1/(1 + exp(−η)), from each cell's trials and successes."""

    trials: Array
    successes: Array
    prior: None = None

    def guess(self) -> Guess:
        successes = float(self.successes.sum())
        return Guess(log((successes + 0.5) / (self.trials.sum() - successes + 0.5)))

    def slopes(self, predictor: Array, parameter: float) -> Slopes:
        return Slopes(self.successes - self.trials / (1 + np.exp(-predictor)), 0.0)

    def expand(self, predictor: Array, parameter: float) -> Expansion:
        odds = np.exp(predictor)
        failure = 1 / (1 + odds)
        expected = self.trials * odds * failure
        weight = expected * failure
        value = np.vdot(self.successes, predictor) + np.vdot(self.trials, np.log(failure))
        third = weight * (1 - 2 * failure)
        return Expansion(float(value), self.successes - expected, 0.0, weight, third)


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
    _last: list[Array] = field(default_factory=list, init=False, compare=False, repr=False)

    @cached_property
    def count(self) -> Array:
        counts = np.bincount(self.cell, self.weights, self.shape[0] * self.shape[1])
        return np.asarray(counts, dtype=float).reshape(self.shape)

    @cached_property
    def size(self) -> float:
        return float(self.count.sum())

    def guess(self) -> Guess:
        """From the pooled quartiles: the upper one is 2^ξ + 1 times the median."""
        median, upper = np.quantile(self.excess[:: 1 + len(self.excess) // 20_000], [0.5, 0.75])
        tail_index = min(log(max(upper / median - 1, 1.04)) / LOG_TWO, 0.5)
        return Guess(log(median), tail_index, 1 / sqrt(self.size + 200))

    def slopes(self, predictor: Array, parameter: float) -> Slopes:
        tail_index = max(parameter, SMALLEST_TAIL_INDEX)
        logs, (ratios,) = self._sums(predictor, tail_index, 1)
        return self._slopes(tail_index, logs, ratios)

    def expand(self, predictor: Array, parameter: float) -> Expansion:
        tail_index = max(parameter, SMALLEST_TAIL_INDEX)
        logs, sums = self._sums(predictor, tail_index, 3)
        slopes, power = self._slopes(tail_index, logs, sums[0]), 1 + 1 / tail_index
        first, second, cubed = power * sums
        weight = first - second
        constant = self.size * log(expm1(tail_index * LOG_TWO) / tail_index)
        value = constant - float(np.vdot(self.count, predictor)) - power * logs
        return Expansion(value, slopes.slope, slopes.score, weight, weight - 2 * (second - cubed))

    def _slopes(self, tail_index: float, logs: float, by_cell: Array) -> Slopes:
        ratios, power = float(by_cell.sum()), 1 + 1 / tail_index
        drift = LOG_TWO * (1 + 1 / expm1(tail_index * LOG_TWO)) - 1 / tail_index
        score = drift * (self.size - power * ratios)
        score += ((logs - ratios) / tail_index - ratios) / tail_index
        return Slopes(power * by_cell - self.count, score)

    def _sums(self, predictor: Array, tail_index: float, powers: int) -> tuple[float, Array]:
        """The sum of log(1 + z), and by cell those of z/(1 + z) and of its next powers."""
        growth, inverse = expm1(tail_index * LOG_TWO), self._inverse_median(predictor)
        logs, sums = 0.0, np.zeros((powers, predictor.size))
        for cells, cell, excess, weights in self._pieces:
            z = inverse[cells].take(cell)
            z *= growth * excess
            whole = 1 + z
            # The plain logarithm takes half the time, and loses digits only as ξ → 0.
            each = np.log(whole) if tail_index > 0.01 else np.log1p(z)
            logs += float(each.sum() if weights is None else each @ weights)
            ratio, term = np.divide(z, whole, out=z), weights
            for row in sums:
                term = ratio if term is None else term * ratio
                row[cells] += np.bincount(cell, term)
        return logs, sums.reshape(powers, *self.shape)

    def _inverse_median(self, predictor: Array) -> Array:
        """It is kept, because one predictor is tried with several ξ."""
        if not self._last or not np.array_equal(self._last[0], predictor):
            self._last[:] = predictor.copy(), np.exp(-predictor).ravel()
        return self._last[1]

    @cached_property
    def _pieces(self) -> list[tuple[slice, IntArray, Array, Array | None]]:
        """Runs of excesses that fit in the processor's cache, and the cells that each spans."""
        pieces = []
        for first in range(0, len(self.excess), EXCESSES_AT_ONCE):
            rows = slice(first, first + EXCESSES_AT_ONCE)
            cell, weights = self.cell[rows], None if self.weights is None else self.weights[rows]
            cells = slice(int(cell.min()), int(cell.max()) + 1)
            pieces.append((cells, cell - cells.start, self.excess[rows], weights))
        return pieces
