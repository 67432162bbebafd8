"""The two libraries that can compute a sparse Cholesky factor."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from threadpoolctl import ThreadpoolController

from eva_assets.arrays import IntArray
from eva_assets.errors import FitError
from eva_assets.inla.sparse.fronts import NOT_DEFINITE, Columns, Multifrontal, cut
from eva_assets.inla.sparse.panels import Panel


class Backend(Protocol):
    """Factorises matrices that have the pattern of the first, keeping their order of rows."""

    name: str

    def __init__(self, pattern: sparse.csc_array, panels: Sequence[Panel]) -> None: ...

    @staticmethod
    def order(matrix: sparse.csc_array) -> IntArray:
        """An order of the rows that keeps the factor sparse."""

    def columns(self, matrix: sparse.csc_array) -> Iterable[Columns]:
        """Each panel of the triangular L with L·Lᵀ = matrix."""


class Cholmod:
    """CHOLMOD, through scikit-sparse. The symbolic analysis is done once."""

    name = "cholmod"

    def __init__(self, pattern: sparse.csc_array, panels: Sequence[Panel]) -> None:
        from sksparse import cholmod

        self._panels, self._libraries = panels, ThreadpoolController()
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

    def columns(self, matrix: sparse.csc_array) -> Iterable[Columns]:
        try:
            with _serial(self._libraries):
                lower = sparse.csc_array(self._factor.cholesky(sparse.csc_matrix(matrix)).L())
        except self._failure as error:
            raise FitError(NOT_DEFINITE) from error
        # CHOLMOD pads its factor with zeros of its own, which may lie outside the panels.
        lower.eliminate_zeros()
        return [cut(lower, panel) for panel in self._panels]


class Scipy(Multifrontal):
    """SciPy's LAPACK on each front, in the order that its SuperLU finds.

    SuperLU's own factorisation takes three times as long: it can use neither the symmetry nor an
    earlier analysis.
    """

    name = "scipy"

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
