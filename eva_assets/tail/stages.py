"""The three regressions, and the chain by which each one's result feeds the next."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from eva_assets.arrays import Array, IntArray
from eva_assets.errors import FitError
from eva_assets.inla.likelihoods import BernoulliLikelihood, GammaLikelihood, Likelihood
from eva_assets.inla.pareto import ParetoLikelihood
from eva_assets.inla.priors import Prior
from eva_assets.tail.law import DailyLaw, Rows, Threshold
from eva_assets.tail.record import Sample, WetDays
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

    def at(self, places: Rows) -> "Surface":
        parameter = self.parameter if isinstance(self.parameter, float) else self.parameter[places]
        return Surface(self.mean[places], self.variance[places], parameter)

    def mean_of_exp(self) -> Array:
        return np.exp(self.mean + 0.5 * self.variance)

    def mean_of_logistic(self) -> Array:
        """p·exp((1 − p)(1 − 2p)·v/2): right to first order in v, and exact as p → 0."""
        p = 1 / (1 + np.exp(-self.mean))
        return np.minimum(p * np.exp((1 - p) * (0.5 - p) * self.variance), 1)


@dataclass(frozen=True, eq=False)
class Exceedances:
    """The days above the threshold, in any order, with how often each one counts if not once."""

    threshold: Threshold
    days: WetDays
    weights: Array | None = None
    # The first of `excesses`, if it is known already.
    excess: Array | None = None

    def by_cell(self) -> Array:
        table = self.threshold.amount
        counts = np.bincount(self.days.cell, self.weights, table.size)
        return counts.reshape(table.shape).astype(float)

    def excesses(self) -> tuple[Array, IntArray]:
        """(y − u)/μ, in units of the Gamma mean, and the cell of each."""
        cell, threshold = self.days.cell.astype(np.intp, copy=False), self.threshold
        if self.excess is not None:
            return self.excess, cell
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
    places: Rows = slice(None),
) -> list[DailyLaw]:
    """Gamma → threshold → exceedances → Bernoulli → GP → law, however one stage is fitted.

    The thresholds share the Gamma stage. The laws are for these `places` only.
    """

    def fitted(data: Sequence[StageData]) -> Sequence[Surface]:
        with naming_stage(data[0].stage):
            return fit_stage(data)

    (gamma,) = fitted([wet_amounts(sample)])
    mean, shape = gamma.mean_of_exp(), float(gamma.parameter)
    found = _exceedances_of_each(sample, [Threshold.of(mean, shape, p) for p in probabilities])
    bernoulli, gp = (
        fitted([StageData(stage, sample, above, gamma) for above in found]) for stage in STAGES[1:]
    )
    return [
        _law(above.threshold.at(places), chance.at(places), excess.at(places))
        for above, chance, excess in zip(found, bernoulli, gp, strict=True)
    ]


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
    return _counted(sample, threshold, sample.above(threshold.amount))


def _exceedances_of_each(sample: Sample, thresholds: Sequence[Threshold]) -> list[Exceedances]:
    """They are multiples of one table, so the days can be sorted such that each takes the first."""
    if len(thresholds) == 1:
        return [exceedances_of(sample, thresholds[0])]
    lowest = min(thresholds, key=lambda one: one.probability)
    days = sample.above(lowest.amount)
    relative = days.amount / lowest.mean.take(days.cell)
    multiples = np.array([one.amount[0, 0] / one.mean[0, 0] for one in thresholds])
    missed = relative <= multiples[:, None]
    order = np.argsort(missed.sum(axis=0, dtype=np.int16), kind="stable")
    columns = [column.take(order) for column in (days.cell.astype(np.intp), *days[1:])]
    counts, relative = len(order) - missed.sum(axis=1, dtype=np.int32), relative.take(order)
    return [
        _counted(sample, one, WetDays._make(c[:n] for c in columns), relative[:n] - multiple)
        for one, multiple, n in zip(thresholds, multiples.tolist(), counts.tolist(), strict=True)
    ]


def _counted(
    sample: Sample, threshold: Threshold, days: WetDays, excess: Array | None = None
) -> Exceedances:
    weights = None if sample.year_weights is None else sample.year_weights.take(days.year)
    if weights is None and len(days.amount) < FEWEST_EXCEEDANCES:
        raise FitError(
            f"Too few exceedances: {len(days.amount)} days lie above the threshold at "
            f"threshold_probability = {threshold.probability:g}, and the tail needs "
            f"{FEWEST_EXCEEDANCES}. Lower threshold_probability, or add more years or stations."
        )
    return Exceedances(threshold, days, weights, excess)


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
