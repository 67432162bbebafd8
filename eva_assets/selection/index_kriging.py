"""Universal kriging with elevation, its range and nugget chosen by restricted likelihood."""

import numpy as np
from scipy.spatial.distance import cdist

from eva_assets.arrays import Array, IntArray
from eva_assets.inla.effects import Matern
from eva_assets.inla.kriging import krige
from eva_assets.tail.places import Places

NUGGETS = (0.01, 0.03, 0.07, 0.12, 0.2, 0.3, 0.45, 0.6, 0.8, 0.99)
RANGES = 9
# The covariance is estimated from at most this many stations, and a slope from at least so many.
MOST_STATIONS = 300
FEWEST_FOR_A_SLOPE = 8


def kriged(places: Places, known: IntArray, values: Array) -> Array:
    """`values` at the places `known`, and their prediction at the others."""
    result = np.full(len(places), values.mean())
    if len(known) < len(places) and len(known) > 2 and np.ptp(values) > 0:
        trend, points = _trend(places, known), places.points[known]
        some = slice(None, None, 1 + (len(known) - 1) // MOST_STATIONS)
        range_km, nugget, slopes = _estimate(points[some], trend[known][some], values[some])
        others = np.delete(np.arange(len(places)), known)
        weights = krige(Matern(points, range_km, nugget), places.points[others]).weights
        result[others] = trend[others] @ slopes + weights @ (values - trend[known] @ slopes)
    result[known] = values
    return result


def _trend(places: Places, known: IntArray) -> Array:
    height = places.covariates.get("elevation", np.full(len(places), np.nan))
    listed = height[known][np.isfinite(height[known])]
    if len(listed) < FEWEST_FOR_A_SLOPE or np.ptp(listed) == 0:
        return np.ones((len(places), 1))
    standard = np.nan_to_num((height - listed.mean()) / listed.std())
    return np.column_stack([np.ones(len(places)), standard])


def _estimate(points: Array, trend: Array, values: Array) -> tuple[float, float, Array]:
    distance, best = cdist(points, points), (np.inf, 1.0, NUGGETS[-1], np.zeros(trend.shape[1]))
    nuggets = np.array(NUGGETS)[:, None]
    for range_km in max(distance.max(), 1.0) * np.geomspace(0.02, 2, RANGES):
        spectrum, vectors = np.linalg.eigh(Matern(points, range_km).correlation(distance))
        columns, response = vectors.T @ trend, values @ vectors
        variance = nuggets + (1 - nuggets) * spectrum
        weighted = columns.T / variance[:, None]
        information = weighted @ columns + 1e-9 * np.eye(trend.shape[1])
        slopes = np.linalg.solve(information, weighted @ response[:, None])[:, :, 0]
        squares = np.sum((response - slopes @ columns.T) ** 2 / variance, axis=1)
        deviance = (len(values) - trend.shape[1]) * np.log(squares) + np.log(variance).sum(axis=1)
        deviance += np.linalg.slogdet(information)[1]
        for nugget, own, fitted in zip(NUGGETS, deviance.tolist(), slopes, strict=True):
            if own < best[0]:
                best = own, range_km, nugget, fitted
    return best[1:]
