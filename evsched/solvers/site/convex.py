"""The convex programme of a site: its relaxation, or what is left once every on-off choice is made."""

from typing import NamedTuple

import numpy as np

from evsched.solvers.kernel import HUGE
from evsched.solvers.site.batteries import SLACK_KW, Site
from evsched.solvers.site.qp import Programme

_PENALTY = 30  # a missed energy target costs this many times what any objective could gain by it
_OVERLOAD = 3  # likewise for base load over the limit: it comes after the targets, and before the objectives
_FAIRNESS = 0.02  # small, so that equal shares never come at the cost of energy lost on the way between cars
_NO_ROOM_KW = 1e-9


class Aim(NamedTuple):
    """Weights on variance, cost and satisfaction. With none, the aim is to meet the minimums, or miss them fairly.

    `overload_above_kw` adds the aim of bringing the load down to that level in each slot.
    """

    weights: np.ndarray
    overload_above_kw: np.ndarray | None = None


class Choices(NamedTuple):
    """Each cell's range of signed power, which is on one side of zero."""

    lowest_kw: np.ndarray
    highest_kw: np.ndarray


class Flows(NamedTuple):
    """In a relaxation, a cell may both charge and discharge. No plan has a weighted value below `bound`."""

    charge_kw: np.ndarray
    discharge_kw: np.ndarray
    bound: float


def minimise(site: Site, aim: Aim, choices: Choices | None = None, exporting: np.ndarray | None = None) -> Flows | None:
    """The best flows. The bound leaves out the bill of the idle site and the constant term of satisfaction.

    Where the bill is concave, `exporting` says at which of its two prices a slot is counted.
    """
    owner, weights, qp = site.owner, aim.weights, Programme()
    if choices is None:
        # A battery that starts below its floor has to get above it first.
        above_floor = site.running(site.charge_kw) - site.charge_kw > site.floor_kw[owner]
        lowest, highest = -site.discharge_kw * above_floor, site.charge_kw
    else:
        lowest, highest = choices.lowest_kw, choices.highest_kw
    ins, outs = np.flatnonzero(highest > _NO_ROOM_KW), np.flatnonzero(lowest < -_NO_ROOM_KW)
    # Only a battery that can get ahead of charging at once needs its wait capped.
    capped = (site.ceiling_kw > site.high_kw + _NO_ROOM_KW) & (site.by_battery(site.wait_slope) > 0)
    gain = weights[2] * (site.soc_slope[owner] + site.wait_slope * ~capped[owner])
    drain = 1 / site.round_trip[owner[outs]]
    wear = weights[1] * site.wear_per_kw[owner[outs]]
    charge = qp.variables(len(ins), np.maximum(lowest[ins], 0), highest[ins], -gain[ins])
    discharge = qp.variables(len(outs), np.maximum(-highest[outs], 0), -lowest[outs], gain[outs] * drain + wear)
    cells, flows = np.concatenate([ins, outs]), np.concatenate([charge, discharge])
    stored = np.concatenate([np.ones(len(ins)), -drain])

    least_kw, most_kw = site.idle_kw + site.by_slot(lowest), site.idle_kw + site.by_slot(highest)
    typical, steepest = _slopes(site, aim, least_kw, most_kw)
    load, constant = _feeder(qp, site, aim, least_kw, most_kw, exporting, steepest * _OVERLOAD)
    slots = np.arange(len(load))
    qp.equal(np.zeros(len(load)), (slots, load, -1), (site.slot[cells], flows, np.sign(stored)))

    _levels(qp, site, (cells, flows, stored), lowest, highest, choices is not None, steepest * _PENALTY)
    counted, row = capped[owner[cells]], capped.cumsum() - 1
    unit = site.by_battery(site.wait_slope) / np.diff(site.offsets)  # keeps these rows in kW, like the others
    wait = qp.variables(capped.sum(), -HUGE, site.wait_room[capped] / unit[capped], -weights[2] * unit[capped])
    area = (site.wait_slope[cells] * stored)[counted] / unit[owner[cells[counted]]]
    qp.at_most(
        np.zeros(len(wait)), (np.arange(len(wait)), wait, 1), (row[owner[cells[counted]]], flows[counted], -area)
    )
    # Both at once is at best a split of the slot. Saying so for the storage tightens the bound for a few rows.
    both = np.intersect1d(ins, outs[site.is_storage[owner[outs]]])
    rows = np.arange(len(both))
    qp.at_most(
        highest[both], (rows, charge[np.searchsorted(ins, both)], 1), (rows, discharge[np.searchsorted(outs, both)], 1)
    )

    solution = qp.solve(typical)
    if solution is None:
        return None
    charge_kw, discharge_kw = np.zeros(len(owner)), np.zeros(len(owner))
    charge_kw[ins], discharge_kw[outs] = solution.values[charge], solution.values[discharge]
    return Flows(charge_kw, discharge_kw, solution.bound + constant)


def _feeder(
    qp: Programme,
    site: Site,
    aim: Aim,
    least_kw: np.ndarray,
    most_kw: np.ndarray,
    exporting: np.ndarray | None,
    overload_slope: float,
) -> tuple[np.ndarray, float]:
    """Add what the batteries draw in each slot, with the variance and the bill. Return it and a constant term."""
    idle_kw, count, weights = site.idle_kw, len(site.idle_kw), aim.weights
    slots = np.arange(count)
    bottom_kw = np.where(site.bottom_kw > least_kw + _NO_ROOM_KW, site.bottom_kw, -HUGE)
    top_kw = np.where(site.top_kw < most_kw - _NO_ROOM_KW, site.top_kw, HUGE)
    least_kw, most_kw = np.maximum(least_kw, site.bottom_kw), np.minimum(most_kw, site.top_kw)

    # The bill is the import price on all load, plus `forgone` on each exported kW.
    forgone = site.import_per_kw - site.export_per_kw
    either = (least_kw < 0) & (most_kw > 0)
    kinked, concave = either & (forgone > 0), either & (forgone < 0)
    # Elsewhere, export is taken as `at_zero - share * load`: exact, or for a concave bill its chord or its tangent.
    share, at_zero = (~either & (least_kw < 0)).astype(float), np.zeros(count)
    if exporting is None:
        share[concave] = -least_kw[concave] / (most_kw - least_kw)[concave]
        at_zero[concave] = (share * most_kw)[concave]
    else:
        share[concave] = exporting[concave]
    per_kw = site.import_per_kw - forgone * share
    load = qp.variables(count, bottom_kw - idle_kw, top_kw - idle_kw, weights[1] * per_kw)
    constant = weights[1] * (per_kw @ idle_kw + forgone @ at_zero)

    def above(where: np.ndarray, level: np.ndarray, sign: int, level_kw: np.ndarray) -> None:
        """Hold `level` at or above sign * load - level_kw."""
        rows = np.arange(where.sum())
        qp.at_most((level_kw - sign * idle_kw)[where], (rows, load[where], sign), (rows, level, -1))

    # Their upper bounds cannot bind, but keep these variables from drifting off where cost hardly counts.
    if weights[1] > 0:
        export = qp.variables(kinked.sum(), 0, 1 - least_kw[kinked], weights[1] * forgone[kinked])
        above(kinked, export, -1, np.zeros(count))
    if weights[1] * site.demand_charge > 0:
        sure_kw = max(least_kw.max(), 0)
        peak = qp.variables(1, 0, max(most_kw.max() - sure_kw, 0) + 1, weights[1] * site.demand_charge)
        above(most_kw > sure_kw, peak, 1, np.full(count, sure_kw))
        constant += weights[1] * site.demand_charge * sure_kw
    if weights[0] > 0:
        deviation, mean = qp.variables(count, -HUGE, HUGE, 0, 2 * weights[0] / count), qp.variables(1, -HUGE, HUGE)
        qp.equal(idle_kw - idle_kw.mean(), (slots, deviation, 1), (slots, mean, 1), (slots, load, -1))
    if aim.overload_above_kw is not None and (over := idle_kw > aim.overload_above_kw + SLACK_KW).any():
        worst_kw = (idle_kw - aim.overload_above_kw).max()
        overload = qp.variables(over.sum(), 0, HUGE, overload_slope, overload_slope / worst_kw)
        above(over, overload, 1, aim.overload_above_kw)
    return load, float(constant)


def _levels(
    qp: Programme,
    site: Site,
    terms: tuple[np.ndarray, np.ndarray, np.ndarray],
    lowest: np.ndarray,
    highest: np.ndarray,
    chosen: bool,
    penalty: float,
) -> None:
    """Add each battery's level at its end, and wherever it could turn beyond its floor or its ceiling."""
    owner, last = site.owner, site.offsets[1:] - 1
    floor = (site.floor_kw if chosen else np.minimum(site.floor_kw, 0))[owner]
    moving = np.flatnonzero((highest > _NO_ROOM_KW) | (lowest < -_NO_ROOM_KW))
    following = np.append(moving, -1)[np.searchsorted(moving, np.arange(len(owner)), "right")]
    goes_on = (following >= 0) & (owner[following] == owner)
    peaks = (highest > 0) & goes_on & (lowest[following] < 0)
    peaks &= site.running(site.stored(highest)) > site.ceiling_kw[owner]
    dips = (lowest < 0) & (~goes_on | (highest[following] > 0)) & (site.running(site.stored(lowest)) < floor)
    marked = peaks | dips
    marked[last] = True
    marks, row = np.flatnonzero(marked), marked.cumsum() - marked
    low, high = np.where(dips, floor, -HUGE), np.where(peaks, site.ceiling_kw[owner], HUGE)
    high[last] = site.ceiling_kw
    level, rows = qp.variables(len(marks), low[marks], high[marks]), np.arange(len(marks))
    later = rows[1:][owner[marks[1:]] == owner[marks[:-1]]]
    cells, flows, stored = terms
    qp.equal(np.zeros(len(marks)), (rows, level, -1), (later, level[later - 1], 1), (row[cells], flows, stored))

    # The end is held by a penalty, so that there is always a solution and it shows who goes short.
    batteries, end = np.arange(len(last)), level[row[last]]
    owed = np.where(site.is_storage, 0, np.maximum(site.low_kw, 0))
    cars, ahead = np.flatnonzero(owed > _NO_ROOM_KW), np.flatnonzero(site.ceiling_kw > site.high_kw + _NO_ROOM_KW)
    short = qp.variables(len(cars), 0, owed[cars], penalty, penalty * _FAIRNESS / owed[cars])
    drained, spare = qp.variables(len(last), 0, HUGE, penalty * 4), qp.variables(len(ahead), 0, HUGE, penalty * 4)
    qp.at_most(-site.low_kw, (batteries, end, -1), (cars, short, -1), (batteries, drained, -1))
    qp.at_most(site.high_kw[ahead], (np.arange(len(ahead)), end[ahead], 1), (np.arange(len(ahead)), spare, -1))


def _slopes(site: Site, aim: Aim, least_kw: np.ndarray, most_kw: np.ndarray) -> tuple[float, float]:
    """What a kW is typically worth to the aim, and what it is worth at most."""
    if not aim.weights.any():
        return (1.0, 1.0) if aim.overload_above_kw is not None else (_FAIRNESS, 1 / _PENALTY)
    flatness = 2 * (most_kw.max() - least_kw.min()) / len(most_kw)
    money = np.abs([site.import_per_kw, site.export_per_kw])
    happiness = site.satisfaction_per_kw
    typical = aim.weights @ [flatness / 4, money[0].mean() + site.demand_charge / len(most_kw), np.median(happiness)]
    steepest = aim.weights @ [flatness, money.max() + site.demand_charge + site.wear_per_kw.max(), happiness.max()]
    return float(max(typical, steepest * 3e-3)) or 1.0, float(steepest) or 1.0
