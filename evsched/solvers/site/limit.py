"""What a site limit allows with the site options: who goes short, and how much overload discharge can take away."""

import math
from dataclasses import dataclass

import numpy as np

from evsched.model.feasibility import TOLERANCE
from evsched.model.objectives import load_kw
from evsched.model.problem import Problem
from evsched.solvers.exact.limit import base_overload_notes
from evsched.solvers.site.batteries import SLACK_KW, Site, behind_meter, site_of
from evsched.solvers.site.convex import Aim
from evsched.solvers.site.repair import best_plan, relax, stored_by
from evsched.solvers.watch import Watch
from evsched.words import counted

_SERVE = Aim(np.zeros(3))


@dataclass(frozen=True, eq=False)
class Anchored:
    """A site whose targets can be met, and a plan that chargers can run and that meets them."""

    site: Site
    plan: np.ndarray
    low_kwh: np.ndarray


def anchor(problem: Problem, limit_kw: np.ndarray, weights: np.ndarray) -> Anchored:
    """Lower the minimums as far as the limit forces. Then spend what discharge is left on the base load's overload."""
    found = _serve(problem, limit_kw, weights)
    site = found.site
    over = site.idle_kw > limit_kw
    if not site.discharge_kw[over[site.slot]].any():
        return found
    plan = best_plan(site, Aim(np.zeros(3), limit_kw)).plan
    if not site.holds(plan) or site.missing(plan).any():
        return found
    shaved_kw = np.clip(site.idle_kw + site.by_slot(plan) + SLACK_KW / 2, limit_kw, site.top_kw)
    return Anchored(site._replace(top_kw=np.where(over, shaved_kw, site.top_kw)), plan, found.low_kwh)


def fair_targets(site: Site) -> np.ndarray:
    """The batteries' `low_kw`, cut so that the most energy is delivered, in shares as equal as the stays allow."""
    served = site.by_battery(stored_by(site, relax(site, _SERVE)))
    return np.where(served < site.low_kw - SLACK_KW * 2, served, site.low_kw)


def _serve(problem: Problem, limit_kw: np.ndarray, weights: np.ndarray) -> Anchored:
    cars, step_h = len(problem.cars), problem.step_h

    def with_minimums(low: np.ndarray) -> Site:
        return behind_meter(site_of(problem, kwh(low)), problem.idle_kw, limit_kw, problem.home_only)

    def kwh(low: np.ndarray) -> np.ndarray:
        # A hair lower, since targets that use up the limit exactly leave an interior-point method no interior.
        low_kwh = np.maximum(low[:cars] - SLACK_KW / 2, 0) * step_h
        return np.where(low_kwh < problem.low_kwh - SLACK_KW * step_h, low_kwh, problem.low_kwh)

    site = with_minimums(problem.low_kwh / step_h)
    if site.holds(problem.uncontrolled_kw) and (problem.uncontrolled_kw <= site.charge_kw).all():
        return Anchored(site, problem.uncontrolled_kw, problem.low_kwh)
    site = with_minimums(fair_targets(site))
    # Rounding can lose a little more. Other weights round differently; with no discharge, nothing else can break.
    tries = [(site, weights * factors) for factors in ([1, 1, 1], [1, 0.01, 0.01], [0.01, 0.01, 1])]
    best, least_missing = np.zeros(len(site.slot)), site.low_kw.sum()
    for allowed, blend in [*tries, (site._replace(discharge_kw=np.zeros(len(site.slot))), weights)]:
        if allowed is not site and best.any():
            break
        plan = best_plan(allowed, Aim(blend)).plan
        if site.holds(plan) and site.missing(plan).sum() < least_missing:
            best, least_missing = plan, site.missing(plan).sum()
        if least_missing == 0:
            break
    low = site.low_kw - site.missing(best)
    return Anchored(with_minimums(low), best, kwh(low))


def limit_notes(problem: Problem, found: Anchored, weights: np.ndarray, watch: Watch) -> tuple[str, ...]:
    if problem.limit_kw is None:
        return ()
    notes = base_overload_notes(problem, problem.limit_kw)
    over_kw, left_kw = problem.idle_kw - problem.limit_kw, found.site.top_kw - problem.limit_kw
    if notes and left_kw.max() < TOLERANCE < over_kw.max():
        notes[0] += " Discharge brings the load down to the limit."
    elif notes and (left_kw < over_kw - TOLERANCE).any():
        notes[0] += f" Discharge cuts the overload to at most {left_kw.max():,.1f} kW."
    missing_kwh = problem.low_kwh - found.low_kwh
    if (short := missing_kwh > TOLERANCE).any():
        doubt = " in any plan found with the minimum power" if found.site.least_kw.any() else ""
        smallest_kw = _smallest_limit_kw(problem, weights, watch)
        notes.append(
            f"The {problem.limit_kw:,.10g} kW limit cannot cover every car's minimum{doubt}: "
            f"{counted(short.sum(), 'car misses', 'cars miss')} about {missing_kwh.sum():,.2f} kWh in all, shared in "
            "proportion to need as far as their stays and chargers allow. "
            f"The smallest limit found that would do is {smallest_kw:,.1f} kW."
        )
    return tuple(notes)


def _smallest_limit_kw(problem: Problem, weights: np.ndarray, watch: Watch) -> float:
    """A search in tenths of a kW: first for the relaxation's edge, then upward until a rounded plan does it too."""
    batteries, slots = site_of(problem), problem.clock.slots

    def under(tenths: int) -> Site:
        return behind_meter(batteries, problem.idle_kw, np.full(slots, tenths / 10), problem.home_only)

    def missing_kw(tenths: int) -> float:
        site = under(tenths)
        return float((site.low_kw - fair_targets(site)).sum())

    fails = math.floor((problem.limit_kw or 0) * 10)
    works = enough = math.ceil(load_kw(problem, problem.uncontrolled_kw).max() * 10)
    before_kw, guess = missing_kw(fails), None
    if before_kw == 0:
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
        plan = best_plan(site, Aim(weights)).plan
        if site.holds(plan) and not site.missing(plan).any():
            return works / 10
        works, step = works + step, step * 2
    return enough / 10
