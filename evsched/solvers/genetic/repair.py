"""Making a child feasible."""

import numpy as np

from evsched.solvers.exact.sweeps import shuffled
from evsched.solvers.form import Form, sum_by_slot, window
from evsched.solvers.kernel import inlined, kernel


@kernel
def repair(form: Form, plan: np.ndarray, fleet_kw: np.ndarray) -> bool:
    """Scale each car into its energy range, and write the slot sums. Return whether the site limit holds."""
    fleet_kw[:] = 0
    for car in range(len(form.first_slot)):
        cell, slot, count = window(form, car)
        total = reach = 0.0
        for k in range(count):
            total += plan[cell + k]
            reach += form.cap_kw[cell + k]
        keep, lift = _scaling(total, reach, form.low_kw[car], form.high_kw[car])
        for k in range(count):
            power = min(keep * plan[cell + k] + lift * form.cap_kw[cell + k], form.cap_kw[cell + k])
            plan[cell + k] = power
            fleet_kw[slot + k] += power
    holds = True
    for slot in range(len(fleet_kw)):
        holds &= fleet_kw[slot] <= form.room_kw[slot]
    return holds


@kernel
def repair_limit(form: Form, plan: np.ndarray, parent: np.ndarray, seed: int, fleet_kw: np.ndarray) -> None:
    """Start from the feasible parent, and let the cars take the child's schedule in turn, within the room left.

    A car can always fall back on the power that it holds in the parent, so this cannot fail.
    """
    sum_by_slot(form, parent, fleet_kw)
    cap_kw = np.empty(len(fleet_kw))
    for car in shuffled(len(form.first_slot), seed):
        cell, slot, count = window(form, car)
        total = reach = 0.0
        for k in range(count):
            spare_kw = max(form.room_kw[slot + k] - fleet_kw[slot + k], 0.0)
            cap_kw[k] = min(form.cap_kw[cell + k], parent[cell + k] + spare_kw)
            total += min(plan[cell + k], cap_kw[k])
            reach += cap_kw[k]
        keep, lift = _scaling(total, reach, form.low_kw[car], form.high_kw[car])
        for k in range(count):
            plan[cell + k] = min(keep * min(plan[cell + k], cap_kw[k]) + lift * cap_kw[k], cap_kw[k])
            fleet_kw[slot + k] += plan[cell + k] - parent[cell + k]


@inlined
def _scaling(total: float, reach: float, low: float, high: float) -> tuple[float, float]:
    """The blend `keep * power + lift * cap` whose sum is in range: down toward zero, or up toward the caps."""
    if total > high:
        return high / total, 0.0
    if total < low:
        lift = (low - total) / (reach - total) if reach > low else 1.0
        return 1 - lift, lift
    return 1.0, 0.0
