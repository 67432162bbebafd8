"""Densities of one positive variable, known up to a constant on a quadrature grid."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from math import inf, sqrt
from typing import NamedTuple

import numpy as np
from scipy.interpolate import splev, splrep

from eva_assets.arrays import Array, BoolArray
from eva_assets.errors import FitError

Interval = tuple[float, float]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(40)
_NODES = (_NODES + 1) / 2
# For `Densities`, which give only means and variances.
_FEW_NODES, _FEW_WEIGHTS = np.polynomial.legendre.leggauss(24)
_EDGES = np.concatenate([[0], (_FEW_NODES + 1) / 2, [1]])
# An end of the grid must lie this far below the peak in log density, or at the support's end.
_NEGLIGIBLE = 12.0
# The root of a value that no hyperparameter of a sound fit comes near.
_FARTHEST = 1e4


@dataclass(frozen=True, eq=False)
class Density:
    """A density at Gauss-Legendre nodes in √value, which resolve mass piled up against zero."""

    interval: Interval
    points: Array
    log_density: Array

    @classmethod
    def locate(
        cls, log_density: Callable[[Array], Array], near: Interval, upper: float = inf
    ) -> "Density":
        """Widen and narrow the interval `near` until it fits around the mass."""
        low, high, limit = sqrt(near[0]), sqrt(min(near[1], upper)), sqrt(upper)
        for _ in range(80):
            roots = low + (high - low) * _NODES
            points = roots * roots
            values = log_density(points)
            peak = values.max()
            if not np.isfinite(peak) or high > _FARTHEST:
                break
            open_below = low > 0 and values[0] > peak - _NEGLIGIBLE
            open_above = high < limit and values[-1] > peak - _NEGLIGIBLE
            width = high - low
            if open_below or open_above:
                low = max(low - width / 2 * open_below, 0.0)
                high = min(high + width / 2 * open_above, limit)
                continue
            inside = np.flatnonzero(values > peak - 1.5 * _NEGLIGIBLE)
            first = float(roots[inside[0] - 1]) if inside[0] > 0 else low
            last = float(roots[inside[-1] + 1]) if inside[-1] < len(roots) - 1 else high
            if last - first > 0.55 * width:
                return cls((low * low, high * high), points, values - peak)
            low, high = first, last
        raise FitError("the posterior of a hyperparameter could not be located")

    @cached_property
    def weights(self) -> Array:
        """Probabilities at `points`."""
        mass = np.exp(self.log_density) * np.sqrt(self.points) * _WEIGHTS
        return mass / mass.sum()

    @cached_property
    def mean(self) -> float:
        return float(self.weights @ self.points)

    @cached_property
    def sd(self) -> float:
        return sqrt(self.weights @ (self.points - self.mean) ** 2)

    @cached_property
    def _spline(self) -> Callable[[Array], Array]:
        return _continued(np.sqrt(self.points), self.log_density)

    def log_at(self, values: Array) -> Array:
        """The log density between the nodes, up to the same constant."""
        return self._spline(np.sqrt(values))

    def curve(self, size: int = 400) -> tuple[Array, Array]:
        """Evenly spaced values, and the normalised density at them."""
        values = np.linspace(*self.interval, size)
        density = np.exp(np.minimum(self.log_at(values), 1))
        return values, density / np.trapezoid(density, values)

    def quantile(self, probability: Array) -> Array:
        values, density = self.curve(1000)
        below = np.cumsum(density) - (density + density[0]) / 2
        return np.interp(probability, below / below[-1], values)

    def gauss_rule(self, size: int) -> tuple[Array, Array]:
        """Nodes and weights that integrate polynomials in √value up to degree 2·size − 1.

        The nodes are the eigenvalues of multiplication by √value in the basis of polynomials
        that are orthonormal under this density (Golub and Welsch).
        """
        roots = np.sqrt(self.points)
        standard = (roots - sqrt(self.mean)) * sqrt(self.mean) / self.sd
        basis = np.linalg.qr(np.vander(standard, size, True) * np.sqrt(self.weights)[:, None])[0]
        nodes, vectors = np.linalg.eigh((basis.T * roots) @ basis)
        return nodes * nodes, vectors[0] ** 2

    def tilted(self, nodes: Array, log_ratio: Array, upper: float = inf) -> "Density":
        """This density times a smooth factor whose logarithm is known at `nodes`."""
        factor = _continued(nodes, log_ratio)
        return Density.locate(lambda at: self.log_at(at) + factor(at), self.interval, upper)


class Densities(NamedTuple):
    """A row for each of several, as `Density` has them. Rows that are not `located` are void."""

    intervals: Array
    points: Array
    weights: Array
    located: BoolArray

    @classmethod
    def locate(
        cls, log_density: Callable[[Array], Array], near: Array, upper: float
    ) -> "Densities":
        """As `Density.locate`, for a few rounds."""
        low, high, limit = *np.sqrt(np.minimum(near, [inf, upper])).T, sqrt(upper)
        rows = np.arange(len(near))
        for _ in range(5):
            width = high - low
            grid = low[:, None] + width[:, None] * _EDGES
            roots = grid[:, 1:-1]
            values = log_density(roots * roots)
            values -= values.max(axis=1, keepdims=True)
            open_below = (low > 0) & (values[:, 0] > -_NEGLIGIBLE)
            open_above = (high < limit) & (values[:, -1] > -_NEGLIGIBLE)
            inside, is_open = values > -1.5 * _NEGLIGIBLE, open_below | open_above
            first, last = grid[rows, inside.argmax(1)], grid[rows, -1 - inside[:, ::-1].argmax(1)]
            located = ~is_open & (last - first > 0.55 * width) & inside.any(1) & (high <= _FARTHEST)
            if located.all():
                break
            first = np.where(is_open, np.maximum(low - width / 2 * open_below, 0), first)
            last = np.where(is_open, np.minimum(high + width / 2 * open_above, limit), last)
            low, high = np.where(located, low, first), np.where(located, high, last)
        mass = np.exp(values) * roots * _FEW_WEIGHTS
        weights = mass / mass.sum(axis=1, keepdims=True)
        return cls(grid[:, :: len(_EDGES) - 1] ** 2, roots * roots, weights, located)


def _continued(nodes: Array, values: Array) -> Callable[[Array], Array]:
    """The spline through the values, continued past both ends along its tangents."""
    spline = splrep(nodes, values, k=min(3, len(nodes) - 1))
    # Not a closure: a density keeps its spline, and has to travel to worker processes.
    return partial(_evaluate, spline, nodes[0], nodes[-1])


def _evaluate(spline: object, first: float, last: float, at: Array) -> Array:
    inside = np.minimum(np.maximum(at, first), last)
    result: Array = splev(inside, spline) + splev(inside, spline, 1) * (at - inside)
    return result
