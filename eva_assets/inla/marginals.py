"""Posterior marginals, as mixtures of skewed Gaussians over the integration nodes."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from eva_assets.arrays import Array
from eva_assets.inla.density import Density

INTERVAL = np.array([0.025, 0.975])


@dataclass(frozen=True, eq=False)
class Summary:
    """Means, sds and 95% intervals of some quantities."""

    mean: Array
    sd: Array
    q025: Array
    q975: Array

    @classmethod
    def of_density(cls, density: Density) -> "Summary":
        lower, upper = density.quantile(INTERVAL)
        return cls(*(np.array([value]) for value in (density.mean, density.sd, lower, upper)))

    @classmethod
    def of_mixture(cls, weights: Array, means: Array, variances: Array, skew: Array) -> "Summary":
        """`means` and `variances` have a row per component; all components share `skew`."""
        mean = weights @ means
        sd = np.sqrt(weights @ (variances + (means - mean) ** 2))
        sds = np.sqrt(np.maximum(variances, 1e-300))
        lower, upper = (_quantile(p, weights, means, sds, skew) for p in INTERVAL)
        return cls(mean, sd, lower, upper)


def _quantile(probability: float, weights: Array, means: Array, sds: Array, skew: Array) -> Array:
    """Bisect between the components' own quantiles, then interpolate.

    A component is mean + sd·(z + skew·(z² − 1)/6) for a standard normal z (Cornish and Fisher).
    """
    bend = np.clip(skew, -0.9, 0.9) / 6

    def excess(value: Array) -> Array:
        shifted = (value - means) / sds + bend
        z = 2 * shifted / (1 + np.sqrt(np.maximum(1 + 4 * bend * shifted, 0)))
        result: Array = weights @ ndtr(z) - probability
        return result

    z = ndtri(probability)
    own = means + sds * (z + bend * (z * z - 1))
    low, high = own.min(axis=0), own.max(axis=0)
    for _ in range(4):
        middle = (low + high) / 2
        below = excess(middle) < 0
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    under, over = excess(low), excess(high)
    return low + (high - low) * np.clip(-under / np.maximum(over - under, 1e-300), 0, 1)
