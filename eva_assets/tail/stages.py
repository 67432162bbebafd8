"""The three regressions, and the chain by which each one's result feeds the next."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from eva_assets.arrays import Array, IntArray
from eva_assets.errors import FitError
from eva_assets.inla.likelihoods import (
    BernoulliLikelihood,
    GammaLikelihood,
    Likelihood,
    ParetoLikelihood,
)
from eva_assets.inla.priors import Prior
from eva_assets.tail.law import DailyLaw, Threshold
from eva_assets.tail.record import Sample, Shortlist, WetDays
from eva_assets.tail.specification import SHAPE_PRIOR

STAGES = ("gamma", "bernoulli", "gp")
PARAMETER_NAMES = {"gamma": "shape", "gp": "tail_index"}
# Below this, the tail index and the size of the excesses would be the prior's, not the data's.
FEWEST_EXCEEDANCES = 30


class Surface(NamedTuple):
    """The posterior mean and variance of a stage's predictor, and the mean of its parameter.

    ξ may be a table. `covariates` are tables that a model carries on to its later stages.
    """

    mean: Array
    variance: Array
    parameter: float | Array
    covariates: Sequence[Array] = ()

    def mean_of_exp(self) -> Array:
        return np.exp(self.mean + 0.5 * self.variance)

    def mean_of_logistic(self) -> Array:
        """p·exp((1 − p)(1 − 2p)·v/2): right to first order in v, and exact as p → 0."""
        p = 1 / (1 + np.exp(-self.mean))
        return np.minimum(p * np.exp((1 - p) * (0.5 - p) * self.variance), 1)


@dataclass(frozen=True, eq=False)
class Exceedances:
    """The days above the threshold, with how often each one counts if not once."""

    threshold: Threshold
    days: WetDays
    weights: Array | None = None

    def by_cell(self) -> Array:
        table = self.threshold.amount
        counts = np.bincount(self.days.cell, self.weights, table.size)
        return counts.reshape(table.shape).astype(float)

    def excesses(self) -> tuple[Array, IntArray]:
        """(y − u)/μ, in units of the Gamma mean, and the cell of each."""
        cell, threshold = self.days.cell.astype(np.intp), self.threshold
        return (self.days.amount - threshold.amount.take(cell)) / threshold.mean.take(cell), cell


class StageData(NamedTuple):
    """What a stage is fitted to: wet days' amounts, all days' indicators, or the excesses."""

    stage: str
    sample: Sample
    exceedances: Exceedances | None = None
    gamma: Surface | None = None

    def likelihood(self, tail_index_prior: Prior) -> Likelihood:
        sample, above = self.sample, self.exceedances
        if above is None:
            return GammaLikelihood(sample.wet, sample.total, sample.log_total, SHAPE_PRIOR)
        if self.stage == "bernoulli":
            return BernoulliLikelihood(sample.days, above.by_cell())
        shape = len(sample.days), sample.days.shape[1]
        return ParetoLikelihood(*above.excesses(), shape, tail_index_prior, above.weights)


def chain(
    sample: Sample, probability: float, fit_stage: Callable[[StageData], Surface]
) -> DailyLaw:
    return chains(sample, [probability], lambda data: list(map(fit_stage, data)))[0]


def chains(
    sample: Sample,
    probabilities: Sequence[float],
    fit_stage: Callable[[Sequence[StageData]], Sequence[Surface]],
) -> list[DailyLaw]:
    """Gamma → threshold → exceedances → Bernoulli → GP → law, however one stage is fitted.

    The thresholds share the Gamma stage. If they rise, each need look only at the last one's days.
    """

    def fitted(data: Sequence[StageData]) -> Sequence[Surface]:
        with naming_stage(data[0].stage):
            return fit_stage(data)

    (gamma,), found, shortlisted = fitted([wet_amounts(sample)]), [], sample
    mean = gamma.mean_of_exp()
    for probability in probabilities:
        threshold = Threshold.of(mean, float(gamma.parameter), probability)
        found.append(exceedances_of(shortlisted, threshold))
        shortlisted = replace(sample, shortlist=Shortlist(threshold.amount, found[-1].days))
    bernoulli, gp = (
        fitted([StageData(stage, sample, above, gamma) for above in found]) for stage in STAGES[1:]
    )
    return list(map(_law, (above.threshold for above in found), bernoulli, gp))


def law_of(surfaces: Sequence[Surface], probability: float) -> DailyLaw:
    """The law that the chain gives, from the three stages once they are fitted."""
    gamma, bernoulli, gp = surfaces
    return _law(threshold_of(gamma, probability), bernoulli, gp)


def _law(threshold: Threshold, bernoulli: Surface, gp: Surface) -> DailyLaw:
    """At the posterior means of p_u, κ and ξ."""
    median_excess = threshold.mean * gp.mean_of_exp()
    return DailyLaw(threshold, bernoulli.mean_of_logistic(), median_excess, gp.parameter)


def wet_amounts(sample: Sample) -> StageData:
    if len(sample.wet_days.amount) < FEWEST_EXCEEDANCES:
        raise FitError(
            f"Too few exceedances: there are only {len(sample.wet_days.amount)} wet days, and the "
            f"tail needs {FEWEST_EXCEEDANCES} above the threshold. Add more years or stations."
        )
    return StageData("gamma", sample)


def threshold_of(gamma: Surface, probability: float) -> Threshold:
    """The `probability` quantile of the Gamma law at the posterior means of μ and the shape."""
    return Threshold.of(gamma.mean_of_exp(), float(gamma.parameter), probability)


def exceedances_of(sample: Sample, threshold: Threshold) -> Exceedances:
    days = sample.above(threshold.amount)
    if sample.year_weights is not None:
        return Exceedances(threshold, days, sample.year_weights.take(days.year))
    if len(days.amount) < FEWEST_EXCEEDANCES:
        raise FitError(
            f"Too few exceedances: {len(days.amount)} days lie above the threshold at "
            f"threshold_probability = {threshold.probability:g}, and the tail needs "
            f"{FEWEST_EXCEEDANCES}. Lower threshold_probability, or add more years or stations."
        )
    return Exceedances(threshold, days)


@contextmanager
def naming_stage(stage: str) -> Iterator[None]:
    """Say in which stage a fit failed, and what a user can try."""
    try:
        yield
    except FitError as error:
        raise FitError(
            f"The {stage} stage did not converge: {error}. Look for faulty values in the data, "
            "or try a lower threshold_probability (or seasonal_sd, in the paper's model)."
        ) from error
