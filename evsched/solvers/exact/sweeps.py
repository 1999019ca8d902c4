"""Best-response sweeps: each car in turn takes its best schedule, given everybody else's load."""

import numpy as np

from evsched.solvers.form import Form, window
from evsched.solvers.kernel import HUGE, inlined, kernel


def sweep(
    form: Form, weights: np.ndarray, plan: np.ndarray, fleet_kw: np.ndarray, seed: int, hold_limit: bool
) -> float:
    """Improve `plan` and its slot sums in place, for the weighted objectives. Return a lower bound on the gain.

    With `hold_limit`, a car may use only the room that the others leave, so a feasible plan stays feasible.
    """
    unread_price = fleet_kw  # with no penalty, any array of slots will do
    return priced_sweep(form, weights, plan, fleet_kw, seed, hold_limit, unread_price, 0.0)


@kernel
def priced_sweep(
    form: Form,
    weights: np.ndarray,
    plan: np.ndarray,
    fleet_kw: np.ndarray,
    seed: int,
    hold_limit: bool,
    limit_price: np.ndarray,
    penalty: float,
) -> float:
    """With a `penalty` above zero, a slot also costs `max(0, limit_price + penalty * overload)`."""
    slots = len(fleet_kw)
    flattening = 2 * weights[0] / slots
    curvature = flattening + penalty
    # Marginal costs are divided by the curvature, which turns them into steps in kW.
    push, pull = flattening / curvature, weights[2] / curvature
    bias_kw, free_kw, ideal_kw, cap_kw = np.empty(slots), np.empty(slots), np.empty(slots), np.empty(slots)
    mean_kw = moved = 0.0
    for slot in range(slots):
        bias_kw[slot] = push * form.base_kw[slot] + weights[1] / curvature * form.cost_per_kw[slot]
        free_kw[slot] = form.room_kw[slot] - limit_price[slot] / penalty if penalty > 0 else HUGE
        mean_kw += (form.base_kw[slot] + fleet_kw[slot]) / slots
    for car in shuffled(len(form.first_slot), seed):
        cell, slot, count = window(form, car)
        before = shifts = free = 0.0
        for k in range(count):
            power, cap = plan[cell + k], form.cap_kw[cell + k]
            over_kw = max(fleet_kw[slot + k] - free_kw[slot + k], 0.0)
            shift = push * (fleet_kw[slot + k] - mean_kw) + (1 - push) * over_kw
            shift += bias_kw[slot + k] - pull * form.satisfaction_per_kw[cell + k]
            ideal_kw[k], cap_kw[k] = power - shift, cap
            between = 1.0 if (power > 0) & (power < cap) else 0.0
            before += power
            shifts += between * shift
            free += between
        low, high = form.low_kw[car], form.high_kw[car]
        if hold_limit:
            reach = 0.0
            for k in range(count):
                cap_kw[k] = max(0.0, min(cap_kw[k], form.room_kw[slot + k] - fleet_kw[slot + k] + plan[cell + k]))
                reach += cap_kw[k]
            if reach < low - 1e-7:  # this car cannot give way to an overload, so others must
                continue
        # If the same cells stay between their bounds, this guess is already the answer.
        guess = shifts / free if free > 0 and not low + 1e-7 < before < high - 1e-7 else 0.0
        level = _level(ideal_kw, cap_kw, count, low, high, guess)
        after = 0.0
        for k in range(count):
            power = min(max(ideal_kw[k] + level, 0.0), cap_kw[k])
            change = power - plan[cell + k]
            plan[cell + k] = power
            fleet_kw[slot + k] += change
            after += power
            moved += change * change
        mean_kw += (after - before) / slots
    return moved * curvature / 2


@inlined
def _level(ideal: np.ndarray, cap: np.ndarray, count: int, low: float, high: float, level: float) -> float:
    """The multiplier that projects `ideal` onto 0..`cap` with a sum in `low`..`high`, by safeguarded Newton."""
    left, right = -HUGE, HUGE
    for _ in range(4000):
        total = free = 0.0
        for k in range(count):
            power = ideal[k] + level
            total += min(max(power, 0.0), cap[k])
            free += 1.0 if (power > 0) & (power < cap[k]) else 0.0
        target = low if level > 0 else high if level < 0 else min(max(total, low), high)
        miss = target - total
        if abs(miss) <= 1e-10 + 1e-15 * abs(level) * free:
            break
        if miss > 0:
            left = level
        else:
            right = level
        step = miss / max(free, 1.0)
        if free == 0:  # flat here: go on to where the next cell starts to move
            nearest = HUGE
            for k in range(count):
                distance = -(ideal[k] + level) if miss > 0 else ideal[k] + level - cap[k]
                nearest = min(nearest, distance if (distance >= 0) & (cap[k] > 0) else HUGE)
            if nearest < HUGE:
                step += nearest if miss > 0 else -nearest
            elif level * miss < 0:
                step = -level
            else:
                break
        following = level + step
        if following * level < 0 and left < 0 < right and low < high:
            following = 0.0
        elif not left < following < right:
            following = (left + right) / 2
            if left == -HUGE or right == HUGE or not left < following < right:
                break
        level = following
    return level


@kernel
def shuffled(count: int, seed: int) -> np.ndarray:
    """A permutation that depends on `seed` alone."""
    order = np.empty(count, np.int64)
    state = np.uint64(seed)
    for index in range(count):
        state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        other = ((state >> np.uint64(32)) * np.uint64(index + 1)) >> np.uint64(32)
        order[index] = order[other]
        order[other] = index
    return order
