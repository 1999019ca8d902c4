"""A sparse quadratic programme, put together a block at a time and solved by PIQP."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

_INFINITE = 1e20

# Row numbers, variable numbers and coefficients, which broadcast against each other.
Terms = tuple[ArrayLike, ArrayLike, ArrayLike]


class Solution(NamedTuple):
    """`bound` is the objective's value less the duality gap."""

    values: np.ndarray
    bound: float


class Programme:
    """Minimise slope . x + curvature . x² / 2, within bounds on x and on sums of it."""

    def __init__(self) -> None:
        self._size = 0
        self._variables: list[list[np.ndarray]] = []
        self._equal, self._at_most = _Rows(), _Rows()

    def variables(
        self, count: int, low: ArrayLike, high: ArrayLike, slope: ArrayLike = 0.0, curvature: ArrayLike = 0.0
    ) -> np.ndarray:
        """Add some, and return their numbers."""
        self._variables.append([np.full(count, values, float) for values in (low, high, slope, curvature)])
        self._size += count
        return np.arange(self._size - count, self._size)

    def equal(self, totals: np.ndarray, *terms: Terms) -> None:
        self._equal.add(totals, terms)

    def at_most(self, totals: np.ndarray, *terms: Terms) -> None:
        self._at_most.add(totals, terms)

    def solve(self, typical_slope: float) -> Solution | None:
        """None if there is no solution. Where PIQP stalls short of its tolerance, the best that it reached."""
        # Imported here, since the first front does not need them.
        import piqp
        from scipy import sparse

        def matrix(rows: _Rows) -> sparse.csc_matrix:
            found = sparse.csc_matrix(rows.entries(), shape=(len(rows.totals), self._size))
            found.sort_indices()  # PIQP misreads unsorted ones without a word
            return found

        low, high, slope, curvature = map(np.concatenate, zip(*self._variables, strict=True))
        low, high = np.where(low < -_INFINITE, -np.inf, low), np.where(high > _INFINITE, np.inf, high)
        constraints = matrix(self._equal), self._equal.totals, matrix(self._at_most), None, self._at_most.totals
        best, least_error = None, np.inf
        # PIQP's tolerances suit slopes near 1. Where it stalls, more careful linear algebra and another scale help.
        for careful, size in ((False, typical_slope), (True, typical_slope * 100), (True, typical_slope / 10)):
            solver = piqp.SparseSolver()
            settings = solver.settings
            settings.eps_abs, settings.eps_duality_gap_abs = 1e-7, 1e-6
            settings.eps_rel = settings.eps_duality_gap_rel = 1e-10
            settings.max_iter = 120
            settings.iterative_refinement_always_enabled = settings.preconditioner_scale_cost = careful
            square = sparse.csc_matrix(sparse.diags_array(curvature / size))
            solver.setup(square, slope / size, *constraints, low, high)
            status, info = solver.solve(), solver.result.info
            error = 0 if status == piqp.PIQP_SOLVED else max(info.primal_res, info.dual_res, info.duality_gap / 1000)
            if info.primal_res < 0.01 and error < least_error:
                bound = (info.primal_obj - info.duality_gap) * size
                best, least_error = Solution(np.clip(solver.result.x, low, high), bound), error
            if least_error < 1e-6:
                break
        return best


class _Rows:
    def __init__(self) -> None:
        self.totals = np.zeros(0)
        self._entries = [[np.zeros(0, int), np.zeros(0, int), np.zeros(0)]]

    def add(self, totals: np.ndarray, terms: tuple[Terms, ...]) -> None:
        first = len(self.totals)
        self._entries += [list(np.broadcast_arrays(np.add(rows, first), *rest)) for rows, *rest in terms]
        self.totals = np.append(self.totals, totals)

    def entries(self) -> tuple[np.ndarray, tuple[np.ndarray, np.ndarray]]:
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        return values.astype(float), (rows, columns)
