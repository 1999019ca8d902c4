"""The problem as the kernels see it: a convex quadratic programme over the cells."""

from typing import NamedTuple

import numpy as np

from evsched.model.objectives import satisfaction_at_zero, satisfaction_per_kw
from evsched.model.problem import Problem
from evsched.solvers.kernel import HUGE, inlined, kernel


class Form(NamedTuple):
    """Energies are sums of kW over slots. Indices are unsigned, which spares the kernels a check on each access."""

    offsets: np.ndarray
    first_slot: np.ndarray
    cap_kw: np.ndarray
    low_kw: np.ndarray
    high_kw: np.ndarray
    satisfaction_per_kw: np.ndarray
    satisfaction_at_zero: float
    base_kw: np.ndarray
    cost_per_kw: np.ndarray
    room_kw: np.ndarray


def form_of(problem: Problem, low_kwh: np.ndarray | None = None, high_kwh: np.ndarray | None = None) -> Form:
    """The problem's form, with each car's energy range replaced if one is given."""
    low_kwh = problem.low_kwh if low_kwh is None else low_kwh
    high_kwh = problem.high_kwh if high_kwh is None else high_kwh
    slope = satisfaction_per_kw(problem, low_kwh)
    room_kw, cap_kw = np.full(problem.clock.slots, HUGE), problem.cap_kw
    if problem.room_kw is not None:
        room_kw = np.minimum(problem.room_kw, HUGE)
        cap_kw = np.minimum(cap_kw, room_kw[problem.cell_slot])
    return Form(
        offsets=problem.offsets.astype(np.uint64),
        first_slot=problem.first_slot.astype(np.uint64),
        cap_kw=cap_kw,
        low_kw=low_kwh / problem.step_h,
        high_kw=high_kwh / problem.step_h,
        satisfaction_per_kw=slope,
        satisfaction_at_zero=satisfaction_at_zero(problem, slope, high_kwh),
        base_kw=np.array(problem.base_kw, dtype=float),
        cost_per_kw=problem.price * problem.step_h,
        room_kw=room_kw,
    )


@inlined
def window(form: Form, car: int) -> tuple[int, int, int]:
    """A car's first cell, its first slot and its number of cells."""
    return form.offsets[car], form.first_slot[car], form.offsets[car + 1] - form.offsets[car]


@kernel
def sum_by_slot(form: Form, plan: np.ndarray, fleet_kw: np.ndarray) -> None:
    fleet_kw[:] = 0
    for car in range(len(form.first_slot)):
        cell, slot, count = window(form, car)
        for k in range(count):
            fleet_kw[slot + k] += plan[cell + k]


@kernel
def evaluate(form: Form, plan: np.ndarray, fleet_kw: np.ndarray, objectives: np.ndarray) -> None:
    """Write the objectives to minimise of a feasible plan, from the coefficients that `model.objectives` gave."""
    slots = len(fleet_kw)
    mean_kw = variance = cost = satisfaction = 0.0
    for slot in range(slots):
        mean_kw += (form.base_kw[slot] + fleet_kw[slot]) / slots
        cost += form.cost_per_kw[slot] * fleet_kw[slot]
    for slot in range(slots):
        variance += (form.base_kw[slot] + fleet_kw[slot] - mean_kw) ** 2 / slots
    for cell in range(len(plan)):
        satisfaction += form.satisfaction_per_kw[cell] * plan[cell]
    objectives[0], objectives[1], objectives[2] = variance, cost, -(satisfaction + form.satisfaction_at_zero)
