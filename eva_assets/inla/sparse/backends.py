"""The two libraries that can order the rows of a sparse matrix for its Cholesky factor.

Either way `fronts` then factorises it, in half the time of CHOLMOD on a system's reference BLAS
and a third of SuperLU's.
"""

from typing import ClassVar, Protocol

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from eva_assets.arrays import IntArray
from eva_assets.errors import FitError
from eva_assets.inla.sparse.fronts import NOT_DEFINITE


class Backend(Protocol):
    name: ClassVar[str]

    @staticmethod
    def order(matrix: sparse.csc_array) -> IntArray:
        """An order of the rows that keeps the factor sparse."""


class Cholmod:
    """CHOLMOD, through scikit-sparse."""

    name: ClassVar[str] = "cholmod"

    @staticmethod
    def order(matrix: sparse.csc_array) -> IntArray:
        """Nested dissection, or minimum degree where CHOLMOD was built without METIS."""
        from sksparse import cholmod

        try:
            analysis = cholmod.analyze(sparse.csc_matrix(matrix), ordering_method="nesdis")
        except cholmod.CholmodNotInstalledError:
            return Scipy.order(matrix)
        return np.array(analysis.P())


class Scipy:
    """SciPy's SuperLU."""

    name: ClassVar[str] = "scipy"

    @staticmethod
    def order(matrix: sparse.csc_array) -> IntArray:
        """Multiple minimum degree."""
        options = {"SymmetricMode": True}
        try:
            factors = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options=options)
        except RuntimeError as error:
            raise FitError(NOT_DEFINITE) from error
        return np.argsort(factors.perm_c)


def has_cholmod() -> bool:
    try:
        import sksparse.cholmod  # noqa: F401
    except ImportError:
        return False
    return True
