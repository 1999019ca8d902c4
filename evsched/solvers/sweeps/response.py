"""Sweeps: each battery in turn takes its best schedule, given everybody else's load and the prices.

That schedule is one step down the marginal costs, of length 1 / curvature, projected on what the battery can take.
"""

from typing import NamedTuple

import numpy as np

from evsched.solvers.kernel import HUGE, larger, part, unsigned
from evsched.solvers.site.batteries import Batteries, stay
from evsched.solvers.site.limits import FEEDER
from evsched.solvers.site.measure import add_to_lines
from evsched.solvers.site.site import Choices, Site
from evsched.solvers.sweeps import waits
from evsched.solvers.sweeps.prices import Prices, kink_price, line_price, priced_draw_kw, reprice_bill, reprice_lines
from evsched.solvers.sweeps.projection import Flows, project

_LONGEST_STEP_KW = 1e7
_LEAST_STIFFNESS = 0.3  # of the lines' penalty, for a battery whose lines do not bind yet


class State(NamedTuple):
    """What the sweeps change, and their scratch space."""

    plan: np.ndarray
    line_kw: np.ndarray
    prices: Prices
    peak_price: np.ndarray  # by slot: the demand peaks cost max(0, this + penalty x draw)
    window_kw: np.ndarray
    cost: np.ndarray  # by cell of one battery
    flows: Flows
    blocks: np.ndarray  # what a sweep visits: a first battery and an end in each row
    order: np.ndarray  # of the blocks
    line_weight: np.ndarray  # each line's penalty, as a multiple of `Manner.on_lines`


class Manner(NamedTuple):
    """The penalties on the lines and on the bill, where 0 leaves those prices out, and the variance's firmness.

    With `hold`, the prices stay as they are, and a battery may use only the room that the others leave. A feasible plan
    then stays feasible, and an overloaded line is relieved by whoever can give way.
    """

    on_lines: float
    on_bill: float
    firmness: float
    hold: bool


@part
def sweep(
    site: Site,
    choices: Choices,
    weights: np.ndarray,
    state: State,
    manner: Manner,
    turns: tuple[int, int],
    enough: float,
) -> tuple[int, float, int]:
    """Sweep once for each number in the range `turns`, or until one gains no more than `enough`.

    Return the next number, a lower bound on the last sweep's gain, and how many batteries found no schedule in it.
    """
    batteries, meter, limits = site
    turn, gain, stuck, firmness, draw_kw = turns[0], HUGE, 0, manner.firmness, state.line_kw[FEEDER]
    while True:
        if manner.on_lines > 0 and turn > turns[0]:
            reprice_lines(limits, state.prices, state.line_kw, manner.on_lines, state.line_weight)
        if manner.on_bill > 0:
            keep = manner.hold or turn == turns[0]
            reprice_bill(
                meter, state.prices, state.line_kw, weights[1], manner.on_bill, keep, state.window_kw, state.peak_price
            )
        if turn == turns[1] or gain <= enough:
            return turn, gain, stuck
        mean_kw, gain, stuck = meter.horizon_mean_kw, 0.0, 0
        for t in range(len(draw_kw)):
            mean_kw += priced_draw_kw(state.prices, t, firmness, draw_kw[t]) / meter.horizon_slots
        shuffle(state.order, turn)
        for block in state.order:
            for battery in range(state.blocks[block, 0], state.blocks[block, 1]):
                curvature = _marginal_costs(site, choices, weights, state, manner, battery, mean_kw)
                if _respond(batteries, choices, weights, state, battery, curvature):
                    added_kw, squares = _adopt(site, state, battery)
                    mean_kw += firmness * added_kw / meter.horizon_slots
                    gain += curvature / 2 * squares
                else:
                    stuck += 1
        for t in range(len(draw_kw)):
            state.prices.variance_at_kw[t] = priced_draw_kw(state.prices, t, firmness, draw_kw[t])
        turn += 1


@part
def _adopt(site: Site, state: State, battery: int) -> tuple[float, float]:
    """Put `flows.taken` into the plan and onto the lines. Return the sum of the changes, and of their squares."""
    (cell, slot, count), added_kw, squares = stay(site.batteries, battery), 0.0, 0.0
    for k in range(count):
        state.cost[k] = change = state.flows.taken[k] - state.plan[cell + k]
        state.plan[cell + k] = state.flows.taken[k]
        added_kw, squares = added_kw + change, squares + change**2
    add_to_lines(site.limits, battery, slot, count, state.cost, unsigned(0), state.line_kw)
    return added_kw, squares


@part
def _marginal_costs(
    site: Site, choices: Choices, weights: np.ndarray, state: State, manner: Manner, battery: int, mean_kw: float
) -> float:
    """Write what a kW more costs in each of a battery's cells, and its range of power. Return the curvature."""
    (cell, slot, count), meter, limits = stay(site.batteries, battery), site.meter, site.limits
    cost, line_kw, lowest, highest = state.cost, state.line_kw, state.flows.lowest, state.flows.highest
    on_lines, on_bill, firmness, _ = manner
    flattening, money = 2 * weights[0] / meter.horizon_slots, weights[1]
    for k in range(count):
        load_kw = meter.idle_kw[slot + k] + priced_draw_kw(state.prices, slot + k, firmness, line_kw[FEEDER, slot + k])
        cost[k] = flattening * (load_kw - mean_kw) + money * meter.import_per_kw[slot + k]
    for k in range(count):
        lowest[k], highest[k] = choices.lowest_kw[cell + k], choices.highest_kw[cell + k]
    if on_bill > 0:
        for t in range(slot, slot + count):
            forgone = money * (meter.import_per_kw[t] - meter.export_per_kw[t])
            kink = kink_price(state.prices.kink[t], on_bill, meter.idle_kw[t] + line_kw[FEEDER, t], forgone)
            cost[t - slot] += kink + max(state.peak_price[t] + on_bill * line_kw[FEEDER, t], 0.0)
    # Beside a huge load the variance is all but flat, and so long a step would round away a battery's own kW.
    slope = abs(cost[0]) + weights[2] * site.batteries.satisfaction_slope[cell]
    on_variance = max(firmness * flattening, slope / _LONGEST_STEP_KW)
    if on_lines == 0 and not manner.hold:
        return on_variance + on_bill
    binding, stiffness = state.flows.taken, on_lines * _LEAST_STIFFNESS
    for k in range(count):
        binding[k] = 0
    for entry in range(limits.offsets[battery], limits.offsets[battery + 1]):
        line, share = unsigned(limits.line[entry]), limits.share[entry]
        penalty = on_lines * state.line_weight[line]
        if penalty > 0:
            for k in range(count):
                price = line_price(limits, state.prices, line, slot + k, penalty, line_kw[line, slot + k])
                cost[k] += share * price
                binding[k] += penalty * share**2 if price != 0 else 0.0
        if manner.hold:
            for k in range(count):
                others_kw = line_kw[line, slot + k] - share * state.plan[cell + k]
                highest[k] = max(min(highest[k], (limits.room_kw[line, slot + k] - others_kw) / share), lowest[k])
                lowest[k] = min(max(lowest[k], (limits.least_kw[line, slot + k] - others_kw) / share), highest[k])
    for k in range(count):
        stiffness = larger(stiffness, binding[k])
    # A limit and a peak seldom bind in the same slot, so the smaller penalty counts only in part.
    return on_variance + max(stiffness, on_bill) + min(stiffness, on_bill) / 2


@part
def _respond(
    batteries: Batteries, choices: Choices, weights: np.ndarray, state: State, battery: int, curvature: float
) -> bool:
    """Write a battery's best powers to `flows.taken`, and return whether it has any."""
    (cell, _, count), flows, two_way = stay(batteries, battery), state.flows, batteries.two_way[battery]
    low, high, step, pull = batteries.low_kw[battery], batteries.high_kw[battery], 1 / curvature, weights[2] / curvature
    before = shifts = free = 0.0
    if two_way:
        shifts, free = _two_flows_a_cell(batteries, choices, weights, state, battery, curvature)
        low = max(low, flows.floor_kw[count - unsigned(1)])
    else:
        for k in range(count):
            power, shift = state.plan[cell + k], step * state.cost[k] - pull * batteries.satisfaction_slope[cell + k]
            flows.ideal[k], between = (
                power - shift,
                1.0 if (power > flows.lowest[k]) & (power < flows.highest[k]) else 0.0,
            )
            before, shifts, free = before + power, shifts + between * shift, free + between
        free = 0.0 if low + 1e-7 < before < high - 1e-7 else free
    # If the same cells stay between their bounds, this guess is already the answer.
    guess, ceiling_kw = shifts / free if free > 0 else 0.0, batteries.ceiling_kw[battery] if two_way else HUGE
    capped, search = two_way and pull > 0 and ceiling_kw > high, waits.new_search()
    for tries in range(1, waits.MOST_TRIES + 1):
        if not project(flows, count + count if two_way else count, low, high, ceiling_kw, guess):
            return False
        if not capped or tries == waits.MOST_TRIES:
            break
        share = state.prices.wait[battery]
        state.prices.wait[battery], search = waits.next_share(batteries, flows, battery, pull, share, search)
        if state.prices.wait[battery] == share:
            break
        waits.discount(batteries, flows, battery, pull * (state.prices.wait[battery] - share))
    if two_way:  # one power a cell, for the same levels
        for k in range(count):
            stored = flows.taken[k + k] + flows.taken[k + k + unsigned(1)]
            flows.taken[k] = stored if stored > 0 else stored * batteries.round_trip[battery]
    return True


@part
def _two_flows_a_cell(
    batteries: Batteries, choices: Choices, weights: np.ndarray, state: State, battery: int, curvature: float
) -> tuple[float, float]:
    """Set up a two-way battery's flows and floors. Return the shifts of the flows between bounds, and their number."""
    (cell, _, count), flows, one = stay(batteries, battery), state.flows, unsigned(1)
    trip, wear, step = batteries.round_trip[battery], weights[1] * batteries.wear_per_kw[battery], 1 / curvature
    pull, uncounted, drain, shifts, free = weights[2] * step, state.prices.wait[battery], 1 / trip, 0.0, 0.0
    for back in range(count):  # spread out from the end, so that nothing is overwritten
        k = count - one - back
        power, least, most, j = state.plan[cell + k], flows.lowest[k], flows.highest[k], k + k
        worth = pull * (batteries.satisfaction_slope[cell + k] - uncounted * batteries.wait_slope[cell + k])
        charge, discharge = worth - step * state.cost[k], worth + trip * step * (wear - state.cost[k])
        flows.ideal[j], flows.ideal[j + one] = power + charge, power * (trip if power > 0 else drain) + discharge
        flows.lowest[j], flows.lowest[j + one] = max(least, 0.0), min(least, 0.0) * drain
        flows.highest[j], flows.highest[j + one] = max(most, 0.0), min(most, 0.0) * drain
        between = 1.0 if (power > least) & (power < most) & (power != 0) else 0.0
        shifts, free = shifts - between * (charge if power > 0 else discharge), free + between
    floor_kw = min(batteries.floor_kw[battery], 0.0)
    for k in range(count):  # a floor above the first level holds from the first cell that is chosen to discharge
        if (choices.lowest_kw[cell + k] < 0) & (choices.highest_kw[cell + k] <= 0):
            floor_kw = batteries.floor_kw[battery]
        flows.floor_kw[k] = floor_kw
    return shifts, free


@part
def shuffle(order: np.ndarray, seed: int) -> None:
    """Write a permutation that depends on `seed` alone."""
    state = unsigned(seed)
    for index in range(len(order)):
        state = state * unsigned(6364136223846793005) + unsigned(1442695040888963407)
        other = ((state >> unsigned(32)) * unsigned(index + 1)) >> unsigned(32)
        order[index] = order[other]
        order[other] = index
