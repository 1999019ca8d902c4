"""From a relaxed plan to one that chargers can run: slot by slot, each battery keeps close to its relaxed level."""

from typing import Any

import numpy as np

from evsched.solvers.kernel import kernel
from evsched.solvers.site.batteries import SLACK_KW, Site

_TRACE = 0.02  # of the minimum power: anything less is the solver's haze, not a wish to charge
_DRIFT = 3.0  # slots at the minimum power by which a car may lead or lag before it stops or starts
_TINY = 1e-6


def round_plan(site: Site, stored_kw: np.ndarray) -> np.ndarray:
    """A plan of signed powers that are 0 or at least the minimum, except in a battery's last active cell.

    `stored_kw` is each cell's wanted change of level. The feeder's bounds come before the batteries' targets.
    """
    owner, last = site.owner, site.offsets[1:] - 1
    wish = np.where(stored_kw < 0, stored_kw * site.round_trip[owner], stored_kw)
    wish[np.abs(wish) < _TRACE * site.least_kw + _TINY] = 0

    def ahead(by_cell: np.ndarray) -> np.ndarray:
        return site.by_battery(by_cell)[owner] - site.running(by_cell)

    # Chasing a minimum that even the relaxed plan misses would take the room that it gave to others.
    target = site.running(stored_kw)
    low = np.where(target[last] < site.low_kw - 2 * SLACK_KW, target[last], site.low_kw)
    # The levels after each cell from which the end can still be met, using only cells that the relaxed plan uses.
    spare = ahead(site.discharge_kw * (wish < 0)) / site.round_trip[owner]
    corridor = np.array(
        [
            low[owner] - SLACK_KW - ahead(site.charge_kw * (wish > 0)),
            np.minimum(site.high_kw[owner] + spare, site.ceiling_kw[owner]),
        ]
    )
    # Where the limit binds, room that goes unused is lost, and nobody can count on more than the relaxed share.
    crowded = site.idle_kw + site.by_slot(wish) + site.least_kw.max() > site.top_kw
    catch_up = np.maximum(site.least_kw - wish, 0) * (wish > 0) * ~crowded[site.slot]
    path = np.array([target, target - ahead(catch_up)])
    order = np.argsort(site.slot, kind="stable")
    starts = np.searchsorted(site.slot[order], np.arange(len(site.idle_kw) + 1))
    return _walk(site, owner, order, starts, wish, path, corridor, crowded, target[last].clip(low, site.high_kw))


@kernel
def _walk(
    site: Site,
    owner: np.ndarray,
    order: np.ndarray,
    starts: np.ndarray,
    wish: np.ndarray,
    path: np.ndarray,
    corridor: np.ndarray,
    crowded: np.ndarray,
    goal: np.ndarray,
) -> np.ndarray:
    """`path` holds the relaxed level after each cell, and the level below which the minimum power cannot catch up."""
    plan, level, finished = np.zeros(len(wish)), np.zeros(len(goal)), np.zeros(len(goal), np.bool_)
    # For each cell: the least and the most signed power that keep to the corridor, and how far the car lags.
    lowest, highest, lag = np.zeros(len(wish)), np.zeros(len(wish)), np.zeros(len(wish))
    for slot in range(len(starts) - 1):
        cells: Any = order[starts[slot] : starts[slot + 1]]
        drawn_kw = wished_kw = 0.0
        for cell in cells:
            car = owner[cell]
            if finished[car]:
                continue
            now, trip = level[car], site.round_trip[car]
            deepest = max(min(_power(site.floor_kw[car] - now, trip), 0.0), -site.discharge_kw[cell])
            highest[cell] = max(min(_power(corridor[1, cell] - now, trip), site.charge_kw[cell]), deepest)
            lowest[cell] = min(max(_power(corridor[0, cell] - now, trip), deepest), highest[cell])
            lag[cell] = _power(path[0, cell] - now, trip)
            before = plan[cell - 1] if cell > site.offsets[car] else 0.0
            after = wish[cell + 1] if cell + 1 < site.offsets[car + 1] else 0.0
            least = site.least_kw[cell]
            power = _liked(wish[cell], lag[cell], least, before, after, now < path[1, cell] - least / 2)
            power = _runnable(power, least, lowest[cell], highest[cell])
            rest = _power(goal[car] - now, trip)
            ends_here = corridor[1, cell] <= site.high_kw[car] + _TINY and rest * wish[cell] > 0 and wish[cell] > 0
            if _TINY < abs(power) < least - _TINY or (ends_here and rest < least and (before > 0 or after == 0)):
                power = min(max(rest, lowest[cell]), highest[cell])
            plan[cell] = power
            drawn_kw += power
            wished_kw += wish[cell]
        drawn_kw += _take_turns(site, cells, plan, wish, lag, lowest, highest, finished, owner, wished_kw - drawn_kw)
        load_kw = site.idle_kw[slot] + drawn_kw
        for _ in range(2):
            load_kw += _shed(site, cells, plan, highest, lag, -1.0, site.bottom_kw[slot] - load_kw)
            load_kw -= _shed(site, cells, plan, lowest, lag, 1.0, load_kw - site.top_kw[slot])
        if crowded[slot] and len(cells):
            behind_kw = site.idle_kw[slot] - load_kw + site.least_kw[cells].max() / 2
            for cell in cells:
                behind_kw += lag[cell]
                highest[cell] = (
                    0.0 if finished[owner[cell]] else min(highest[cell], goal[owner[cell]] - level[owner[cell]])
                )
            load_kw += _fill(site, cells, plan, wish, lag, highest, min(site.top_kw[slot] - load_kw, behind_kw))
        for cell in cells:  # what is still over the top is base load, which only discharge can take away
            power = max(min(plan[cell] - load_kw + site.top_kw[slot], -site.least_kw[cell]), lowest[cell])
            if load_kw > site.top_kw[slot] + _TINY and power <= min(plan[cell], -site.least_kw[cell]):
                load_kw += power - plan[cell]
                plan[cell] = power
        for cell in cells:
            car = owner[cell]
            level[car] += plan[cell] if plan[cell] > 0 else plan[cell] / site.round_trip[car]
            finished[car] |= _TINY < abs(plan[cell]) < site.least_kw[cell] - _TINY
    return plan


@kernel
def _power(stored: float, round_trip: float) -> float:
    return stored if stored > 0 else stored * round_trip


@kernel
def _liked(wish: float, lag: float, least: float, before: float, after: float, due: bool) -> float:
    """The power that follows the relaxed plan best. Below the minimum, a charger keeps doing what it did."""
    sign = 1.0 if wish > 0 else -1.0
    if wish == 0:
        return 0.0
    if abs(wish) >= least - _TINY:
        return sign * max(sign * lag, least)
    if due and wish > 0:
        return least
    if sign * before > 0:
        runs = sign * lag > -_DRIFT * least if sign * after > 0 else sign * lag > least / 2
    else:
        runs = sign * lag > (least / 2 if sign * after >= least else _DRIFT * least)
    return sign * least if runs else 0.0


@kernel
def _runnable(power: float, least: float, lowest: float, highest: float) -> float:
    """The nearest power in the range that a charger can run. If there is none, one below the minimum."""
    power = min(max(power, lowest), highest)
    if abs(power) <= _TINY:
        return 0.0
    if abs(power) >= least - _TINY:
        return power
    raised = least if power > 0 else -least
    if lowest <= _TINY and highest >= -_TINY:
        return 0.0
    return raised if lowest <= raised <= highest else power


@kernel
def _take_turns(
    site: Site,
    cells: np.ndarray,
    plan: np.ndarray,
    wish: np.ndarray,
    lag: np.ndarray,
    lowest: np.ndarray,
    highest: np.ndarray,
    finished: np.ndarray,
    owner: np.ndarray,
    missing_kw: float,
) -> float:
    """Start or stop the cars that wished for less than the minimum, until the slot's sum is near the relaxed one."""
    sign, moved_kw = (1.0 if missing_kw > 0 else -1.0), 0.0
    while True:
        best, best_power = -1, 0.0
        for cell in cells:
            least = site.least_kw[cell]
            if finished[owner[cell]] or not 0 < abs(wish[cell]) < least - _TINY:
                continue
            on = least if wish[cell] > 0 else -least
            power = on if plan[cell] == 0 else 0.0
            helps = 0 < sign * (power - plan[cell]) < sign * (missing_kw - moved_kw) - least / 2
            allowed = (plan[cell] == 0 or plan[cell] == on) and lowest[cell] <= power <= highest[cell]
            if helps and allowed and (best < 0 or sign * lag[cell] > sign * lag[best]):
                best, best_power = cell, power
        if best < 0:
            return moved_kw
        moved_kw += best_power - plan[best]
        plan[best] = best_power


@kernel
def _fill(
    site: Site, cells: np.ndarray, plan: np.ndarray, wish: np.ndarray, lag: np.ndarray, most: np.ndarray, room_kw: float
) -> float:
    """Hand out `room_kw` to the cars that lag most, and return how much they take."""
    taken_kw, tried = 0.0, np.zeros(len(cells), np.bool_)
    while taken_kw < room_kw - _TINY:
        best = -1
        for index, cell in enumerate(cells):
            wants = (
                site.least_kw[cell] > 0
                and plan[cell] >= 0
                and (wish[cell] > 0 or (wish[cell] == 0 and lag[cell] > site.least_kw[cell]))
            )
            if (
                wants
                and not tried[index]
                and (best < 0 or lag[cell] - plan[cell] > lag[cells[best]] - plan[cells[best]])
            ):
                best = index
        if best < 0:
            break
        tried[best], cell = True, cells[best]
        power = min(plan[cell] + room_kw - taken_kw, most[cell])
        if power >= max(site.least_kw[cell], plan[cell]):
            taken_kw += power - plan[cell]
            plan[cell] = power
    return taken_kw


@kernel
def _shed(
    site: Site, cells: np.ndarray, plan: np.ndarray, needed: np.ndarray, lag: np.ndarray, sign: float, excess_kw: float
) -> float:
    """Take `excess_kw` of charging (sign 1) or discharging (-1) out of a slot, and return how much went.

    First turn down to what is needed, then stop those who need nothing, then turn down, and then stop, anyone.
    """
    shed_kw = 0.0
    for stage in range(4):
        while shed_kw < excess_kw - _TINY:
            best, best_keep = -1, 0.0
            for cell in cells:
                need, least = sign * needed[cell], site.least_kw[cell]
                keep = max(need, least) if stage == 0 else least if stage == 2 else 0.0
                gives = sign * plan[cell] > keep + _TINY and not (stage == 1 and need > _TINY)
                if gives and (best < 0 or (need, sign * lag[cell]) < (sign * needed[best], sign * lag[best])):
                    best, best_keep = cell, keep
            if best < 0:
                break
            power = max(best_keep, sign * plan[best] - (excess_kw - shed_kw))
            power = power if power >= site.least_kw[best] else 0.0
            shed_kw += sign * plan[best] - power
            plan[best] = sign * power
    return shed_kw
