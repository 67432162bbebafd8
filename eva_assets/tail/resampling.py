"""Refits that vary as the estimate itself would, from one history of weather to another.

Each refit reweights whole years, which keeps together whatever depends on each other within one:
gauges under one storm, and the days of a wet spell. That gives the error due to noise. The error
due to smoothing, which is all of it at a place with no gauge, comes from centring the priors of
the random effects on a draw from themselves. For independent Gaussian data the two add up to
exactly the posterior.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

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
        # Dirichlet weights (Rubin's Bayesian bootstrap) never leave a refit without data.
        years = len(self.record.years)
        weights = years * generator.dirichlet(np.ones(years))
        sample, combination = self.record.reweighted(weights), self.fit.combination
        structure = self.network.structure(combination.smoothing)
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
        return Resample(
            np.array([means.latent for means in (gamma, bernoulli, gp)]),
            np.array([means.parameter for means in (gamma, bernoulli, gp)]),
            np.array(list(sds.values())) * generator.standard_normal(len(sds)),
            self.clusters.extremal_index(weights),
        )


def _draw_sd(posterior: Posterior, generator: np.random.Generator) -> float:
    density = posterior.sd_density
    return float(generator.choice(density.points, p=density.weights))
