"""A plan's certificate: a value that no feasible plan can beat.

Replace the variance by a tangent near the plan, and the limits, the kink and the peaks by their prices. That never
overstates a feasible plan's value, and it leaves each battery a linear programme of its own (the Frank-Wolfe bound).
"""

import numpy as np

from evsched.solvers.kernel import HUGE, larger, part, signed, unsigned
from evsched.solvers.site.batteries import Batteries, stay
from evsched.solvers.site.limits import FEEDER
from evsched.solvers.site.measure import window_mean
from evsched.solvers.site.site import Choices, Site
from evsched.solvers.sweeps.prices import Prices
from evsched.solvers.sweeps.response import State


@part
def lower_bound(site: Site, choices: Choices, weights: np.ndarray, state: State) -> float:
    """Any plan and any prices within their ranges give a true bound, on the aims as `evaluate` counts them."""
    batteries, limits, slot_cost, cost = site.batteries, site.limits, state.peak_price, state.cost
    bound = _slot_costs(site, weights, state.prices, slot_cost)
    for battery in range(len(batteries.low_kw)):
        _, slot, count = stay(batteries, battery)
        for k in range(count):
            cost[k] = slot_cost[slot + k]
        for entry in range(limits.offsets[battery] + 1, limits.offsets[battery + 1]):
            line, share = unsigned(limits.line[entry]), limits.share[entry]
            for k in range(count):
                cost[k] += share * state.prices.line[line, slot + k]
        if batteries.two_way[battery]:
            bound += _least_two_way(batteries, choices, weights, state, battery)
        else:
            bound += _least_one_way(batteries, choices, weights[2], state, battery)
    return bound


@part
def _least_one_way(batteries: Batteries, choices: Choices, weight: float, state: State, battery: int) -> float:
    """The cheapest cells are filled first, up to some marginal cost."""
    (cell, _, count), cost, width = stay(batteries, battery), state.cost, state.flows.highest
    low, high = batteries.low_kw[battery], batteries.high_kw[battery]
    total = forced = costs = free = 0.0
    dearest = -HUGE  # of the cells in use
    for k in range(count):
        power, least, most = state.plan[cell + k], choices.lowest_kw[cell + k], choices.highest_kw[cell + k]
        cost[k] -= weight * batteries.satisfaction_slope[cell + k]
        width[k], between = most - least, (power - least) * (most - power)
        total, forced, costs, free = total + power, forced + least, costs + between * cost[k], free + between
        dearest = larger(dearest, cost[k] if power > least else -HUGE)
    at_a_bound = dearest > -HUGE and not low + 1e-7 < total < high - 1e-7
    guess = (costs / free if free > 0 else dearest) if at_a_bound else 0.0
    level = _greedy_level(cost, width, count, low - forced, high - forced, guess)
    value = level * (low if level > 0 else high)
    for k in range(count):
        value += (cost[k] - level) * choices.lowest_kw[cell + k] + min(cost[k] - level, 0.0) * width[k]
    return value


@part
def _least_two_way(batteries: Batteries, choices: Choices, weights: np.ndarray, state: State, battery: int) -> float:
    """Dynamic programming. The least cost of each level is convex, so it is held as a sorted list of its slopes.

    It is `value` at `level`, and rises from there to `top` by the `offers[first:end]`, each over its length.
    """
    (cell, _, count), offers, lengths = stay(batteries, battery), state.flows.ideal, state.flows.taken
    trip, wear = batteries.round_trip[battery], weights[1] * batteries.wear_per_kw[battery]
    uncounted, floor_kw = state.prices.wait[battery], min(batteries.floor_kw[battery], 0.0)
    value, ceiling_kw = -weights[2] * uncounted * batteries.wait_room[battery], batteries.ceiling_kw[battery]
    level, top, first, end = 0.0, 0.0, signed(0), signed(0)
    for k in range(count):
        worth = weights[2] * (batteries.satisfaction_slope[cell + k] - uncounted * batteries.wait_slope[cell + k])
        least, most, cost = choices.lowest_kw[cell + k], choices.highest_kw[cell + k], state.cost[k]
        sell, buy = trip * (cost - wear) - worth, cost - worth
        value += sell * min(least, 0.0) / trip + buy * max(least, 0.0)
        level, top = level + min(least, least / trip), top + min(most, most / trip)
        end = _insert(offers, lengths, first, end, sell, (min(most, 0.0) - min(least, 0.0)) / trip)
        end = _insert(offers, lengths, first, end, buy, max(most, 0.0) - max(least, 0.0))
        if least < 0 and most <= 0:
            floor_kw = batteries.floor_kw[battery]
        if k + unsigned(1) == count:
            floor_kw, ceiling_kw = max(batteries.low_kw[battery], floor_kw), batteries.high_kw[battery]
        while top > ceiling_kw and end > first:  # the dearest offers do not fit
            dropped = min(lengths[end - 1], top - ceiling_kw)
            lengths[end - 1] -= dropped
            top, end = (ceiling_kw, end) if lengths[end - 1] > 0 else (top - dropped, end - 1)
        while level < floor_kw and first < end:  # the cheapest have to be taken
            bought = min(lengths[first], floor_kw - level)
            value += offers[first] * bought
            lengths[first] -= bought
            level, first = (floor_kw, first) if lengths[first] > 0 else (level + bought, first + 1)
    for place in range(first, end):
        value += min(offers[place], 0.0) * lengths[place]
    return value


@part
def _insert(offers: np.ndarray, lengths: np.ndarray, first: int, end: int, offer: float, length: float) -> int:
    if length <= 0:
        return end
    place = end
    while place > first and offers[unsigned(place - 1)] > offer:
        here, before = unsigned(place), unsigned(place - 1)
        offers[here], lengths[here] = offers[before], lengths[before]
        place -= 1
    offers[place], lengths[place] = offer, length
    return end + 1


@part
def _slot_costs(site: Site, weights: np.ndarray, prices: Prices, cost: np.ndarray) -> float:
    """Write what a kW on the feeder costs in each slot, and return the constant that goes with these costs."""
    meter, limits, draw_kw = site.meter, site.limits, prices.variance_at_kw
    idle_kw, edges, horizon = meter.idle_kw, meter.window_edges, meter.horizon_slots
    mean_kw = constant = 0.0
    for t in range(len(idle_kw)):
        mean_kw += draw_kw[t] / horizon
        constant -= weights[0] * draw_kw[t] ** 2 / horizon
    constant += weights[0] * mean_kw**2
    for t in range(len(idle_kw)):
        forgone = weights[1] * (meter.import_per_kw[t] - meter.export_per_kw[t])
        cost[t] = 2 * weights[0] / horizon * (idle_kw[t] - meter.horizon_mean_kw + draw_kw[t] - mean_kw)
        cost[t] += weights[1] * meter.import_per_kw[t] + prices.kink[t] + prices.line[FEEDER, t]
        constant += prices.kink[t] * idle_kw[t] + forgone * min(idle_kw[t], 0.0)
    for line in range(len(prices.line)):
        for t in range(len(idle_kw)):
            price = prices.line[line, t]
            constant -= price * (limits.room_kw[line, t] if price > 0 else limits.least_kw[line, t])
    for peak in range(len(meter.peak_price)):
        floor_kw = idle_billed_kw = meter.peak_floor_kw[peak]
        for entry in range(meter.peak_offsets[peak], meter.peak_offsets[peak + 1]):
            window, price = meter.peak_windows[entry], prices.window[entry]
            idle = window_mean(edges, window, idle_kw)
            idle_billed_kw = max(idle_billed_kw, idle)
            constant += price * (idle - floor_kw)
            for t in range(edges[window], edges[window + 1]):
                cost[t] += price / (edges[window + 1] - edges[window])
        constant -= weights[1] * meter.peak_price[peak] * (idle_billed_kw - floor_kw)
    return constant


@part
def _greedy_level(cost: np.ndarray, width: np.ndarray, count: int, low: float, high: float, level: float) -> float:
    """The cost of the last cell that a cheapest-first fill uses, found by walking from a guess."""
    for _ in range(int(count) + 2):
        cheaper = no_dearer = 0.0
        below, minus_above = (0.0 if level > 0 else -HUGE), (0.0 if level < 0 else -HUGE)
        for k in range(count):
            cheaper += width[k] if cost[k] < level else 0.0
            no_dearer += width[k] if cost[k] <= level else 0.0
            below = larger(below, cost[k] if cost[k] < level else -HUGE)
            minus_above = larger(minus_above, -cost[k] if cost[k] > level else -HUGE)
        if no_dearer < (low if level >= 0 else high) - 1e-9 and minus_above > -HUGE:
            level = -minus_above
        elif cheaper > (high if level <= 0 else low) + 1e-9 and below > -HUGE:
            level = below
        else:
            break
    return level
