"""Regional L-moments (Hosking and Wallis 1997): how the agencies estimate return levels.

A place's level is its mean annual maximum times a GEV growth curve, which the nearest stations
share. Annual maxima come as a year × station table, NaN where a year is not complete.
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize.elementwise import find_root
from scipy.spatial import KDTree
from scipy.special import boxcox, exprel, gammaln

from eva_assets.arrays import Array
from eva_assets.errors import FitError
from eva_assets.selection.index_kriging import kriged
from eva_assets.tail.places import Places

REGION_STATION_YEARS = 500
# L-skewness needs this many.
FEWEST_YEARS = 3


def sample_l_moments(values: Array) -> tuple[float, float, float]:
    """The mean, the L-scale and the L-skewness, from unbiased probability-weighted moments."""
    ordered, n = np.sort(values), len(values)
    below = np.arange(n) / (n - 1)
    b0, b1 = ordered.mean(), (below * ordered).mean()
    b2 = (below * (np.arange(n) - 1) / (n - 2) * ordered).mean()
    scale = 2 * b1 - b0
    return b0, scale, (6 * b2 - 6 * b1 + b0) / scale if scale > 1e-12 * b0 else 0.0


def gev_levels(
    mean: float, scale: float | Array, skewness: float | Array, periods: Sequence[float]
) -> Array:
    """The return levels of the GEV laws with these L-moments, with the periods as a last axis."""
    shape = _gev_shape(np.clip(skewness, -0.6, 0.9))[..., None]
    log_gamma = gammaln(1 - shape)
    sigma = np.asarray(scale)[..., None] / (boxcox(2.0, shape) * np.exp(log_gamma))
    # (Γ(1 − ξ) − 1)/ξ, which tends to Euler's constant.
    plain = np.abs(shape) > 1e-7
    offset = np.where(
        plain, exprel(log_gamma) * log_gamma / np.where(plain, shape, 1), np.euler_gamma
    )
    reduced = boxcox(-1 / np.log1p(-1 / np.asarray(periods, float)), shape)
    return np.asarray(mean + sigma * (reduced - offset))


def _gev_shape(skewness: Array) -> Array:
    def excess_skewness(shape: Array, wanted: Array) -> Array:
        return np.asarray(2 * boxcox(3.0, shape) / boxcox(2.0, shape) - 3 - wanted)

    found = find_root(excess_skewness, (-5, 0.99), args=(skewness,), tolerances={"xatol": 1e-13})
    return np.asarray(found.x)


def regional_levels(maxima: Array, places: Places, periods: Sequence[float]) -> Array:
    """By place and period. Where there are too few maxima, the mean is kriged on the log scale."""
    years = np.isfinite(maxima).sum(axis=0)
    known = np.flatnonzero((years >= FEWEST_YEARS) & (np.nansum(maxima, axis=0) > 0))
    if not len(known):
        raise FitError(f"No gauge has {FEWEST_YEARS} complete years.")
    mean, scale, skewness = np.array(
        [sample_l_moments(column[np.isfinite(column)]) for column in maxima.T[known]]
    ).T
    index = np.exp(kriged(places, known, np.log(mean)))
    count = min(len(known), REGION_STATION_YEARS // FEWEST_YEARS + 1)
    nearest = KDTree(places.points[known]).query(places.points, np.arange(1, count + 1))[1]
    weights = years[known][nearest].astype(float)
    weights[np.cumsum(weights, axis=1) - weights >= REGION_STATION_YEARS] = 0
    ratios = (np.average(ratio[nearest], 1, weights) for ratio in (scale / mean, skewness))
    cv, skew = ratios
    return np.asarray(index[:, None] * gev_levels(1.0, cv, skew, periods))


def level_loss(maxima: Array, levels: Array, periods: Sequence[float], means: Array) -> Array:
    """The quantile loss by year and period, with each station's in units of its `means`."""
    above = (maxima[:, :, None] - levels) / means[:, None]
    return np.asarray(np.nansum(np.maximum(above, 0) - above / np.asarray(periods), axis=1))
