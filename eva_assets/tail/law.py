"""The distribution of one day's rain, at each place and week."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincc, gammainccinv

from eva_assets.arrays import Array, IntArray

Rows = slice | IntArray


def excess_quantile(survival: Array, median: Array, tail_index: float | Array) -> Array:
    """The generalized Pareto excess that is exceeded with probability `survival`.

    median · (survival^−ξ − 1) / (2^ξ − 1), in a form that keeps its digits as ξ → 0.
    """
    tail_index = np.maximum(tail_index, 1e-12)
    growth = np.expm1(tail_index * np.log(2))
    quantile: Array = median * np.expm1(-tail_index * np.log(survival)) / growth
    return quantile


def excess_survival(excess: Array, median: Array, tail_index: float | Array) -> Array:
    """The inverse of `excess_quantile`."""
    tail_index = np.maximum(tail_index, 1e-12)
    growth = np.expm1(tail_index * np.log(2))
    survival: Array = np.exp(np.log1p(growth * excess / median) / -tail_index)
    return survival


@dataclass(frozen=True, eq=False)
class Threshold:
    """The Gamma law of wet days, by its `mean` and `shape`, and its `probability` quantile."""

    mean: Array
    shape: float
    probability: float
    amount: Array

    @classmethod
    def of(cls, mean: Array, shape: float, probability: float) -> "Threshold":
        return cls(mean, shape, probability, mean * (gammainccinv(shape, 1 - probability) / shape))

    def at(self, places: Rows) -> "Threshold":
        return Threshold(self.mean[places], self.shape, self.probability, self.amount[places])


@dataclass(frozen=True, eq=False)
class DailyLaw:
    """Generalized Pareto above the threshold u; below it, the Gamma law scaled to meet it.

    Below u, P(Y > y) = min(1, p_u · S_Gamma(y) / (1 − p₊)), and the rest of the mass is dry days.
    The tail index is one number, or a table like the rest.
    """

    threshold: Threshold
    exceedance_probability: Array
    median_excess: Array
    tail_index: float | Array

    @property
    def tail_indices(self) -> Array:
        return np.broadcast_to(self.tail_index, self.median_excess.shape)

    def at(self, places: Rows) -> "DailyLaw":
        varies = np.ndim(self.tail_index) > 0
        return DailyLaw(
            self.threshold.at(places),
            self.exceedance_probability[places],
            self.median_excess[places],
            self.tail_indices[places] if varies else self.tail_index,
        )

    def quantile(self, level: float) -> Array:
        """The amount that a day exceeds with probability 1 − level; 0 where rain is rarer."""
        threshold, survival = self.threshold, (1 - level) / self.exceedance_probability
        quantile = threshold.amount + excess_quantile(survival, self.median_excess, self.tail_index)
        body = survival > 1
        if body.any():
            wet_survival = np.minimum(survival[body] * (1 - threshold.probability), 1)
            scale = threshold.mean[body] / threshold.shape
            quantile[body] = scale * gammainccinv(threshold.shape, wet_survival)
        return quantile

    def survival(self, amount: Array) -> Array:
        """The probability that a day exceeds `amount`, which broadcasts against the table."""
        threshold = self.threshold
        excess = amount - threshold.amount
        relative = excess_survival(np.maximum(excess, 0), self.median_excess, self.tail_index)
        body = excess < 0
        if body.any():
            scaled = (threshold.shape * amount / threshold.mean)[body]
            relative[body] = gammaincc(threshold.shape, scaled) / (1 - threshold.probability)
        return np.minimum(self.exceedance_probability * relative, 1)
