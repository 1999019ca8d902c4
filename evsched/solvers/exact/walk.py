"""The walk through the slots that rounds a plan. Cars that wanted less than the minimum power take turns.

A large fleet walks a group at a time, which keeps the sorting short and the cells in the processor's cache. A group has
the room that the others leave, with their rounded or their relaxed powers.
"""

from typing import NamedTuple

import numpy as np

from evsched.solvers.exact.route import TINY_KW, Route, power_for
from evsched.solvers.kernel import kernel, part
from evsched.solvers.site.limits import FEEDER, Limits
from evsched.solvers.site.site import Site

_DRIFT = 3.0  # slots at the minimum power by which a car may lead or lag before it stops or starts


class Walker(NamedTuple):
    plan: np.ndarray
    # By cell: the least and the most power that keep to the route, and how far the battery lags.
    lowest: np.ndarray
    highest: np.ndarray
    lag: np.ndarray
    level: np.ndarray  # by battery
    line_kw: np.ndarray  # in the present slot


@kernel
def walk(site: Site, route: Route, order: np.ndarray, starts: np.ndarray, line_kw: np.ndarray) -> np.ndarray:
    """Step `k` is the cells `order[starts[k]:starts[k + 1]]`: one group's in one slot.

    `line_kw` is the draw of the wishes, and is overwritten.
    """
    batteries, limits, size, wished_kw = site.batteries, site.limits, len(order), line_kw[FEEDER].copy()
    level, finished = np.zeros(len(route.goal)), np.zeros(len(route.goal), np.bool_)
    now = Walker(
        route.wish.copy(), np.zeros(size), np.zeros(size), np.zeros(size), level, np.zeros(len(limits.room_kw))
    )
    queue = np.empty(len(route.goal), np.int64)
    for step in range(len(starts) - 1):
        slot, count = step % len(wished_kw), 0
        for line in range(len(line_kw)):
            now.line_kw[line] = line_kw[line, slot]
        for cell in order[starts[step] : starts[step + 1]]:
            if finished[batteries.owner[cell]]:
                _set(site, now, cell, 0.0)
                wished_kw[slot] -= route.wish[cell]
            else:
                _set(site, now, cell, _follow(site, route, now, cell))
                queue[count], count = cell, count + 1
        cells = queue[:count]
        _sort_by_lag(cells, now.lag)
        _take_turns(site, route, now, cells, wished_kw[slot])
        for _ in range(2):
            for line in range(len(now.line_kw) - 1, -1, -1):
                _shed(site, now, cells, line, -1.0, limits.least_kw[line, slot])
                _shed(site, now, cells, line, 1.0, limits.room_kw[line, slot])
        _fill(site, route, now, cells, slot)
        for cell in cells:  # what is still over the limit is base load, which only discharge can take away
            over_kw, least = now.line_kw[FEEDER] - limits.room_kw[FEEDER, slot], batteries.least_kw[cell]
            power = max(min(now.plan[cell] - over_kw, -least), now.lowest[cell])
            if over_kw > TINY_KW and power <= min(now.plan[cell], -least):
                _set(site, now, cell, power)
        for cell in cells:
            battery, power = batteries.owner[cell], now.plan[cell]
            level[battery] += power if power > 0 else power / batteries.round_trip[battery]
            finished[battery] = TINY_KW < abs(power) < batteries.least_kw[cell] - TINY_KW
        for line in range(len(line_kw)):
            line_kw[line, slot] = now.line_kw[line]
    return now.plan


@part
def _set(site: Site, now: Walker, cell: int, power: float) -> None:
    limits, battery = site.limits, site.batteries.owner[cell]
    for entry in range(limits.offsets[battery], limits.offsets[battery + 1]):
        now.line_kw[limits.line[entry]] += limits.share[entry] * (power - now.plan[cell])
    now.plan[cell] = power


@part
def _share_on(limits: Limits, battery: int, line: int) -> float:
    share = 0.0
    for entry in range(limits.offsets[battery], limits.offsets[battery + 1]):
        share += limits.share[entry] if limits.line[entry] == line else 0.0
    return share


@part
def _sort_by_lag(cells: np.ndarray, lag: np.ndarray) -> None:
    """Shell's sort, the least lag first. NumPy's sorts take seconds to compile."""
    gap = len(cells)
    while gap > 1:
        gap = max(gap * 5 // 11, 1)
        for end in range(gap, len(cells)):
            cell, place = cells[end], end
            while place >= gap and lag[cells[place - gap]] > lag[cell]:
                cells[place] = cells[place - gap]
                place -= gap
            cells[place] = cell


@part
def _follow(site: Site, route: Route, now: Walker, cell: int) -> float:
    """The power that a battery would like, heedless of the others. Also write its range and its lag."""
    batteries, car, wish = site.batteries, site.batteries.owner[cell], route.wish[cell]
    level, trip, least = now.level[car], batteries.round_trip[car], batteries.least_kw[cell]
    deepest = max(min(power_for(batteries.floor_kw[car] - level, trip), 0.0), -batteries.discharge_kw[cell])
    now.highest[cell] = highest = max(min(power_for(route.top[cell] - level, trip), batteries.charge_kw[cell]), deepest)
    now.lowest[cell] = lowest = min(max(power_for(route.bottom[cell] - level, trip), deepest), highest)
    now.lag[cell] = power_for(route.target[cell] - level, trip)
    before = now.plan[cell - 1] if cell > batteries.offsets[car] else 0.0
    after = route.wish[cell + 1] if cell + 1 < batteries.offsets[car + 1] else 0.0
    power = _liked(wish, now.lag[cell], least, before, after, level < route.due[cell] - least / 2)
    power = _runnable(power, least, lowest, highest)
    rest = power_for(route.goal[car] - level, trip)
    ends_here = route.top[cell] <= batteries.high_kw[car] + TINY_KW and rest > 0 and wish > 0
    if TINY_KW < abs(power) < least - TINY_KW or (ends_here and rest < least and (before > 0 or after == 0)):
        power = min(max(rest, lowest), highest)
    return power if abs(power) > TINY_KW else 0.0


@part
def _liked(wish: float, lag: float, least: float, before: float, after: float, due: bool) -> float:
    """The power that follows the relaxed plan best. Below the minimum, a charger keeps doing what it did."""
    sign = 1.0 if wish > 0 else -1.0
    if wish == 0:
        return 0.0
    if abs(wish) >= least - TINY_KW:
        return sign * max(sign * lag, least)
    if due and wish > 0:
        return least
    if sign * before > 0:
        runs = sign * lag > -_DRIFT * least if sign * after > 0 else sign * lag > least / 2
    else:
        runs = sign * lag > (least / 2 if sign * after >= least else _DRIFT * least)
    return sign * least if runs else 0.0


@part
def _runnable(power: float, least: float, lowest: float, highest: float) -> float:
    """The nearest power in the range that a charger can run. If there is none, one below the minimum."""
    power = min(max(power, lowest), highest)
    if abs(power) <= TINY_KW:
        return 0.0
    if abs(power) >= least - TINY_KW:
        return power
    raised = least if power > 0 else -least
    if lowest <= TINY_KW and highest >= -TINY_KW:
        return 0.0
    return raised if lowest <= raised <= highest else power


@part
def _take_turns(site: Site, route: Route, now: Walker, cells: np.ndarray, wished_kw: float) -> None:
    """Start or stop the cars that wished for less than the minimum, until the slot's sum is near the relaxed one."""
    sign = 1.0 if wished_kw > now.line_kw[FEEDER] else -1.0
    for place in range(len(cells)):
        cell = cells[len(cells) - 1 - place if sign > 0 else place]
        least, wish, running = site.batteries.least_kw[cell], route.wish[cell], now.plan[cell]
        on = least if wish > 0 else -least
        power = on if running == 0 else 0.0
        helps = 0 < sign * (power - running) < sign * (wished_kw - now.line_kw[FEEDER]) - least / 2
        allowed = (running == 0 or running == on) and now.lowest[cell] <= power <= now.highest[cell]
        if 0 < abs(wish) < least - TINY_KW and helps and allowed:
            _set(site, now, cell, power)


@part
def _shed(site: Site, now: Walker, cells: np.ndarray, line: int, sign: float, bound_kw: float) -> None:
    """Take charging (sign 1) or discharging (-1) off a line until it is within its bound, from those who lead most.

    First turn down to what is needed, then stop those who need nothing, then turn down, and then stop, anyone.
    """
    for stage in range(4):
        for place in range(len(cells)):
            excess_kw = sign * (now.line_kw[line] - bound_kw)
            if excess_kw <= TINY_KW / 100:
                return
            cell = cells[place if sign > 0 else len(cells) - 1 - place]
            need, least = now.lowest[cell] if sign > 0 else -now.highest[cell], site.batteries.least_kw[cell]
            keep = max(need, least) if stage == 0 else least if stage == 2 else 0.0
            share = _share_on(site.limits, site.batteries.owner[cell], line)
            if share > 0 and sign * now.plan[cell] > keep and not (stage == 1 and need > TINY_KW):
                power = max(keep, sign * now.plan[cell] - excess_kw / share)
                _set(site, now, cell, sign * power if power >= least else 0.0)


@part
def _fill(site: Site, route: Route, now: Walker, cells: np.ndarray, slot: int) -> None:
    """Where a limit binds, hand the room that is left to the cars that lag most, as far as they lag in all."""
    batteries, limits, behind_kw, largest_kw = site.batteries, site.limits, 0.0, 0.0
    for cell in cells:
        now.lag[cell] -= now.plan[cell]
        behind_kw += now.lag[cell] if route.crowded[cell] else 0.0
        largest_kw = max(largest_kw, batteries.least_kw[cell] if route.crowded[cell] else 0.0)
    if largest_kw == 0:
        return
    behind_kw += largest_kw / 2
    _sort_by_lag(cells, now.lag)
    for place in range(len(cells)):
        cell = cells[len(cells) - 1 - place]
        car, least, running, wish = batteries.owner[cell], batteries.least_kw[cell], now.plan[cell], route.wish[cell]
        wants = wish > 0 or (wish == 0 and now.lag[cell] + running > least)
        power = min(running + behind_kw, now.highest[cell], route.goal[car] - now.level[car])
        for entry in range(limits.offsets[car], limits.offsets[car + 1]):
            room_kw = limits.room_kw[limits.line[entry], slot] - now.line_kw[limits.line[entry]]
            power = min(power, running + room_kw / limits.share[entry])
        if route.crowded[cell] and wants and least > 0 and running >= 0 and power >= max(least, running):
            behind_kw -= power - running
            _set(site, now, cell, power)
