"""An interior-point method (Mehrotra's) on the network's equations.

Sweeps are quicker, but crawl when cars have to swap slots with each other: under a site limit, and for the flattest
plan. This takes 10 to 40 steps whatever the case.
"""

from typing import NamedTuple

import numpy as np

from evsched.solvers.exact import network
from evsched.solvers.form import Form, window
from evsched.solvers.kernel import kernel

_FIXED_KW = 1e-9
_MOST_STEPS = 150


class Interior(NamedTuple):
    plan: np.ndarray
    limit_price: np.ndarray


def minimise_weighted(form: Form, weights: np.ndarray, tolerance: float) -> Interior:
    """The best plan for the weighted objectives, within the site limit."""
    cars = len(form.first_slot)
    slope = np.concatenate([-weights[2] * form.satisfaction_per_kw, np.zeros(cars), weights[1] * form.cost_per_kw])
    return minimise(form, slope, np.zeros(cars), 2 * weights[0] / len(form.base_kw), tolerance)


def minimise(form: Form, slope: np.ndarray, car_curvature: np.ndarray, curvature: float, tolerance: float) -> Interior:
    """Minimise slope . (cells, car sums, slot sums) + car_curvature . car sums² / 2 + curvature |load - mean|² / 2."""
    starts, counts = form.offsets[:-1].astype(int), np.diff(form.offsets).astype(int)
    cell_slot = np.arange(len(form.cap_kw)) + np.repeat(form.first_slot.astype(int) - starts, counts)
    slots = len(form.base_kw)
    reach_kw = np.add.reduceat(form.cap_kw, starts)
    # Cars with no freedom are pinned, since the method needs room on both sides of a variable.
    high_kw = np.minimum(form.high_kw, reach_kw)
    full = form.low_kw >= reach_kw - _FIXED_KW
    idle = high_kw <= _FIXED_KW
    low_kw = np.where(full, reach_kw, form.low_kw)
    low_kw[idle] = high_kw[idle] = 0
    cell_low, cell_high = form.cap_kw * np.repeat(full & ~idle, counts), form.cap_kw * np.repeat(~idle, counts)
    slot_low, slot_high = np.bincount(cell_slot, cell_low, slots), np.bincount(cell_slot, cell_high, slots)
    # The cells imply a slot's own bounds, so those are set where they cannot bind.
    margin = slot_high - slot_low
    limited = (form.room_kw < slot_high) & (margin > _FIXED_KW)
    slot_high = np.where(limited, np.maximum(form.room_kw, slot_low), slot_high + margin)
    lower, upper = (
        np.concatenate([cell_low, low_kw, slot_low - margin]),
        np.concatenate([cell_high, high_kw, slot_high]),
    )

    if (cell_high - cell_low <= _FIXED_KW).all():
        return Interior(cell_low, np.zeros(slots))

    share = ((low_kw + high_kw) / 2 / np.maximum(reach_kw, _FIXED_KW)).clip(0.1, 0.9)
    plan = cell_low + (cell_high - cell_low) * np.repeat(share, counts)
    fleet_kw = np.clip(np.bincount(cell_slot, plan, slots), None, slot_high - 0.1 * (slot_high - slot_low + margin))
    value = np.concatenate([plan, (low_kw + high_kw) / 2, fleet_kw])
    del cell_slot, cell_low, cell_high, plan
    force = curvature * np.ptp(form.base_kw + fleet_kw) + np.abs(slope).mean() + np.abs(slope[-slots:]).max() or 1.0
    limit_price = iterate(form, slope, car_curvature, curvature, value, lower, upper, force, tolerance)
    return Interior(value[: len(form.cap_kw)].clip(0, form.cap_kw), np.where(limited, limit_price, 0))


@kernel
def iterate(
    form: Form,
    slope: np.ndarray,
    car_curvature: np.ndarray,
    curvature: float,
    value: np.ndarray,
    below: np.ndarray,
    above: np.ndarray,
    force: float,
    tolerance: float,
) -> np.ndarray:
    """Move `value` to the optimum, and return the multipliers of the slots' upper bounds.

    `below` and `above` come in as bounds and become the distances to them. A fixed variable has no multipliers.
    """
    size, cars, slots = len(value), len(form.first_slot), len(form.base_kw)
    cells = size - cars - slots
    push_up, push_down = np.zeros(size), np.zeros(size)
    give, step, trial, imbalance = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    price, price_step, residual = np.zeros(cars + slots), np.empty(cars + slots), np.empty(cars + slots)
    car_inverse, matrix = np.empty(cars), np.empty((slots, slots))
    bounds, typical_kw = 1e-9, 0.0
    for j in range(cells):
        typical_kw += form.cap_kw[j] / cells
    for j in range(size):
        if above[j] - below[j] > _FIXED_KW:
            below[j], above[j] = value[j] - below[j], above[j] - value[j]
            start = 0.1 * force * typical_kw
            push_up[j], push_down[j] = start / below[j], start / above[j]
            bounds += 2
        else:
            below[j] = above[j] = 1.0
    left = 1.0  # the share of the first point's infeasibility that remains
    for _ in range(_MOST_STEPS):
        _residuals(form, slope, car_curvature, curvature, value, price, imbalance, residual)
        gap = 0.0
        for j in range(size):
            gap += below[j] * push_up[j] + above[j] * push_down[j]
            give[j] = push_up[j] / below[j] + push_down[j] / above[j]
            trial[j] = imbalance[j]
        off_kw = 0.0
        for row in range(cars + slots):
            off_kw = max(off_kw, abs(residual[row]) - 1e-13 * abs(value[cells + row]))
        if gap <= tolerance and left < 1e-9 and off_kw < 1e-8:
            break
        for car in range(cars):
            give[cells + car] += car_curvature[car]
        for slot in range(slots):
            give[cells + cars + slot] += curvature
        for j in range(size):
            give[j] = 1 / give[j] if push_up[j] > 0 else 0.0
        network.factor(form, give, car_inverse, matrix)

        # Predict with a plain Newton step, and see how far the gap would fall.
        network.solve(form, curvature, give, car_inverse, matrix, residual, trial, price_step)
        worst, second_order = 1.0, 0.0
        for j in range(size):
            down, up = trial[j] / below[j], trial[j] / above[j]
            worst = max(worst, max(max(-down, 1 + down), max(up, 1 - up)))
            second_order += trial[j] * (push_down[j] * (1 - up) - push_up[j] * (1 + down))
        predicted = (1 - 1 / worst) + second_order / (gap * worst**2)
        # Aiming far below the tolerance would only magnify rounding errors.
        centre = max(gap * min(max(predicted, 0.01), 1.0) ** 3, tolerance / 4) / bounds

        # Correct toward the central path. A short prediction says little about the curvature ahead.
        trust = 1.0 if worst < 4 else 1 / worst
        for j in range(size):
            up_target, down_target = _targets(centre, trust, trial[j], below[j], above[j], push_up[j], push_down[j])
            step[j] = imbalance[j] + up_target / below[j] - down_target / above[j]
        network.solve(form, curvature, give, car_inverse, matrix, residual, step, price_step)
        worst = 0.0
        for j in range(size):
            up_target, down_target = _targets(centre, trust, trial[j], below[j], above[j], push_up[j], push_down[j])
            free = push_up[j] > 0
            # Reused for the multipliers' steps, as shares of their size.
            trial[j] = (up_target / push_up[j] - step[j]) / below[j] - 1 if free else 0.0
            imbalance[j] = (down_target / push_down[j] + step[j]) / above[j] - 1 if free else 0.0
            worst = max(worst, max(max(-step[j] / below[j], step[j] / above[j]), max(-trial[j], -imbalance[j])))
        length = 0.995 / max(worst, 0.995)
        for j in range(size):
            value[j] += length * step[j]
            below[j] += length * step[j]
            above[j] -= length * step[j]
            push_up[j] *= 1 + length * trial[j]
            push_down[j] *= 1 + length * imbalance[j]
        for row in range(cars + slots):
            price[row] += length * price_step[row]
        left *= 1 - length
    return push_down[cells + cars :]


@kernel
def _targets(
    centre: float, trust: float, trial: float, below: float, above: float, push_up: float, push_down: float
) -> tuple[float, float]:
    """What distance times multiplier should become at each bound, less the predictor's second-order error."""
    return (
        centre + trust * trial * push_up * (1 + trial / below),
        centre - trust * trial * push_down * (1 - trial / above),
    )


@kernel
def _residuals(
    form: Form,
    slope: np.ndarray,
    car_curvature: np.ndarray,
    curvature: float,
    value: np.ndarray,
    price: np.ndarray,
    imbalance: np.ndarray,
    residual: np.ndarray,
) -> None:
    """Write minus the Lagrangian's gradient, without the bounds, and by how much each row's sum is off."""
    cells, cars, slots = len(form.cap_kw), len(form.first_slot), len(form.base_kw)
    sums, first_row = cells + cars, np.uint64(cars)
    mean_kw = 0.0
    for t in range(slots):
        mean_kw += (form.base_kw[t] + value[sums + t]) / slots
    for t in range(slots):
        flattening = curvature * (form.base_kw[t] + value[sums + t] - mean_kw)
        imbalance[sums + t] = -slope[sums + t] - flattening - price[cars + t]
        residual[cars + t] = -value[sums + t]
    for car in range(cars):
        cell, slot, count = window(form, car)
        total = 0.0
        for k in range(count):
            imbalance[cell + k] = price[car] + price[first_row + slot + k] - slope[cell + k]
            residual[first_row + slot + k] += value[cell + k]
            total += value[cell + k]
        imbalance[cells + car] = -slope[cells + car] - car_curvature[car] * value[cells + car] - price[car]
        residual[car] = total - value[cells + car]
