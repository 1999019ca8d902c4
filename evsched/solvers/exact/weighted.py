"""One point of the front: the best plan for a weighted sum of the objectives."""

from typing import NamedTuple

import numpy as np

from evsched.solvers.exact.gap import duality_gap
from evsched.solvers.exact.interior import minimise_weighted
from evsched.solvers.exact.sweeps import descend, sweep
from evsched.solvers.form import Form, evaluate, sum_by_slot
from evsched.solvers.kernel import kernel

_MOST_SWEEPS = 60


class Optimum(NamedTuple):
    """No feasible plan has a value of `weights @ objectives` that is lower by more than `gap`."""

    plan: np.ndarray
    weights: np.ndarray
    objectives: np.ndarray
    gap: float


def solve(form: Form, weights: np.ndarray, start: np.ndarray, tolerance: float) -> Optimum:
    """Try sweeps from `start`, which is overwritten. If they stall or break the site limit, use interior points."""
    objectives = np.empty(3)
    gap = _by_sweeps(form, weights, start, tolerance, objectives)
    if gap <= tolerance:
        return Optimum(start, weights, objectives, gap)
    return solve_by_interior_points(form, weights, tolerance)


def solve_by_interior_points(form: Form, weights: np.ndarray, tolerance: float) -> Optimum:
    # Well past the tolerance, or the plan would show a haze of tiny powers.
    plan, limit_price = minimise_weighted(form, weights, max(tolerance * 1e-4, 1e-12))
    fleet_kw, objectives = np.empty(len(form.base_kw)), np.empty(3)
    sum_by_slot(form, plan, fleet_kw)
    sweep(form, weights, plan, fleet_kw, 0, True)  # puts powers exactly on their bounds
    evaluate(form, plan, fleet_kw, objectives)
    return Optimum(plan, weights, objectives, duality_gap(form, weights, plan, fleet_kw, limit_price))


@kernel
def _by_sweeps(form: Form, weights: np.ndarray, plan: np.ndarray, tolerance: float, objectives: np.ndarray) -> float:
    fleet_kw = np.empty(len(form.base_kw))
    sum_by_slot(form, plan, fleet_kw)
    gap = descend(form, weights, plan, fleet_kw, tolerance, _MOST_SWEEPS)
    evaluate(form, plan, fleet_kw, objectives)
    for slot in range(len(fleet_kw)):
        if fleet_kw[slot] > form.room_kw[slot] + 1e-9:
            return 2 * tolerance
    return gap
