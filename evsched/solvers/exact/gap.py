"""A plan's certificate: how much better any feasible plan could be."""

import numpy as np

from evsched.solvers.form import Form, window
from evsched.solvers.kernel import HUGE, inlined, kernel


@kernel
def duality_gap(
    form: Form, weights: np.ndarray, plan: np.ndarray, fleet_kw: np.ndarray, limit_price: np.ndarray
) -> float:
    """The Frank-Wolfe gap: what a greedy fill of each car would gain at today's marginal costs.

    Any `limit_price` of zero or more, a slot's multiplier for the site limit, gives a valid bound.
    """
    slots = len(fleet_kw)
    slot_cost, cost = np.empty(slots), np.empty(slots)
    mean_kw = gap = 0.0
    for slot in range(slots):
        mean_kw += (form.base_kw[slot] + fleet_kw[slot]) / slots
    for slot in range(slots):
        flattening = 2 * weights[0] / slots * (form.base_kw[slot] + fleet_kw[slot] - mean_kw)
        slot_cost[slot] = flattening + weights[1] * form.cost_per_kw[slot] + limit_price[slot]
        if limit_price[slot] > 0:
            gap += limit_price[slot] * (form.room_kw[slot] - fleet_kw[slot])
    for car in range(len(form.first_slot)):
        cell, slot, count = window(form, car)
        total = costs = free = 0.0
        for k in range(count):
            cost[k] = slot_cost[slot + k] - weights[2] * form.satisfaction_per_kw[cell + k]
            between = plan[cell + k] * (form.cap_kw[cell + k] - plan[cell + k])
            total += plan[cell + k]
            costs += between * cost[k]
            free += between
        low, high = form.low_kw[car], form.high_kw[car]
        guess = costs / free if free > 0 and not low + 1e-7 < total < high - 1e-7 else 0.0
        level = _greedy_level(cost, form.cap_kw, cell, count, low, high, guess)
        gap += level * (total - (low if level > 0 else high))
        for k in range(count):
            extra = cost[k] - level
            gap += extra * (plan[cell + k] - (form.cap_kw[cell + k] if extra < 0 else 0.0))
    return max(gap, 0.0)


@inlined
def _greedy_level(
    cost: np.ndarray, cap: np.ndarray, cell: int, count: int, low: float, high: float, level: float
) -> float:
    """The cost of the last cell that a cheapest-first fill uses, found by walking from a guess."""
    for _ in range(int(count) + 2):
        cheaper = no_dearer = 0.0
        below, above = (0.0 if level > 0 else -HUGE), (0.0 if level < 0 else HUGE)
        for k in range(count):
            cheaper += cap[cell + k] if cost[k] < level else 0.0
            no_dearer += cap[cell + k] if cost[k] <= level else 0.0
            below = max(below, cost[k] if cost[k] < level else -HUGE)
            above = min(above, cost[k] if cost[k] > level else HUGE)
        if no_dearer < (low if level >= 0 else high) - 1e-9 and above < HUGE:
            level = above
        elif cheaper > (high if level <= 0 else low) + 1e-9 and below > -HUGE:
            level = below
        else:
            break
    return level
