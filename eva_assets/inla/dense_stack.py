"""The dense solver's average over the spatial sd, for a stack of weights. See `dense`.

The modes are never written out in the latent vector: only what the predictor needs of them is.
"""

from dataclasses import dataclass

import numpy as np

from eva_assets.arrays import Array
from eva_assets.inla.dense import diagonalised, inverse_root
from eva_assets.inla.density import Densities
from eva_assets.inla.design import Design
from eva_assets.inla.priors import Prior


class CurvatureStack:
    """`border` is a root of the border's covariance, and `coupling` how it follows each mode."""

    def __init__(self, design: Design, weights: Array, root: Array) -> None:
        border, cross, by_site = design.border_blocks(weights)
        inverse = np.array([inverse_root(block)[0] for block in border])
        coupling = inverse.mT @ (cross @ root)
        precision = (root.T * by_site[:, None]) @ root - coupling.mT @ coupling
        self.design, (self.values, vectors) = design, diagonalised(precision)
        self.border = design.border_root @ inverse
        self.spatial_modes, self.coupling = root @ vectors, coupling @ vectors

    def whitened(self, vectors: Array) -> tuple[Array, Array]:
        """Their products with the border's root, and with the modes."""
        border = _left(vectors[:, : self.design.cyclic.stop], self.border)
        pull = _left(vectors[:, self.design.spatial], self.spatial_modes)
        return border, pull - _left(border, self.coupling)

    def average(self, linear: Array, prior: Prior, near: Array) -> tuple[Densities, "MixtureStack"]:
        pull, values = self.whitened(linear)[1], self.values[:, None]

        def log_density(sd: Array) -> Array:
            variance = sd * sd
            kept = 1 / (1 + variance[:, :, None] * values)
            evidence = variance * _right(kept, pull * pull) + _log_product(kept)
            return prior.log_density(sd) + evidence / 2

        sds = Densities.locate(log_density, near, prior.upper)
        shrinkage = 1 / (values + (1 / sds.points**2)[:, :, None])
        mean = _left(sds.weights, shrinkage)
        spread = np.sqrt(sds.weights)[:, :, None] * (shrinkage - mean[:, None]) * pull[:, None]
        return sds, MixtureStack(self, mean, spread)


@dataclass(frozen=True, eq=False)
class MixtureStack:
    """Along the modes, the covariance is diag(shrinkage) + spreadᵀ·spread."""

    curvature: CurvatureStack
    shrinkage: Array
    spread: Array

    def solve(self, vectors: Array) -> Array:
        stack = self.curvature
        border, pull = stack.whitened(vectors)
        along = self.shrinkage * pull
        border = _right(stack.border, border - _right(stack.coupling, along))
        return np.concatenate([border, _right(stack.spatial_modes, along)], axis=1)

    def predictor_variances(self) -> Array:
        stack, design = self.curvature, self.curvature.design
        fixed, season = stack.border[:, design.fixed], stack.border[:, design.cyclic]
        following = stack.border @ stack.coupling
        site_modes = stack.spatial_modes - design.covariates @ following[:, design.fixed]
        season_modes = following[:, design.cyclic]
        covariance = self.spread.mT @ self.spread
        np.einsum("fii->fi", covariance)[:] += self.shrinkage
        weighted, covariates = site_modes @ covariance, design.covariates
        by_site = np.vecdot(weighted, site_modes) + np.vecdot(
            covariates @ (fixed @ fixed.mT), covariates
        )
        by_season = np.vecdot(season_modes @ covariance, season_modes) + np.vecdot(season, season)
        variances: Array = covariates @ (fixed @ season.mT) - weighted @ season_modes.mT
        variances *= 2
        variances += by_site[:, :, None]
        variances += by_season[:, None]
        return variances


def _left(vectors: Array, matrices: Array) -> Array:
    return np.asarray(vectors[:, None] @ matrices)[:, 0]


def _right(matrices: Array, vectors: Array) -> Array:
    return np.asarray(matrices @ vectors[:, :, None])[:, :, 0]


def _log_product(factors: Array) -> Array:
    """Along the last axis, with one logarithm each unless the product would underflow."""
    product = factors.prod(axis=-1)
    return np.asarray(np.log(product) if product.min() > 1e-280 else np.log(factors).sum(axis=-1))
