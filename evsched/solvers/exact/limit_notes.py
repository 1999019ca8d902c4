"""What a user is told when the limits cannot be held, or cannot serve every car."""

import numpy as np

from evsched.model.feasibility import TOLERANCE
from evsched.model.objectives import load_kw
from evsched.model.problem import Problem
from evsched.solvers.exact.limit import Anchored, servable
from evsched.solvers.exact.smallest_limit import smallest_rise_kw
from evsched.solvers.site.limits import FEEDER
from evsched.solvers.site.measure import draw_on_lines
from evsched.solvers.site.site import site_of
from evsched.solvers.watch import Watch
from evsched.words import counted, listed, rounded

_FULL_KW = 1e-3


def limit_notes(problem: Problem, found: Anchored, weights: np.ndarray, watch: Watch) -> tuple[str, ...]:
    return (*_overload_notes(problem, found), *_shortfall_notes(problem, found, weights, watch))


def _overload_notes(problem: Problem, found: Anchored) -> list[str]:
    over_kw = problem.idle_kw - problem.slot_limit_kw
    if over_kw.max() <= 0:
        return []
    note = (
        f"Base load {'alone' if problem.solar_kw is None else 'less solar'} is over the {problem.limit_in_words} for "
        f"{(over_kw > 0).sum() * problem.step_h:g} h, by up to {rounded(over_kw.max())} kW. No car charges then."
    )
    left_kw = (over_kw + found.site.limits.room_kw[FEEDER])[over_kw > 0]
    if left_kw.max() < TOLERANCE < over_kw.max():
        note += " Discharge brings the load down to the limit."
    elif (left_kw < over_kw[over_kw > 0] - TOLERANCE).any():
        note += f" Discharge cuts the overload to at most {left_kw.max():,.1f} kW."
    return [note]


def _shortfall_notes(problem: Problem, found: Anchored, weights: np.ndarray, watch: Watch) -> list[str]:
    missing_kwh = problem.low_kwh - found.low_kwh
    if not missing_kwh.any():
        return []
    has_minimum, lines = found.site.batteries.least_kw.any(), _bottlenecks(found, missing_kwh > 0)
    site_binds = problem.room_kw is not None and (FEEDER in lines or not len(problem.wiring))
    names = [f"the {problem.limit_in_words}"] if site_binds else []
    names += problem.wiring.in_words(lines[lines != FEEDER] - 1)
    note = (
        f"T{(listed(names) or 'the wiring')[1:]} cannot cover every car's minimum"
        f"{' in any plan found with the minimum power' if has_minimum else ''}: "
        f"{counted((missing_kwh > 0).sum(), 'car misses', 'cars miss')} "
        f"{rounded(missing_kwh.sum(), 2)} kWh in all, shared in "
        f"proportion to need as far as their stays{' and chargers' if has_minimum else ''} allow."
    )
    enough = problem.uncontrolled_kw
    if len(problem.wiring):
        if problem.room_kw is None:
            return [note]
        unlimited = site_of(problem, limit_kw=np.full(problem.clock.slots, np.inf))
        if unlimited.batteries.missing(enough := servable(unlimited, weights).plan).any():
            return [note + " A higher site limit alone would not do." * site_binds]
    ample_kw = load_kw(problem, enough)
    smallest = f"smallest {{}}{' found' if found.site.obstacles() else ''} that would do is {{:,.1f}} kW."
    if problem.changing_limit_kw is None and problem.limit_kw is not None:
        enough_kw = smallest_rise_kw(problem, np.zeros(problem.clock.slots), problem.limit_kw, ample_kw, weights, watch)
        return [f"{note} The {smallest.format('limit', enough_kw)}"]
    enough_kw = smallest_rise_kw(problem, problem.slot_limit_kw, 0.0, ample_kw, weights, watch)
    return [f"{note} The {smallest.format('rise in the limit at all times', enough_kw)}"]


def _bottlenecks(found: Anchored, short: np.ndarray) -> np.ndarray:
    """The lines that keep a car which goes short from drawing more, those that do so most often first."""
    (batteries, _, limits), plan = found.site, found.plan
    cells = np.flatnonzero(np.isin(batteries.owner, np.flatnonzero(short)) & (plan < batteries.charge_kw - _FULL_KW))
    step_kw = np.maximum(batteries.least_kw[cells] * (plan[cells] == 0), _FULL_KW)
    left_kw, slot = limits.room_kw - draw_on_lines(found.site, plan), batteries.slot[cells]
    at, entry = limits.on_lines(batteries.owner[cells])
    full = left_kw[limits.line[entry], slot[at]] < limits.share[entry] * step_kw[at]
    counts = np.bincount(limits.line[entry[full]], minlength=len(left_kw))
    counts[FEEDER] = (left_kw[FEEDER, slot] < step_kw).sum()
    return np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
