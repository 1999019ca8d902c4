"""One point of the front: the best plan for a weighted sum of the objectives."""

from typing import NamedTuple

import numpy as np

from evsched.solvers.exact.gap import duality_gap
from evsched.solvers.exact.interior import minimise_weighted
from evsched.solvers.exact.sweeps import priced_sweep, sweep
from evsched.solvers.form import Form, evaluate, sum_by_slot
from evsched.solvers.kernel import HUGE, kernel

_LIMIT_BINDS = 2 * HUGE
_MOST_SWEEPS = 60
_MOST_PRICED_SWEEPS = 40
_FINEST_PRICED_GAP = 1e-6  # pricing the limit gets no closer in a useful time
_PENALTY = 0.2  # affects speed only; the certificate does not depend on it


class Optimum(NamedTuple):
    """No feasible plan has a value of `weights @ objectives` that is lower by more than `gap`."""

    plan: np.ndarray
    weights: np.ndarray
    objectives: np.ndarray
    gap: float
    limit_price: np.ndarray | float = 0.0  # each slot's multiplier for the site limit


def solve(
    form: Form, weights: np.ndarray, start: np.ndarray, tolerance: float, limit_price: np.ndarray | float = 0.0
) -> Optimum:
    """Sweep from `start`, which is overwritten, and a guess at `limit_price`. If that stalls, use interior points."""
    objectives, fleet_kw, prices = np.empty(3), np.empty(len(form.base_kw)), np.zeros(len(form.base_kw)) + limit_price
    gap = _by_sweeps(form, weights, start, fleet_kw, prices, tolerance, objectives)
    if gap == _LIMIT_BINDS and tolerance >= _FINEST_PRICED_GAP:
        gap = _by_pricing_the_limit(form, weights, start, fleet_kw, prices, tolerance)
        evaluate(form, start, fleet_kw, objectives)
    if gap <= tolerance:
        return Optimum(start, weights, objectives, gap, prices)
    return solve_by_interior_points(form, weights, tolerance)


def solve_by_interior_points(form: Form, weights: np.ndarray, tolerance: float) -> Optimum:
    # Well past the tolerance, or the plan would show a haze of tiny powers.
    plan, limit_price = minimise_weighted(form, weights, max(tolerance * 1e-4, 1e-12))
    fleet_kw, objectives = np.empty(len(form.base_kw)), np.empty(3)
    sum_by_slot(form, plan, fleet_kw)
    sweep(form, weights, plan, fleet_kw, seed=0, hold_limit=True)  # puts powers exactly on their bounds
    evaluate(form, plan, fleet_kw, objectives)
    return Optimum(plan, weights, objectives, duality_gap(form, weights, plan, fleet_kw, limit_price), limit_price)


@kernel
def _by_sweeps(
    form: Form,
    weights: np.ndarray,
    plan: np.ndarray,
    fleet_kw: np.ndarray,
    limit_price: np.ndarray,
    tolerance: float,
    objectives: np.ndarray,
) -> float:
    """Sweep heedless of the site limit. Return the gap, or `_LIMIT_BINDS`."""
    sum_by_slot(form, plan, fleet_kw)
    for price in limit_price:
        if price > 0:
            return _LIMIT_BINDS
    for number in range(_MOST_SWEEPS):
        # Flags are passed as expressions, since Numba would compile a callee again for each constant.
        progress = priced_sweep(form, weights, plan, fleet_kw, number, number < 0, limit_price, 0.0)
        # The gap costs as much as a sweep, and cannot be small while sweeps still gain much.
        if progress <= 10 * tolerance:
            if _overloaded(form, fleet_kw):
                return _LIMIT_BINDS
            gap = duality_gap(form, weights, plan, fleet_kw, limit_price)
            if gap <= tolerance:
                evaluate(form, plan, fleet_kw, objectives)
                return gap
    return HUGE


@kernel
def _by_pricing_the_limit(
    form: Form, weights: np.ndarray, plan: np.ndarray, fleet_kw: np.ndarray, limit_price: np.ndarray, tolerance: float
) -> float:
    """The method of multipliers: overloaded slots get dearer after each sweep.

    Its plans only approach the limit, so a copy of each is swept inside it, and that copy has to earn the certificate.
    """
    slots, cells = len(fleet_kw), len(plan)
    penalty = _PENALTY * _typical_curvature(form, weights, fleet_kw) / np.sqrt(len(form.first_slot))
    loose, loose_kw = plan.copy(), fleet_kw.copy()
    for number in range(_MOST_PRICED_SWEEPS):
        priced_sweep(form, weights, loose, loose_kw, number, number < 0, limit_price, penalty)
        for slot in range(slots):
            limit_price[slot] = max(limit_price[slot] + penalty * (loose_kw[slot] - form.room_kw[slot]), 0.0)
            fleet_kw[slot] = loose_kw[slot]
        for cell in range(cells):
            plan[cell] = loose[cell]
        priced_sweep(form, weights, plan, fleet_kw, number + _MOST_PRICED_SWEEPS, number >= 0, limit_price, 0.0)
        if not _overloaded(form, fleet_kw):
            gap = duality_gap(form, weights, plan, fleet_kw, limit_price)
            if gap <= tolerance:
                return gap
    return HUGE


@kernel
def _typical_curvature(form: Form, weights: np.ndarray, fleet_kw: np.ndarray) -> float:
    """How much marginal costs differ between slots, for each kW that a car can move."""
    slots = len(fleet_kw)
    load_kw = cost = load_spread_kw = cost_spread = slopes = caps_kw = 0.0
    for slot in range(slots):
        load_kw += (form.base_kw[slot] + fleet_kw[slot]) / slots
        cost += form.cost_per_kw[slot] / slots
    for slot in range(slots):
        load_spread_kw += abs(form.base_kw[slot] + fleet_kw[slot] - load_kw) / slots
        cost_spread += abs(form.cost_per_kw[slot] - cost) / slots
    for cell in range(len(form.cap_kw)):
        slopes += form.satisfaction_per_kw[cell]
        caps_kw += form.cap_kw[cell]
    spread = 2 * weights[0] / slots * load_spread_kw + weights[1] * cost_spread
    return (spread * len(form.cap_kw) + weights[2] * slopes) / max(caps_kw, 1e-9)


@kernel
def _overloaded(form: Form, fleet_kw: np.ndarray) -> bool:
    over = False
    for slot in range(len(fleet_kw)):
        over |= fleet_kw[slot] > form.room_kw[slot] * (1 + 1e-13) + 1e-9
    return over
