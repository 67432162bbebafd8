"""Which solver serves a spatial effect."""

from eva_assets.inla.dense import DenseSolver
from eva_assets.inla.effects import Matern
from eva_assets.inla.solver import Solver


def solver_for(effect: Matern, choice: str = "auto") -> Solver:
    return DenseSolver(effect)
