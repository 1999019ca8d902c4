"""The best plan for any weights on a site, with its distance from the convex bound."""

import numpy as np

from evsched.errors import InputError
from evsched.model.objectives import bill, figures, satisfaction_at_zero, to_minimise, wait_share
from evsched.model.problem import Problem
from evsched.solvers.exact.extremes import Extremes, extreme_weights, extremes_of, objective_sizes
from evsched.solvers.exact.weighted import Optimum
from evsched.solvers.site.convex import Aim
from evsched.solvers.site.limit import anchor
from evsched.solvers.site.repair import best_plan, concave_slots, reallocate

MOST_CARS = 2000
MOST_CELLS = 100_000
_ROUNDING_LOSS = 0.005  # of the shortfall


def too_large(problem: Problem) -> str | None:
    if problem.plain or (len(problem.cars) <= MOST_CARS and problem.cells <= MOST_CELLS):
        return None
    return (
        f"fleet: with {problem.options_in_words}, evsched plans up to {MOST_CARS:,} cars and {MOST_CELLS:,} car-slots, "
        f"and this has {len(problem.cars):,} and {problem.cells:,}. Use fewer cars or a longer horizon.step_minutes, "
        "or switch that off."
    )


class SitePlanner:
    """Every plan that it gives holds the limit and meets the minimums that the limit allows."""

    def __init__(self, problem: Problem) -> None:
        if refusal := too_large(problem):
            raise InputError(refusal)
        self.problem = problem
        self.size = objective_sizes(problem)
        self.anchored = anchor(problem, problem.slot_limit_kw, 1 / self.size)
        # The programme's bound leaves out the objectives' constant terms.
        slope = problem.car_kw(self.anchored.site.satisfaction_per_kw)
        at_zero = satisfaction_at_zero(problem, slope, self.anchored.low_kwh)
        self._constants = np.array([0, -bill(problem, problem.idle_kw), -at_zero])

    def obstacles(self) -> list[str]:
        """What makes the problem non-convex, in words."""
        site = self.anchored.site
        discharges = site.by_battery(site.discharge_kw) > 0
        found = {
            "a minimum power": site.least_kw.any(),
            "losses in a battery that discharges": (site.round_trip[discharges] < 1).any(),
            "a car that arrives below the SOC floor": (site.floor_kw[discharges] > 0).any(),
            "a feed-in price above the import price": concave_slots(site).any(),
        }
        return [words for words, present in found.items() if present]

    def solve(self, weights: np.ndarray) -> Optimum:
        """`gap` is the distance from the bound."""
        site, aim, problem = self.anchored.site, Aim(weights), self.problem
        plan, bound = best_plan(site, aim)
        if not self._as_good_as_anchor(plan):
            plan = reallocate(site, aim, self.anchored.plan).plan
        if not self._as_good_as_anchor(plan):
            plan = self.anchored.plan
        objectives = to_minimise(figures(problem, plan))
        # Satisfaction stops at 0, but the programme goes on counting a wait below it, so that no driver is written off.
        debt = problem.settings.satisfaction.wait_weight * np.maximum(-wait_share(problem, plan), 0).mean()
        distance = weights @ (objectives - self._constants) + weights[2] * debt - bound
        return Optimum(plan, weights, objectives, max(float(distance), 0.0))

    def _as_good_as_anchor(self, plan: np.ndarray) -> bool:
        """Rounding to a minimum power may take a little more from the cars that the limit leaves short anyway."""
        site, short_kwh = self.anchored.site, self.problem.low_kwh - self.anchored.low_kwh
        extra_kwh = site.missing(plan)[: len(short_kwh)] * self.problem.step_h
        allowed_kwh = _ROUNDING_LOSS * short_kwh.sum() * site.least_kw.any()
        return site.holds(plan) and not extra_kwh[short_kwh == 0].any() and extra_kwh.sum() <= allowed_kwh

    def extremes(self) -> Extremes:
        return extremes_of([self.solve(extreme_weights(objective, self.size)) for objective in range(3)], self.size)
