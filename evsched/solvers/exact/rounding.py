"""From a relaxed plan to one that chargers can run: slot by slot, each battery keeps close to its relaxed level."""

import numpy as np

from evsched.solvers.exact.route import route_of
from evsched.solvers.exact.walk import walk
from evsched.solvers.site.site import Choices, Site

_SAME_KW = 1e-4
_GROUP = 500  # batteries that are there at once


def round_plan(site: Site, stored_kw: np.ndarray) -> np.ndarray:
    """A plan of signed powers that are 0 or at least the minimum, except in a battery's last active cell.

    `stored_kw` is each cell's wanted change of level. The limits come before the batteries' targets.
    """
    route, line_kw = route_of(site, stored_kw)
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
