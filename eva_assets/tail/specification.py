"""The choices that define one model."""

from dataclasses import dataclass
from typing import Literal

from eva_assets.inla.priors import ExactTailPrior, ExponentialPrior, GammaPrior, Prior

SPATIAL_SD_PRIOR = ExponentialPrior.exceeding(2.0, 0.01)
SHAPE_PRIOR = GammaPrior(shape=2.0, rate=2.0)

SolverChoice = Literal["auto", "dense", "sparse", "cholmod", "scipy"]
TailPriorChoice = Literal["exponential", "exact"]


@dataclass(frozen=True, order=True)
class Smoothing:
    """The hyperparameters that the Gamma stage depends on."""

    range_km: float = 50.0
    seasonal_sd: float = 0.01
    nugget: float = 0.0
    covariates: tuple[str, ...] = ()


@dataclass(frozen=True, order=True)
class Combination:
    """One point of the cross-validation grid. The defaults are the paper's model 122."""

    smoothing: Smoothing = Smoothing()
    threshold_probability: float = 0.92


@dataclass(frozen=True)
class Method:
    """What all combinations of a study have in common."""

    tail_prior: TailPriorChoice = "exponential"
    tail_prior_rate: float = 15.0
    solver: SolverChoice = "auto"

    @property
    def tail_index_prior(self) -> Prior:
        if self.tail_prior == "exact":
            return ExactTailPrior(self.tail_prior_rate)
        return ExponentialPrior(self.tail_prior_rate)
