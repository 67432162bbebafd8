"""Gaussian priors of the random effects."""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np
from scipy.special import k1

from eva_assets.arrays import Array, IntArray

# Points that agree to this many decimals of the unit of distance are one spot.
SPOT_DECIMALS = 4
# Every predictor and duration asks for the same distances, so the last few of this size are kept.
FEWEST_KEPT, MOST_KEPT = 5_000, 500_000


def snapped(points: Array) -> Array:
    """Points rounded so that those at one spot are equal."""
    return np.round(points, SPOT_DECIMALS) + 0.0


@dataclass(frozen=True, eq=False)
class Matern:
    """A spatial effect of unit variance with Matérn correlation, ν = 1, that sums to zero.

    `nugget` is the share of the variance that a spot does not have in common with any other.
    Sites at one spot have the same effect, and each of them counts in the sum.
    """

    points: Array
    range: float
    nugget: float = 0.0

    @cached_property
    def spots(self) -> tuple[Array, IntArray]:
        """The distinct points, and for each site its row among them."""
        distinct, row = np.unique(snapped(self.points), axis=0, return_inverse=True)
        return distinct, row.ravel()

    def correlation(self, distance: Array) -> Array:
        """(1 − nugget)·z·K₁(z) with z = √2·distance/range, and 1 at distance 0."""
        repeated = FEWEST_KEPT <= distance.size <= MOST_KEPT and distance.dtype == float
        field = (
            _kept_field(distance.tobytes(), self.range)
            if repeated
            else _field(distance, self.range)
        )
        return np.where(distance > 0, (1 - self.nugget) * field.reshape(distance.shape), 1.0)


def _field(distance: Array, range_: float) -> Array:
    z = np.maximum(np.sqrt(2) * distance / range_, 1e-300)
    return np.asarray(z * k1(z))


@lru_cache(6)
def _kept_field(distance: bytes, range_: float) -> Array:
    return _field(np.frombuffer(distance), range_)


@cache
def cyclic_walk_root(nodes: int) -> Array:
    """R with orthogonal columns such that R·z, z standard normal, is a cyclic second-order walk.

    The walk has innovations of sd 1 and sums to zero. Its precision is the square of the cyclic
    second difference, so it shares that matrix's eigenvectors; leaving out the constant one is
    the constraint.
    """
    identity = np.eye(nodes)
    difference = 2 * identity - np.roll(identity, 1, axis=0) - np.roll(identity, -1, axis=0)
    values, vectors = np.linalg.eigh(difference)
    root: Array = vectors[:, 1:] / values[1:]
    root.flags.writeable = False
    return root


def whitener(root: Array) -> Array:
    """The matrix that takes root·z back to z, where the columns of `root` are orthogonal."""
    return np.asarray((root / np.einsum("ij,ij->j", root, root)).T)
