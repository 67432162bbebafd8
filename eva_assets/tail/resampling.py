"""Refits that vary as the estimate itself would, from one history of weather to another.

Each refit takes a random half of the years, counted twice. Whole years keep together whatever
depends on each other: gauges under one storm, and the days of a wet spell. That gives the error
due to noise. The error due to smoothing, which is all of it at a place with no gauge, comes from
centring the priors of the random effects on a draw from themselves. For independent Gaussian data
the two add up to the posterior.

The refits also show the estimate's bias. A record tends to lack its rarest storms, and half of it
lacks them in the same way again; the prior pulls ξ down, and in a refit it pulls twice as hard. So
the refits fall short of the estimate by about as much as the estimate falls short of the truth.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from eva_assets.arrays import Array
from eva_assets.inla.means import Means, Perturbation, approximate
from eva_assets.inla.model import LatentModel
from eva_assets.inla.nested import Posterior
from eva_assets.tail import stages
from eva_assets.tail.extremes import Clusters
from eva_assets.tail.fit import Fit, naming_stage, surface
from eva_assets.tail.network import Network
from eva_assets.tail.record import Record

# With fewer years than this, their spread says next to nothing, and no interval is given.
FEWEST_YEARS = 3
SEED = 2017
# Years count 1 ± this. Just under 1, so that no refit is ever left without data.
SWING = 0.98


class Resample(NamedTuple):
    """One refit. Each array has a row per stage."""

    latent: Array
    parameter: Array
    # The spatial effect's own noise at a new place, in units of its kriging sd.
    surprise: Array
    extremal_index: float


def effective_years(record: Record) -> float:
    """The number of equally full years that would vary as much (Kish's formula)."""
    days = record.days.sum(axis=(1, 2))
    return float(days.sum() ** 2 / (days @ days))


def reach(bias: Array, variance: Array, years: float) -> tuple[Array, Array]:
    """From an estimate to the ends of its 95% interval, which always holds the estimate.

    `bias` and `variance` are those of the refits about the estimate.
    """
    half_width = stdtrit(years - 1, 0.975) * np.sqrt(variance) / SWING
    return np.minimum(-bias - half_width, 0), np.maximum(-bias + half_width, 0)


def resample_numbers(record: Record, count: int) -> range:
    return range(count if effective_years(record) > FEWEST_YEARS - 0.1 else 0)


@dataclass(frozen=True, eq=False)
class Resampler:
    network: Network
    record: Record
    fit: Fit
    clusters: Clusters

    def __call__(self, numbers: Sequence[int]) -> list[Resample]:
        """Each refit depends on its number alone, so the work can be split in any way."""
        return [self._one(np.random.default_rng([SEED, number])) for number in numbers]

    def _one(self, generator: np.random.Generator) -> Resample:
        signs = (-1.0) ** (generator.permutation(len(self.record.years)) + generator.integers(2))
        weights = (1 + SWING * signs) / (1 + SWING * signs.mean())
        sample, combination = self.record.reweighted(weights), self.fit.combination
        method = self.network.method
        doubled = replace(method, tail_prior_rate=2 * method.tail_prior_rate)
        structure = replace(self.network.structure(combination.smoothing), method=doubled)
        posteriors = dict(zip(stages.STAGES, self.fit.posteriors, strict=True))
        sds = {stage: _draw_sd(posterior, generator) for stage, posterior in posteriors.items()}

        def refit(stage: str, model: LatentModel) -> Means:
            perturbation = Perturbation(sds[stage], model.draw_effects(sds[stage], generator))
            with naming_stage(stage):
                return approximate(model, posteriors[stage].means, perturbation).means

        gamma = refit("gamma", stages.gamma_model(structure, sample))
        threshold = stages.threshold_of(
            surface(structure.design, gamma), combination.threshold_probability
        )
        exceedances = stages.exceedances_of(sample, threshold)
        bernoulli = refit("bernoulli", stages.bernoulli_model(structure, sample.days, exceedances))
        gp = refit("gp", stages.gp_model(structure, threshold, exceedances))
        surprise = np.array(list(sds.values())) * generator.standard_normal(len(sds))
        tail_index = gp.parameter + _held_by_prior(posteriors["gp"]) * generator.standard_normal()
        return Resample(
            np.array([means.latent for means in (gamma, bernoulli, gp)]),
            np.array([gamma.parameter, bernoulli.parameter, max(tail_index, 0.0)]),
            surprise,
            self.clusters.extremal_index(weights),
        )


def _draw_sd(posterior: Posterior, generator: np.random.Generator) -> float:
    density = posterior.sd_density
    return float(generator.choice(density.points, p=density.weights))


def _held_by_prior(posterior: Posterior) -> float:
    """The part of ξ's posterior sd that no change in the data would show.

    Near ξ = 0 the prior's edge holds the estimate still. With posterior variance v and information
    I, the data moves the estimate with variance v²·I; the rest of v is added as noise.
    """
    density = posterior.parameter_density
    assert density is not None
    below, middle, above = density.log_at(density.mean + density.sd * np.array([-0.5, 0.0, 0.5]))
    explained = 4 * (2 * middle - below - above)
    return density.sd * float(np.sqrt(np.clip(1 - explained, 0, 1)))
