"""What a site limit allows: whether every car can get its minimum, and who goes short if not."""

import math
from dataclasses import dataclass

import numpy as np

from evsched.model.feasibility import TOLERANCE
from evsched.model.problem import Problem
from evsched.solvers.exact.interior import minimise, minimise_weighted
from evsched.solvers.form import Form, form_of
from evsched.solvers.kernel import HUGE
from evsched.words import counted

# Energy ranges are widened by this share where the limit leaves no slack, so that rounding cannot empty them.
_SLACK = 1e-9


@dataclass(frozen=True, eq=False)
class Feasible:
    """A form that has a solution, and one plan that satisfies it."""

    form: Form
    plan: np.ndarray
    notes: tuple[str, ...] = ()


def make_feasible(problem: Problem) -> Feasible:
    """Lower the cars' minimums as far as the site limit forces, and no further."""
    form, plan = form_of(problem), problem.uncontrolled_kw
    if problem.room_kw is None:
        return Feasible(form, plan)
    notes = [] if problem.limit_kw is None else base_overload_notes(problem, problem.limit_kw)
    if (problem.by_slot(plan) <= form.room_kw).all():
        return Feasible(form, plan, tuple(notes))
    plan = fair_shares(form)
    served_kwh = np.minimum(problem.by_car(plan) * problem.step_h, problem.low_kwh)
    missing_kwh = problem.low_kwh - served_kwh
    short = missing_kwh > TOLERANCE / 10
    if short.any():
        low_kwh, high_kwh = (np.where(short, served_kwh, own_kwh) for own_kwh in (problem.low_kwh, problem.high_kwh))
        form = form_of(problem, low_kwh, high_kwh)
        notes.append(_shortfall_note(problem, missing_kwh.sum(), short.sum()))
    return Feasible(form._replace(low_kw=served_kwh / problem.step_h * (1 - _SLACK)), plan, tuple(notes))


def _shortfall_note(problem: Problem, missing_kwh: float, cars: int) -> str:
    fault = (
        f"cannot cover every car's minimum: {counted(cars, 'car misses', 'cars miss')} {missing_kwh:,.2f} kWh in all, "
        "shared in proportion to need as far as their stays allow."
    )
    if problem.changing_limit_kw is not None:  # a replayed day, reopened
        return f"The limit {fault}"
    return (
        f"The {problem.limit_kw:,.10g} kW limit {fault} "
        f"The smallest limit that would do is {smallest_limit_kw(problem):,.1f} kW."
    )


def base_overload_notes(problem: Problem, limit_kw: float) -> list[str]:
    over_kw = problem.idle_kw - limit_kw
    if over_kw.max() <= 0:
        return []
    return [
        f"Base load {'alone' if problem.solar_kw is None else 'less solar'} is over the {limit_kw:,.10g} kW limit for "
        f"{(over_kw > 0).sum() * problem.step_h:g} h, by up to {over_kw.max():,.1f} kW. No car charges then."
    ]


def fair_shares(form: Form) -> np.ndarray:
    """A plan that serves as much of the minimums as the limit allows, with the served shares as equal as can be.

    Servable energies form a polymatroid. There, minimising sum((2 low - served)² / low) both maximises the total
    and equalises served / low lexicographically (Fujishige, 1980).
    """
    low_kw, cars = form.low_kw, len(form.low_kw)
    slope = np.concatenate([np.zeros(len(form.cap_kw)), np.full(cars, -2.0), np.zeros(len(form.base_kw))])
    up_to_minimum = form._replace(low_kw=np.zeros(cars), high_kw=low_kw)
    return minimise(up_to_minimum, slope, 1 / np.maximum(low_kw, 1e-9), 0.0, 1e-11 * (1 + low_kw.sum())).plan


def smallest_limit_kw(problem: Problem) -> float:
    """The lowest limit under which every car gets its minimum, rounded up to 0.1 kW.

    With fixed energies, the flattest plan also has the lowest peak. Slots in which no car charges do not count.
    """
    form = form_of(problem, problem.low_kwh, problem.low_kwh)
    form = form._replace(cap_kw=problem.cap_kw, room_kw=np.full(problem.clock.slots, HUGE))
    size_kw = problem.by_slot(problem.uncontrolled_kw).max() + np.ptp(problem.base_kw) + 1
    fleet_kw = problem.by_slot(minimise_weighted(form, np.array([size_kw**-2, 0, 0]), 1e-15).plan)
    peak_kw = (problem.base_kw + fleet_kw).max(where=fleet_kw > TOLERANCE, initial=0)
    return math.ceil(peak_kw * 10 - 1e-5) / 10
