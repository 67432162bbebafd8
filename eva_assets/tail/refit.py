"""Fast refits of all three stages: posterior means only, each started from the last."""

from dataclasses import replace

from eva_assets.inla.means import Means, approximate
from eva_assets.inla.model import LatentModel
from eva_assets.tail import stages
from eva_assets.tail.fit import naming_stage, surface
from eva_assets.tail.law import DailyLaw, Threshold
from eva_assets.tail.network import Network, Structure
from eva_assets.tail.record import Sample
from eva_assets.tail.specification import Combination, Smoothing

# The Gamma stage gets no short cut: the least change in the threshold moves days across it.
TRUST = {"gamma": 0.0, "bernoulli": 0.05, "gp": 0.05}


class Refitter:
    """Fits many combinations to one sample. Nothing that it holds comes from other data.

    It is fastest when those with one smoothing come together, by rising threshold: they share
    their Gamma stage, and each need only look at the days above the threshold before.
    """

    def __init__(self, network: Network, sample: Sample) -> None:
        self._network, self._sample = network, sample
        self._starts: dict[tuple[object, ...], Means] = {}
        self._gamma: tuple[Smoothing, Structure, Threshold] | None = None
        self._above: tuple[float, Sample] = (0.0, sample)

    def law(self, combination: Combination) -> DailyLaw:
        smoothing, probability = combination.smoothing, combination.threshold_probability
        structure, wet_law = self._gamma_stage(smoothing)
        threshold = Threshold.of(wet_law.mean, wet_law.shape, probability)
        candidates = self._above[1] if self._above[0] <= probability else self._sample
        exceedances = stages.exceedances_of(candidates, threshold)
        self._above = probability, replace(self._sample, wet_days=exceedances.days)
        key = smoothing.covariates, probability
        model = stages.bernoulli_model(structure, self._sample.days, exceedances)
        bernoulli = self._fit("bernoulli", model, key)
        gp = self._fit("gp", stages.gp_model(structure, threshold, exceedances), key)
        return stages.law_of(threshold, bernoulli, gp)

    def tail_index_sd(self, combination: Combination) -> float:
        """The posterior sd of ξ in the last fit, which must have been of `combination`."""
        key = "gp", combination.smoothing.covariates, combination.threshold_probability
        return self._starts[key].parameter_sd

    def _gamma_stage(self, smoothing: Smoothing) -> tuple[Structure, Threshold]:
        if self._gamma is None or self._gamma[0] != smoothing:
            structure = self._network.structure(smoothing)
            model = stages.gamma_model(structure, self._sample)
            gamma = self._fit("gamma", model, (smoothing.covariates,))
            self._gamma = smoothing, structure, stages.threshold_of(gamma, 0.5)
            self._above = 0.0, self._sample
        return self._gamma[1:]

    def _fit(self, stage: str, model: LatentModel, key: tuple[object, ...]) -> stages.Surface:
        with naming_stage(stage):
            start = self._starts.pop((stage, *key), None)
            means = approximate(model, start, trust=TRUST[stage]).means
        self._starts[stage, *key] = means
        return surface(model.design, means)
