"""The listed stations, and the latent structure that a smoothing puts on them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from eva_assets.arrays import Array
from eva_assets.errors import InputError
from eva_assets.inla.choice import solver_for
from eva_assets.inla.design import Design
from eva_assets.inla.effects import Matern, cyclic_walk_root
from eva_assets.inla.likelihoods import Likelihood
from eva_assets.inla.model import LatentModel
from eva_assets.inla.solver import Solver
from eva_assets.tail.calendar import WEEKS
from eva_assets.tail.specification import SPATIAL_SD_PRIOR, Method, Smoothing

MOST_SOLVERS_KEPT = 24


@dataclass(frozen=True, eq=False)
class Places:
    """Named points in kilometres, with covariates that are NaN where unknown."""

    names: tuple[str, ...]
    points: Array
    covariates: Mapping[str, Array] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.names)

    def covariate(self, name: str) -> Array:
        if name not in self.covariates:
            known = ", ".join(self.covariates) or "none"
            raise InputError(
                f"The model uses the covariate {name!r}, but the places have no numeric column "
                f"of that name (they have: {known}). Add it, or take it out of `covariates`."
            )
        missing = np.flatnonzero(~np.isfinite(self.covariates[name]))
        if len(missing):
            raise InputError(
                f"The covariate {name!r} is missing at {len(missing)} place(s), first at "
                f"{self.names[missing[0]]!r}. Fill it in, or take it out of `covariates`."
            )
        return self.covariates[name]

    def design_columns(self, names: tuple[str, ...], stations: "Places") -> Array:
        """Ones, then the covariates standardised by their mean and sd over `stations`."""
        columns = [np.ones(len(self))]
        for name in names:
            reference = stations.covariate(name)
            if np.ptp(reference) == 0:
                raise InputError(
                    f"The covariate {name!r} is the same at every station, so it has no effect "
                    "to estimate. Take it out of `covariates`."
                )
            columns.append((self.covariate(name) - reference.mean()) / reference.std())
        return np.column_stack(columns)


@dataclass(frozen=True, eq=False)
class Structure:
    """The predictor and priors that the three stages have in common."""

    design: Design
    solver: Solver
    method: Method

    def model(self, likelihood: Likelihood) -> LatentModel:
        return LatentModel(self.design, self.solver, likelihood, SPATIAL_SD_PRIOR)


class Network:
    """Builds structures on the stations, and keeps the costly spatial part for the next one."""

    def __init__(self, stations: Places, method: Method | None = None) -> None:
        self.stations = stations
        self.method = method or Method()
        self._solvers: dict[tuple[float, float], Solver] = {}

    def __reduce__(self) -> tuple[type["Network"], tuple[Places, Method]]:
        """Workers get the stations only: a sparse factorisation cannot travel."""
        return Network, (self.stations, self.method)

    def effect(self, smoothing: Smoothing) -> Matern:
        return Matern(self.stations.points, smoothing.range_km, smoothing.nugget)

    def design(self, smoothing: Smoothing) -> Design:
        columns = self.stations.design_columns(smoothing.covariates, self.stations)
        return Design(columns, smoothing.seasonal_sd * cyclic_walk_root(WEEKS))

    def structure(self, smoothing: Smoothing) -> Structure:
        key = smoothing.range_km, smoothing.nugget
        solver = self._solvers.get(key)
        if solver is None:
            if len(self._solvers) >= MOST_SOLVERS_KEPT:
                self._solvers.clear()
            solver = self._solvers[key] = solver_for(self.effect(smoothing), self.method.solver)
        return Structure(self.design(smoothing), solver, self.method)
