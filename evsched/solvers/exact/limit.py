"""What the limits allow: who goes short, and how much of an overload discharge can take away."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from evsched.model.problem import Problem
from evsched.solvers.exact.fair_phases import fairly_missing_kw, phases_differ
from evsched.solvers.exact.planner import Planner
from evsched.solvers.exact.relaxation import Relaxation
from evsched.solvers.kernel import HUGE
from evsched.solvers.site.aim import OVERLOAD, SHORTFALL, Aim
from evsched.solvers.site.batteries import SLACK_KW
from evsched.solvers.site.limits import FEEDER
from evsched.solvers.site.measure import draw_on_lines, excess_kw, holds
from evsched.solvers.site.site import Choices, Site, site_of
from evsched.solvers.sweeps.descent import Start
from evsched.solvers.sweeps.prices import flat_prices

_HAIR_KW = 4e-6  # targets that use up a limit exactly would leave rounding errors no room
_FIRST_SWEEPS = 2  # where the limits leave slack, these find a plan that meets every minimum
_FORCED = 1e-4  # a cell's effect on the shortfall; rounding errors are about 1e-9


class Served(NamedTuple):
    """A plan, and where known, the ranges within which all plans lie that serve each car as well."""

    plan: np.ndarray
    within: Choices | None = None


@dataclass(frozen=True, eq=False)
class Anchored:
    """A site whose targets can be met, a plan that chargers can run and that meets them, and the cars' minimums."""

    site: Site
    plan: np.ndarray
    low_kwh: np.ndarray
    within: Choices | None = None


def anchor(problem: Problem, weights: np.ndarray) -> Anchored:
    """Lower the minimums as far as the limits force. Then spend what discharge is left on the base load's overload.

    `weights` are any sensible ones on the objectives, for rounding.
    """
    found = _serve(problem, weights)
    site, limits = found.site, found.site.limits
    over_kw, room_kw, plan = limits.overload_kw, limits.room_kw.copy(), found.plan
    if site.batteries.discharge_kw[over_kw[site.batteries.slot] > 0].any():
        planner = Planner(site)
        shaved = planner.best(planner.slopes.aim(np.zeros(3), 1e-6)).measured.plan
        if not site.batteries.missing(shaved).any() and holds(site, shaved):
            plan = shaved
            room_kw[FEEDER, over_kw > 0] = np.clip(site.by_slot(plan) + SLACK_KW / 2, -over_kw, 0)[over_kw > 0]
    return replace(
        found, site=site._replace(limits=limits._replace(room_kw=room_kw, overload_kw=0 * over_kw)), plan=plan
    )


def fair_shares(relaxation: Relaxation) -> Served:
    """A relaxed plan that serves as much of the minimums as the limits allow, in shares as equal as can be.

    Without losses, the servable energies form a polymatroid. There, minimising Σ short + short² / (2 low) both
    maximises the total and equalises served / low lexicographically (Fujishige, 1980).

    A cell with a reduced cost is on its bound in every such plan. Saying so spares later solves finding it out.
    """
    weights, batteries = np.eye(OVERLOAD + 1)[SHORTFALL], relaxation.site.batteries
    found = relaxation.by_interior_points(Aim(weights, 1.0, 1e-10 * (100 + batteries.low_kw.sum())))
    if found.measured is None or found.solution is None:
        return Served(np.zeros(len(batteries.slot)))
    if relaxation.obstacles or batteries.two_way.any():
        return Served(found.measured.plan)
    reduced, _ = relaxation.programme.flows_kw(found.solution.reduced)
    lowest_kw, highest_kw = batteries.charge_kw * (reduced < -_FORCED), batteries.charge_kw * (reduced < _FORCED)
    return Served(found.measured.plan, Choices(lowest_kw, highest_kw, relaxation.open.side))


def servable(site: Site, weights: np.ndarray) -> Served:
    """A plan that chargers can run, and that misses as little of the minimums as was found possible."""
    planner = Planner(site)
    aim, nothing = planner.slopes.aim(weights, 1.0), Start(np.zeros(len(site.batteries.slot)), flat_prices(site))
    swept = planner.sweeper.descend(planner.open, [aim], nothing.stacked(), _FIRST_SWEEPS, True)[0].measured
    served = fair_shares(planner) if swept is None else Served(swept.plan)
    if holds(site, plan := served.plan):
        return served
    # Rounding can lose a little more. Other weights round differently, and on a small site a search can help.
    batteries = site.batteries._replace(low_kw=site.batteries.low_kw - _with_hair(site.batteries.missing(plan)))
    planner = Planner(site._replace(batteries=batteries))
    plans: list[np.ndarray] = []
    for factors, search in (([1, 1, 1], False), ([1, 0.01, 0.01], False), ([0.01, 0.01, 1], True)):
        aim = planner.slopes.aim(weights * factors, 1e-4)
        start = None if plans or swept is None else Start(plan.copy(), flat_prices(site))
        plans.append(planner.best(aim, start, aim.weights[SHORTFALL] * 0.01 if search else HUGE).measured.plan)
        if not batteries.missing(plans[-1]).any():
            break
    if not np.any(plans) and batteries.discharge_kw.any():  # with no discharge, nothing else can break
        return servable(site._replace(batteries=batteries._replace(discharge_kw=0 * batteries.discharge_kw)), weights)
    return Served(min(plans, key=lambda plan: batteries.missing(plan).sum()))


def _serve(problem: Problem, weights: np.ndarray) -> Anchored:
    site, plan = site_of(problem), problem.uncontrolled_kw
    if excess_kw(site.limits, draw_on_lines(site, plan)) <= 0 and (plan <= site.batteries.charge_kw).all():
        return Anchored(site, plan, problem.low_kwh)
    plan, within = servable(site, weights)
    if site.batteries.missing(plan).any() and phases_differ(problem):
        low_kw = site.batteries.low_kw - _with_hair(fairly_missing_kw(problem, site))
        plan, within = servable(site._replace(batteries=site.batteries._replace(low_kw=low_kw)), weights).plan, None
    missing_kw = _with_hair(site.batteries.missing(plan))[: len(problem.cars)]
    low_kwh = np.maximum(problem.low_kwh - missing_kw * problem.step_h, 0)
    if not missing_kw.any():
        return Anchored(site, plan, low_kwh)
    return Anchored(site_of(problem, low_kwh), plan, low_kwh, within)


def _with_hair(missing_kw: np.ndarray) -> np.ndarray:
    return missing_kw + _HAIR_KW * (missing_kw > 0)
