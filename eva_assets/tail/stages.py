"""The three regressions, and how each one's result feeds the next."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from eva_assets.arrays import Array
from eva_assets.errors import FitError
from eva_assets.inla.likelihoods import BernoulliLikelihood, GammaLikelihood, ParetoLikelihood
from eva_assets.inla.model import LatentModel
from eva_assets.tail.law import DailyLaw, Threshold
from eva_assets.tail.network import Structure
from eva_assets.tail.record import Sample, WetDays
from eva_assets.tail.specification import SHAPE_PRIOR

STAGES = ("gamma", "bernoulli", "gp")
PARAMETER_NAMES = {"gamma": "shape", "gp": "tail_index"}
# Below this, the tail index and the size of the excesses would be the prior's, not the data's.
FEWEST_EXCEEDANCES = 30


class Surface(NamedTuple):
    """The posterior mean and variance of a stage's predictor, and the mean of its parameter."""

    mean: Array
    variance: Array
    parameter: float

    def mean_of_exp(self) -> Array:
        return np.exp(self.mean + 0.5 * self.variance)

    def mean_of_logistic(self) -> Array:
        """p·exp((1 − p)(1 − 2p)·v/2): right to first order in v, and exact as p → 0."""
        p = 1 / (1 + np.exp(-self.mean))
        return np.minimum(p * np.exp((1 - p) * (0.5 - p) * self.variance), 1)


@dataclass(frozen=True, eq=False)
class Exceedances:
    """The days above the threshold, with how often each one counts if not once."""

    days: WetDays
    weights: Array | None = None

    def by_cell(self, shape: tuple[int, ...]) -> Array:
        counts = np.bincount(self.days.cell, self.weights, shape[0] * shape[1])
        return counts.reshape(shape).astype(float)


def gamma_model(structure: Structure, sample: Sample) -> LatentModel:
    """Stage 1: the amounts on wet days."""
    if len(sample.wet_days.amount) < FEWEST_EXCEEDANCES:
        raise FitError(
            f"Too few exceedances: there are only {len(sample.wet_days.amount)} wet days, and the "
            f"tail needs {FEWEST_EXCEEDANCES} above the threshold. Add more years or stations."
        )
    return structure.model(GammaLikelihood(sample.wet, sample.total, sample.log_total, SHAPE_PRIOR))


def threshold_of(gamma: Surface, probability: float) -> Threshold:
    """The `probability` quantile of the Gamma law at the posterior means of μ and the shape."""
    return Threshold.of(gamma.mean_of_exp(), gamma.parameter, probability)


def exceedances_of(sample: Sample, threshold: Threshold) -> Exceedances:
    days = sample.wet_days.above(threshold.amount)
    if sample.year_weights is not None:
        return Exceedances(days, sample.year_weights[days.year])
    if len(days.amount) < FEWEST_EXCEEDANCES:
        raise FitError(
            f"Too few exceedances: {len(days.amount)} days lie above the threshold at "
            f"threshold_probability = {threshold.probability:g}, and the tail needs "
            f"{FEWEST_EXCEEDANCES}. Lower threshold_probability, or add more years or stations."
        )
    return Exceedances(days)


def bernoulli_model(structure: Structure, days: Array, exceedances: Exceedances) -> LatentModel:
    """Stage 2: whether a day, wet or dry, lies above the threshold."""
    return structure.model(BernoulliLikelihood(days, exceedances.by_cell(days.shape)))


def gp_model(structure: Structure, threshold: Threshold, exceedances: Exceedances) -> LatentModel:
    """Stage 3: the excess in units of the Gamma mean, (y − u)/μ."""
    cell = exceedances.days.cell.astype(np.intp)
    excess = (exceedances.days.amount - threshold.amount.take(cell)) / threshold.mean.take(cell)
    prior, shape = structure.method.tail_index_prior, structure.design.shape
    return structure.model(ParetoLikelihood(excess, cell, shape, prior, exceedances.weights))


def law_of(threshold: Threshold, bernoulli: Surface, gp: Surface) -> DailyLaw:
    """The daily law at the posterior means of p_u, κ and ξ."""
    median_excess = threshold.mean * gp.mean_of_exp()
    return DailyLaw(threshold, bernoulli.mean_of_logistic(), median_excess, gp.parameter)
