"""Log-likelihoods, summed over the observations in each cell of the table."""

from dataclasses import dataclass
from functools import cached_property
from math import lgamma, log, sqrt
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import digamma

from eva_assets.arrays import Array
from eva_assets.inla.priors import Prior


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


class Local(NamedTuple):
    """Derivatives averaged over the parameter φ ± an offset, and their changes with φ between.

    With φ's sd as the offset, the averages are posterior means to third order.
    """

    slope: Array
    score: float
    weight: Array
    third: Array
    slope_change: Array = np.zeros(0)
    weight_change: Array = np.zeros(0)
    information: float = 0.0  # −∂²ℓ/∂φ²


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

    def local(self, predictor: Array, parameter: float, offset: float) -> Local: ...

    def slopes(self, predictor: Array, parameter: float, offset: float) -> Slopes:
        """The first two of `local`."""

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
        size = self._size
        intercept = log(self.total.sum() / size)
        spread = max(intercept - self.log_total / size, 2 / size)
        shape = (1 + sqrt(1 + 4 * spread / 3)) / (4 * spread)
        return Guess(intercept, shape, shape * sqrt(1.5 / (size + 2)))

    def local(self, predictor: Array, parameter: float, offset: float) -> Local:
        """The tables are linear in the shape."""
        scaled, fit = self._scaled(predictor)
        below, above = (self._score(parameter + step, fit) for step in (-offset, offset))
        residual, weight = scaled - self.count, parameter * scaled
        changes = residual, scaled, (below - above) / (2 * offset)
        return Local(parameter * residual, (below + above) / 2, weight, weight, *changes)

    def slopes(self, predictor: Array, parameter: float, offset: float) -> Slopes:
        scaled, fit = self._scaled(predictor)
        score = (self._score(parameter - offset, fit) + self._score(parameter + offset, fit)) / 2
        return Slopes(parameter * (scaled - self.count), score)

    def expand(self, predictor: Array, parameter: float) -> Expansion:
        shape, (scaled, fit) = parameter, self._scaled(predictor)
        value = self._size * (shape * log(shape) - lgamma(shape)) + shape * fit - self.log_total
        weight, score = shape * scaled, self._score(shape, fit)
        return Expansion(value, weight - shape * self.count, score, weight, weight)

    @cached_property
    def _size(self) -> float:
        return float(self.count.sum())

    def _scaled(self, predictor: Array) -> tuple[Array, float]:
        """Each cell's total of y/μ, and the sum of log(y/μ) − y/μ."""
        scaled = self.total * np.exp(-predictor)
        return scaled, self.log_total - float(np.vdot(self.count, predictor)) - float(scaled.sum())

    def _score(self, shape: float, fit: float) -> float:
        return self._size * (log(shape) + 1 - float(digamma(shape))) + fit


@dataclass(frozen=True)
class BernoulliLikelihood:
    """Success probability 1/(1 + exp(−η)), from each cell's trials and successes."""

    trials: Array
    successes: Array
    prior: None = None

    def guess(self) -> Guess:
        successes = float(self.successes.sum())
        return Guess(log((successes + 0.5) / (self.trials.sum() - successes + 0.5)))

    def local(self, predictor: Array, parameter: float, offset: float) -> Local:
        success = 1 / (1 + np.exp(-predictor))
        expected = self.trials * success
        weight = expected - expected * success
        return Local(self.successes - expected, 0.0, weight, weight * (2 * success - 1))

    def slopes(self, predictor: Array, parameter: float, offset: float) -> Slopes:
        return Slopes(self.successes - self.trials / (1 + np.exp(-predictor)), 0.0)

    def expand(self, predictor: Array, parameter: float) -> Expansion:
        failures = np.vdot(self.trials, np.log1p(np.exp(predictor)))
        value = float(np.vdot(self.successes, predictor) - failures)
        return Expansion(value, *self.local(predictor, parameter, 0.0)[:4])
