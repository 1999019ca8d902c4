"""The same weighted problem for PIQP, a general QP solver: the peer of the benchmarks and the tests' second opinion."""

import numpy as np
import piqp
from scipy import sparse

from evsched.model.problem import Problem
from evsched.solvers.form import Form


class Peer:
    """Set up once, then solved for any weights. Variables: the free cars' cells, each slot's sum, the mean load."""

    def __init__(self, problem: Problem, form: Form, accuracy: float | None = None) -> None:
        # PIQP can call the problem infeasible when cars with no freedom are left in it.
        full = form.low_kw >= problem.by_car(form.cap_kw) - 1e-6
        free_cars = ~full & (form.high_kw > 1e-9)
        self._free = problem.to_cells(free_cars) & (form.cap_kw > 0)
        self._fixed_kw = form.cap_kw * problem.to_cells(full)
        self._form, self._accuracy = form, accuracy
        cells, slots = int(self._free.sum()), problem.clock.slots
        fixed_kw = problem.by_slot(self._fixed_kw)
        self._load_kw = form.base_kw + fixed_kw

        def rows(index: np.ndarray, count: int) -> sparse.csr_array:
            return sparse.csr_array((np.ones(cells), (index, np.arange(cells))), shape=(count, cells + slots + 1))

        sums = sparse.eye_array(slots, cells + slots + 1, k=cells)
        self._deviation = sums - sparse.csr_array(
            (np.ones(slots), (np.arange(slots), np.full(slots, cells + slots))), shape=sums.shape
        )
        self._square = sparse.csc_matrix(sparse.triu(self._deviation.T @ self._deviation * (2 / slots)))
        self._square.sort_indices()  # PIQP misreads unsorted ones without a word
        room_kw = np.where(form.room_kw < 1e20, np.maximum(form.room_kw - fixed_kw, 0), np.inf)
        car = problem.to_cells(free_cars.cumsum() - 1)[self._free]
        self._constraints = (
            sparse.csc_matrix(rows(problem.cell_slot[self._free], slots) - sums),
            np.zeros(slots),
            sparse.csc_matrix(rows(car, int(free_cars.sum()))),
            form.low_kw[free_cars],
            form.high_kw[free_cars],
            np.concatenate([np.zeros(cells), np.full(slots + 1, -np.inf)]),
            np.concatenate([form.cap_kw[self._free], room_kw, [np.inf]]),
        )
        self._solver: piqp.SparseSolver | None = None

    def solve(self, weights: np.ndarray) -> np.ndarray:
        form = self._form
        slope = np.concatenate([-weights[2] * form.satisfaction_per_kw[self._free], weights[1] * form.cost_per_kw, [0]])
        slope += weights[0] * 2 / len(form.base_kw) * (self._deviation.T @ (self._load_kw - self._load_kw.mean()))
        size = np.abs(slope).max() or 1  # PIQP's tolerances suit slopes near 1
        square, slope = self._square * (weights[0] / size), slope / size
        if self._solver is None:
            self._solver = piqp.SparseSolver()
            if self._accuracy:
                settings = self._solver.settings
                settings.eps_abs = settings.eps_duality_gap_abs = self._accuracy
                settings.eps_rel = settings.eps_duality_gap_rel = self._accuracy / 100
                # Pushed this far, it would otherwise call some feasible problems infeasible.
                settings.eps_primal_inf, settings.infeasibility_threshold = 1e-14, 1e6
            self._solver.setup(square, slope, *self._constraints)
        else:
            self._solver.update(P=square, c=slope)
        status = self._solver.solve()
        if status != piqp.PIQP_SOLVED:
            raise RuntimeError(f"PIQP ended with {status}")
        plan = self._fixed_kw.copy()
        plan[self._free] = self._solver.result.x[: self._free.sum()]
        return plan
