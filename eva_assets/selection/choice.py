"""Which model to publish: what the settings fix, then what cross-validation prefers."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Literal

from eva_assets.tail.specification import Combination, Smoothing

ChosenBy = Literal["settings", "cross-validation", "earlier cross-validation", "defaults"]


@dataclass(frozen=True)
class Fixed:
    """The hyperparameters that the settings give; None leaves one open."""

    range_km: float | None = None
    seasonal_sd: float | None = None
    nugget: float | None = None
    covariates: tuple[str, ...] | None = None
    threshold_probability: float | None = None

    def applied_to(self, combination: Combination) -> Combination:
        given = {field.name: getattr(self, field.name) for field in fields(Smoothing)}
        smoothing = replace(
            combination.smoothing, **{name: v for name, v in given.items() if v is not None}
        )
        return Combination(
            smoothing, self.threshold_probability or combination.threshold_probability
        )


@dataclass(frozen=True)
class Choice:
    """`preferred` is cross-validation's pick, kept so that it outlives a change in the data."""

    combination: Combination
    chosen_by: ChosenBy
    preferred: Combination | None = None


def choose(fixed: Fixed, ranked: Sequence[Combination], earlier: Combination | None) -> Choice:
    """`ranked` holds the complete models on today's data, best first; it may be empty."""
    agreeing = [candidate for candidate in ranked if fixed.applied_to(candidate) == candidate]
    preferred = next(iter([*agreeing, *ranked]), earlier)
    combination = fixed.applied_to(preferred or Combination())
    given = None not in (fixed.range_km, fixed.seasonal_sd, fixed.threshold_probability)
    if given and combination == fixed.applied_to(Combination()):
        return Choice(combination, "settings", preferred)
    if ranked:
        return Choice(combination, "cross-validation", preferred)
    return Choice(combination, "earlier cross-validation" if earlier else "defaults", preferred)
