"""The best plan at fixed weights for whichever batteries are plugged in."""

import numpy as np

from evsched.solvers.exact.limit import fair_shares
from evsched.solvers.exact.weighted import solve
from evsched.solvers.form import Form
from evsched.solvers.site.batteries import Site
from evsched.solvers.site.convex import Aim
from evsched.solvers.site.repair import best_plan
from evsched.solvers.site.rounding import round_plan

_GAP = 1e-5  # on the scaled objectives
_TINY_KW = 1e-6


def plan_by_sweeps(site: Site, weights: np.ndarray, start: np.ndarray) -> np.ndarray:
    """For the core model. Where the limit cannot cover the minimums, the shortfall is shared."""
    room_kw = site.top_kw - site.idle_kw
    cap_kw = np.minimum(site.charge_kw, room_kw[site.slot])
    high_kw = np.clip(site.high_kw, 0, site.by_battery(cap_kw))
    form = Form(
        offsets=site.offsets.astype(np.uint64),
        first_slot=site.slot[site.offsets[:-1]].astype(np.uint64),
        cap_kw=cap_kw,
        low_kw=np.clip(site.low_kw, 0, high_kw),
        high_kw=high_kw,
        satisfaction_per_kw=site.satisfaction_per_kw,
        satisfaction_at_zero=0.0,
        base_kw=site.idle_kw,
        cost_per_kw=site.import_per_kw,
        room_kw=room_kw,
    )
    start = np.minimum(start, cap_kw)
    if (site.by_slot(cap_kw) > room_kw).any():
        if (site.by_slot(start) > room_kw + 1e-9).any() or (site.by_battery(start) < form.low_kw - _TINY_KW).any():
            start = fair_shares(form)
        form = form._replace(low_kw=np.minimum(form.low_kw, site.by_battery(start)) * (1 - 1e-9))
    return solve(form, weights, start, _GAP).plan


def plan_with_options(site: Site, weights: np.ndarray, limit_kw: np.ndarray) -> np.ndarray:
    """For a site with options. Its first step is safe to apply, whatever becomes of the rest."""
    first = site.offsets[:-1]
    while True:
        plan = best_plan(site, Aim(weights, limit_kw)).plan
        if not site.holds(plan):
            plan = round_plan(site, site.stored(plan))
        # A step below the minimum power ends a car's charging for good, so it must not leave the car short.
        hasty = finishes(site, plan, first) & (plan[first] > 0) & (site.missing(plan) > 0)
        hasty &= np.diff(site.offsets) > 1
        if not hasty.any():
            return plan
        charge_kw = site.charge_kw.copy()
        charge_kw[first[hasty]] = 0
        site = site._replace(charge_kw=charge_kw)


def finishes(site: Site, plan: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """Which of these cells run below the minimum power, as only a car's last may."""
    return (plan[cells] != 0) & (np.abs(plan[cells]) < site.least_kw[cells] - _TINY_KW)
