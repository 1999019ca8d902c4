"""From a relaxed plan to one that chargers can run: slot by slot, each battery keeps close to its relaxed level."""

import numpy as np

from evsched.solvers.exact.walk import TINY_KW, Route, walk
from evsched.solvers.site.batteries import SLACK_KW
from evsched.solvers.site.measure import draw_on_lines
from evsched.solvers.site.site import Choices, Site

_TRACE = 0.02  # of the minimum power: anything less is the solver's haze, not a wish to charge
_SAME_KW = 1e-4
_GROUP = 500  # batteries that are there at once


def round_plan(site: Site, stored_kw: np.ndarray) -> np.ndarray:
    """A plan of signed powers that are 0 or at least the minimum, except in a battery's last active cell.

    `stored_kw` is each cell's wanted change of level. The limits come before the batteries' targets.
    """
    batteries, limits = site.batteries, site.limits
    owner, last, wish = batteries.owner, batteries.offsets[1:] - 1, batteries.power(stored_kw)
    wish[np.abs(wish) < _TRACE * batteries.least_kw + TINY_KW] = 0

    def ahead(by_cell: np.ndarray) -> np.ndarray:
        return batteries.by_battery(by_cell)[owner] - batteries.running(by_cell)

    # Chasing a minimum that even the relaxed plan misses would take the room that it gave to others.
    target = batteries.running(stored_kw)
    low = np.where(target[last] < batteries.low_kw - 2 * SLACK_KW, target[last], batteries.low_kw)
    spare = ahead(batteries.discharge_kw * (wish < 0)) / batteries.round_trip[owner] if (wish < 0).any() else 0
    # Where a limit binds, room that goes unused is lost, and nobody can count on more than the relaxed share.
    line_kw = draw_on_lines(site, wish)
    full = line_kw + batteries.least_kw.max() > limits.room_kw
    cell, entry = limits.on_lines(owner)
    crowded = full[0, batteries.slot]
    crowded[cell[full[limits.line[entry], batteries.slot[cell]]]] = True
    route = Route(
        wish=wish,
        target=target,
        due=target - ahead(np.maximum(batteries.least_kw - wish, 0) * (wish > 0) * ~crowded),
        bottom=low[owner] - SLACK_KW - ahead(batteries.charge_kw * (wish > 0)),
        top=np.minimum(batteries.high_kw[owner] + spare, batteries.ceiling_kw[owner]),
        crowded=crowded,
        goal=target[last].clip(low, batteries.high_kw),
    )
    return walk(site, route, *_steps(site), line_kw)


def _steps(site: Site) -> tuple[np.ndarray, np.ndarray]:
    """The cells by group and then by slot, and where each step of the walk starts among them."""
    batteries, slots = site.batteries, len(site.meter.idle_kw)
    groups = -(-int(np.bincount(batteries.slot).max()) // _GROUP)
    step = batteries.owner * groups // len(batteries.low_kw) * slots + batteries.slot
    order = np.argsort(step.astype(np.min_scalar_type(groups * slots)), kind="stable")  # short keys sort in linear time
    return order, np.append(0, np.bincount(step, minlength=groups * slots).cumsum())


def choices_of(site: Site, plan: np.ndarray) -> Choices:
    """Each charger on or off as in this plan, and each slot with a concave bill on the same side."""
    batteries = site.batteries
    least_kw, cells = batteries.least_kw.copy(), np.arange(len(plan))
    charging = (plan > 0) | ((plan == 0) & (least_kw == 0))
    last = np.maximum.reduceat(np.where(plan != 0, cells, -1), batteries.offsets[:-1])
    # A car that ends above the minimum power may finish in the next slot.
    runs_on = (last >= 0) & (last + 1 < batteries.offsets[1:]) & (plan[last] > least_kw[last] + _SAME_KW)
    last += runs_on & (plan[last] > 0)
    charging[last[runs_on & (plan[last] == 0)]] = True
    least_kw[last[last >= 0]] = 0
    return Choices(
        np.where(plan < 0, -batteries.discharge_kw, np.minimum(least_kw, batteries.charge_kw) * charging),
        np.where(plan < 0, -least_kw, batteries.charge_kw * charging),
        np.where(site.meter.idle_kw + site.by_slot(plan) < 0, -1.0, 1.0) * site.concave_slots(),
    )
