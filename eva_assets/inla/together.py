"""Many warm fits on one design and one dense solver, with their first step taken as one batch.

From a near start, that step is nearly always the last. It is the step of `means.approximate`, with
a leading axis for the fits: on small tables, calling NumPy costs as much as the arithmetic.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eva_assets.arrays import Array, BoolArray
from eva_assets.inla import means
from eva_assets.inla.dense import DenseSolver
from eva_assets.inla.dense_stack import CurvatureStack
from eva_assets.inla.density import Densities
from eva_assets.inla.means import Local, Means, approximate, local_expansion
from eva_assets.inla.model import LatentModel
from eva_assets.inla.priors import Prior


def approximate_all(
    models: Sequence[LatentModel], starts: Sequence[Means | None], trust: float
) -> list[Means]:
    """What `approximate` gives for each. The models may differ only in their data."""
    warm, solver = [start for start in starts if start], models[0].solver
    found: Sequence[Means | None] = [None] * len(models)
    if trust and len(warm) == len(models) > 1 and isinstance(solver, DenseSolver):
        with np.errstate(all="ignore"):
            found = _first_steps(models, warm, solver, trust)
    return [
        done or approximate(model, start, trust=trust).means
        for done, model, start in zip(found, models, starts, strict=True)
    ]


def _first_steps(
    models: Sequence[LatentModel], starts: Sequence[Means], solver: DenseSolver, trust: float
) -> list[Means | None]:
    """None for a fit that needs more."""
    design, prior = models[0].design, models[0].likelihood.prior
    latent, variance, parameter, spread, interval = (
        np.array(column) for column in zip(*(vars(one).values() for one in starts), strict=True)
    )
    predictor, offset = design.predictors(latent), np.minimum(spread, 0.95 * parameter)
    each = map(local_expansion, models, predictor, parameter.tolist(), offset.tolist())
    local = Local._make(map(np.array, zip(*each, strict=True)))
    curvature = CurvatureStack(design, local.weight, solver.root)
    linear = design.project(local.slope + 0.5 * local.third * variance + local.weight * predictor)
    sds, covariance = curvature.average(linear, models[0].sd_prior, interval)
    move, located = covariance.solve(linear) - latent, sds.located
    change: Array = np.zeros(len(models))
    if prior is not None:
        response = covariance.solve(local.cross)
        step = _parameter_step(prior, local, parameter, variance, move, response)
        change, spread, located = step.change, step.sd, located & step.located
        move += change[:, None] * response
    shift, later = np.abs(design.predictors(move)), covariance.predictor_variances()
    near = shift.max(axis=(1, 2)) <= means.STALE
    near &= np.abs(change) <= means.STALE_PARAMETER * np.maximum(parameter + change, 1)
    shift += 10 * np.abs(later - variance)
    shift *= local.weight > 0
    done = located & near & (np.maximum(shift.max(axis=(1, 2)), 10 * np.abs(change)) < trust)
    columns = latent + move, later, (parameter + change).tolist(), spread.tolist()
    found = map(Means, *columns, map(tuple, sds.intervals.tolist()))
    return [one if is_done else None for one, is_done in zip(found, done, strict=True)]


class _Step(NamedTuple):
    change: Array
    sd: Array
    located: BoolArray


def _parameter_step(
    prior: Prior, local: Local, at: Array, variance: Array, move: Array, response: Array
) -> _Step:
    score = local.score + np.vecdot(local.cross, move)
    score -= 0.5 * np.einsum("fsw,fsw->f", local.weight_change, variance)
    marginal = local.information - np.vecdot(local.cross, response)
    information = np.maximum(marginal, 0.1 * np.abs(local.information))

    def log_density(value: Array) -> Array:
        distance = value - at[:, None]
        curve = score[:, None] - 0.5 * information[:, None] * distance
        return prior.log_density(value) + distance * curve

    reach = means.REACH / np.sqrt(information)
    near = np.column_stack([np.maximum(at - reach, 0), at + reach])
    densities = Densities.locate(log_density, near, prior.upper)
    mean = np.vecdot(densities.weights, densities.points)
    sd = np.sqrt(np.vecdot(densities.weights, (densities.points - mean[:, None]) ** 2))
    return _Step(mean - at, sd, densities.located)
