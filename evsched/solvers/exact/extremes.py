"""The three single-objective optima, and the scale that they set."""

from dataclasses import dataclass

import numpy as np

from evsched.model.objectives import figures
from evsched.model.problem import Problem
from evsched.solvers.exact.limit import Feasible, make_feasible
from evsched.solvers.exact.weighted import Optimum, solve, solve_by_interior_points
from evsched.solvers.scale import Scale
from evsched.solvers.threads import on_all_cores

TIE_BREAK = 1e-4
_TOLERANCE = 1e-8  # the tie-breaking objectives must be optimal too
_NO_RANGE = 1e-6  # as a share of an objective's size


@dataclass(frozen=True, eq=False)
class Extremes:
    """The flattest, cheapest and happiest plans. `size` is each objective's magnitude under uncontrolled charging."""

    optima: list[Optimum]
    size: np.ndarray
    scale: Scale

    def weights(self, scaled_weights: np.ndarray) -> np.ndarray:
        """Weights on the objectives in their own units, from weights on the scaled ones. None is ever zero."""
        span = self.scale.span
        shares = np.maximum(scaled_weights, 1e-9) * (span > 0)
        shares = shares / shares.sum() if shares.any() else shares
        return np.where(span > 0, shares / np.where(span > 0, span, 1), TIE_BREAK / self.size)

    def on_the_scale(self) -> list[Optimum]:
        """The optima with weights that add up to 1 on the scaled objectives, and with their gaps on that scale."""
        totals = [optimum.weights @ self.scale.span or 1.0 for optimum in self.optima]
        return [
            Optimum(plan, weights / total, objectives, gap / total, limit_price / total)
            for (plan, weights, objectives, gap, limit_price), total in zip(self.optima, totals, strict=True)
        ]


def objective_sizes(problem: Problem) -> np.ndarray:
    """Each objective under uncontrolled charging, kept from vanishing where prices or loads cancel."""
    found = figures(problem, problem.uncontrolled_kw)
    fleet_kw, price = problem.by_slot(problem.uncontrolled_kw), np.abs(problem.price)
    variance = max(found["variance_kw2"], 1e-4 * fleet_kw.max() ** 2)
    cost = max(fleet_kw @ price, 1e-2 * fleet_kw.sum() * price.mean()) * problem.step_h
    return np.array([max(variance, 1e-9), cost or 1.0, max(found["satisfaction"], 1e-2)])


def extremes_of(optima: list[Optimum], size: np.ndarray) -> Extremes:
    objectives = np.array([optimum.objectives for optimum in optima])
    ideal, nadir = objectives.min(axis=0), objectives.max(axis=0)
    return Extremes(optima, size, Scale(ideal, np.where(nadir - ideal > _NO_RANGE * size, nadir, ideal)))


def extreme_weights(objective: int, size: np.ndarray) -> np.ndarray:
    return np.where(np.arange(3) == objective, 1, TIE_BREAK) / size


def find_extremes(problem: Problem) -> tuple[Feasible, Extremes]:
    feasible, size = make_feasible(problem), objective_sizes(problem)

    def optimum(objective: int) -> Optimum:
        weights = extreme_weights(objective, size)
        if objective == 0:
            return solve_by_interior_points(feasible.form, weights, _TOLERANCE)
        return solve(feasible.form, weights, feasible.plan.copy(), _TOLERANCE)

    return feasible, extremes_of(on_all_cores(optimum, range(3)), size)
