"""The two libraries that can compute a sparse Cholesky factor."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu
from threadpoolctl import ThreadpoolController

from eva_assets.arrays import IntArray
from eva_assets.errors import FitError

NOT_DEFINITE = "the posterior precision is not positive definite"


class Backend(Protocol):
    """Factorises matrices that have the pattern of the first, keeping their order of rows."""

    name: str

    def __init__(self, pattern: sparse.csc_array) -> None: ...

    @staticmethod
    def order(matrix: sparse.csc_array) -> IntArray:
        """An order of the rows that keeps the factor sparse."""

    def lower(self, matrix: sparse.csc_array) -> sparse.csc_array:
        """The triangular L with L·Lᵀ = matrix."""


class Cholmod:
    """CHOLMOD, through scikit-sparse. The symbolic analysis is done once."""

    name = "cholmod"

    def __init__(self, pattern: sparse.csc_array) -> None:
        from sksparse import cholmod

        self._libraries = ThreadpoolController()
        self._failure = cholmod.CholmodNotPositiveDefiniteError
        self._factor = cholmod.analyze(
            sparse.csc_matrix(pattern), mode="supernodal", ordering_method="natural"
        )

    @staticmethod
    def order(matrix: sparse.csc_array) -> IntArray:
        """Nested dissection, or minimum degree where CHOLMOD was built without METIS."""
        from sksparse import cholmod

        try:
            analysis = cholmod.analyze(sparse.csc_matrix(matrix), ordering_method="nesdis")
        except cholmod.CholmodNotInstalledError:
            return Scipy.order(matrix)
        return np.array(analysis.P())

    def lower(self, matrix: sparse.csc_array) -> sparse.csc_array:
        try:
            with _serial(self._libraries):
                return sparse.csc_array(self._factor.cholesky(sparse.csc_matrix(matrix)).L())
        except self._failure as error:
            raise FitError(NOT_DEFINITE) from error


class Scipy:
    """SciPy's SuperLU. Without pivoting, a symmetric matrix's U is D·Lᵀ."""

    name = "scipy"

    def __init__(self, pattern: sparse.csc_array) -> None:
        """SuperLU's analysis cannot be kept from one matrix to the next."""

    @staticmethod
    def order(matrix: sparse.csc_array) -> IntArray:
        """Multiple minimum degree."""
        return np.argsort(_symmetric_lu(matrix, "MMD_AT_PLUS_A").perm_c)

    def lower(self, matrix: sparse.csc_array) -> sparse.csc_array:
        factors = _symmetric_lu(matrix, "NATURAL")
        pivots, lower = factors.U.diagonal(), sparse.csc_array(factors.L)
        if not (pivots > 0).all() or (factors.perm_r != np.arange(len(pivots))).any():
            raise FitError(NOT_DEFINITE)
        lower.data *= np.repeat(np.sqrt(pivots), np.diff(lower.indptr))
        return lower


def has_cholmod() -> bool:
    try:
        import sksparse.cholmod  # noqa: F401
    except ImportError:
        return False
    return True


@contextmanager
def _serial(libraries: ThreadpoolController) -> Iterator[None]:
    """Keep CHOLMOD and the system's BLAS on one thread.

    CHOLMOD asks OpenMP for four threads whatever the limit, and their waiting costs more than
    they save. With no active level of parallelism allowed, it gets one.
    """
    with libraries.limit(limits=1), ExitStack() as restore:
        for runtime in libraries.select(user_api="openmp").lib_controllers:
            if set_levels := getattr(runtime.dynlib, "omp_set_max_active_levels", None):
                restore.callback(set_levels, runtime.dynlib.omp_get_max_active_levels())
                set_levels(0)
        yield


def _symmetric_lu(matrix: sparse.csc_array, ordering: str) -> SuperLU:
    try:
        return splu(matrix, ordering, diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    except RuntimeError as error:
        raise FitError(NOT_DEFINITE) from error
