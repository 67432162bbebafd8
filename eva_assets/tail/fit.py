"""All three stages, fitted in turn."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from eva_assets.errors import FitError
from eva_assets.inla.design import Design
from eva_assets.inla.means import Means
from eva_assets.inla.model import LatentModel
from eva_assets.inla.nested import Posterior, integrate
from eva_assets.tail import stages
from eva_assets.tail.law import DailyLaw
from eva_assets.tail.network import Network
from eva_assets.tail.record import Sample
from eva_assets.tail.specification import Combination


@dataclass(frozen=True, eq=False)
class Fit:
    """The posteriors of the Gamma, Bernoulli and generalized Pareto stages, in that order."""

    combination: Combination
    posteriors: tuple[Posterior, ...]
    law: DailyLaw


def surface(design: Design, means: Means) -> stages.Surface:
    """A stage's predictor at the stations."""
    return stages.Surface(design.predictor(means.latent), means.predictor_variance, means.parameter)


@contextmanager
def naming_stage(stage: str) -> Iterator[None]:
    """Say in which stage a fit failed, and what a user can try."""
    try:
        yield
    except FitError as error:
        raise FitError(
            f"The {stage} stage did not converge: {error}. Look for faulty values in the data, "
            "or try a lower threshold_probability or seasonal_sd."
        ) from error


def fit_stage(stage: str, model: LatentModel) -> Posterior:
    with naming_stage(stage):
        return integrate(model)


def fit(network: Network, sample: Sample, combination: Combination) -> Fit:
    """The fully integrated fit, from a cold start."""
    structure = network.structure(combination.smoothing)
    design = structure.design
    gamma = fit_stage("gamma", stages.gamma_model(structure, sample))
    threshold = stages.threshold_of(surface(design, gamma.means), combination.threshold_probability)
    exceedances = stages.exceedances_of(sample, threshold)
    bernoulli = fit_stage("bernoulli", stages.bernoulli_model(structure, sample.days, exceedances))
    gp = fit_stage("gp", stages.gp_model(structure, threshold, exceedances))
    law = stages.law_of(threshold, surface(design, bernoulli.means), surface(design, gp.means))
    return Fit(combination, (gamma, bernoulli, gp), law)
