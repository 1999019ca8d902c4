"""The smallest site limit under which every car gets its minimum."""

import math

import numpy as np

from evsched.model.problem import Problem
from evsched.solvers.exact.limit import fair_shares, servable
from evsched.solvers.exact.relaxation import Relaxation
from evsched.solvers.site.aim import COST, OVERLOAD, SHORTFALL, Aim
from evsched.solvers.site.batteries import SLACK_KW
from evsched.solvers.site.meter import Meter
from evsched.solvers.site.site import Site, site_of
from evsched.solvers.watch import Watch

_CLOSE_KW = 1e-3


def smallest_rise_kw(
    problem: Problem, from_kw: np.ndarray, too_low_kw: float, ample_kw: np.ndarray, weights: np.ndarray, watch: Watch
) -> float:
    """A search in tenths of a kW: first for the relaxation's edge, then upward until a rounded plan does it too.

    `ample_kw` is the load of some plan that serves every car.
    """

    def under(tenths: int) -> Site:
        return site_of(problem, limit_kw=from_kw + tenths / 10)

    def missing_kw(tenths: int) -> float:
        site = under(tenths)
        return float(site.batteries.missing(fair_shares(Relaxation(site)).plan).sum())

    fails = math.floor(too_low_kw * 10)
    works = enough = math.ceil((ample_kw - from_kw).max() * 10)
    before_kw, guess = 0.0, None
    least_kw, most_kw = _lowest_peak_kw(problem, from_kw)
    if most_kw is not None:
        works = min(works, max(fails + 1, math.ceil(most_kw * 10)))
    if least_kw is not None:
        fails = max(fails, math.floor(least_kw * 10))
    elif (before_kw := missing_kw(fails)) == 0:
        works = fails + 1
    while works - fails > 1 and not watch.stop.is_set():
        trial = (fails + works) // 2 if guess is None else min(max(guess, fails + 1), works - 1)
        left_kw = missing_kw(trial)
        if left_kw == 0:
            works, guess = trial, None if guess in (None, works - 1) else trial - 1
            continue
        # The shortfall falls about linearly with the limit, so a secant lands on the edge or just below it.
        guess = (
            math.ceil(trial + (trial - fails) * left_kw / (before_kw - left_kw)) if left_kw < before_kw / 2 else None
        )
        fails, before_kw = trial, left_kw
    step = 1
    while works < enough and not watch.stop.is_set():
        site = under(works)
        if not site.obstacles() or not site.batteries.missing(servable(site, weights).plan).any():
            break
        works, step = works + step, step * 2
    return min(works, enough) / 10


def _lowest_peak_kw(problem: Problem, from_kw: np.ndarray) -> tuple[float | None, float | None]:
    """Bounds on the lowest peak above `from_kw` that serves every car: the cheapest plan under a bare demand charge.

    There is a lower bound only above the base load's own peak, since a limit may well be lower than that.
    """
    slots = problem.clock.slots
    site, each = site_of(problem, limit_kw=np.full(slots, np.inf)), np.arange(slots + 1)
    over_kw = site.meter.idle_kw - from_kw
    if not np.isfinite(base_kw := over_kw.max()):
        return None, None
    # Counted from the base load's peak. Slots without a limit stay out of reach of it.
    idle_kw, free = np.maximum(over_kw - base_kw, -site.draw_range_kw()[1] - 1), np.zeros(slots)
    meter = Meter(idle_kw, free, free, slots, 0.0, each, np.array([0, slots]), each[:-1], np.ones(1), np.zeros(1))
    weights = np.zeros(OVERLOAD + 1)
    weights[[COST, SHORTFALL]] = 1, 10
    unworn = site.batteries._replace(wear_per_kw=0 * site.batteries.wear_per_kw)
    found = Relaxation(Site(unworn, meter, site.limits)).by_interior_points(Aim(weights, 1 / slots, _CLOSE_KW / 10))
    if found.measured is None or site.batteries.missing(found.measured.plan).any():
        return None, None
    least_kw = base_kw + found.bound - SLACK_KW if found.bound >= _CLOSE_KW else None
    return least_kw, base_kw + found.value + _CLOSE_KW
