"""One plan for one aim: relax, and where chargers cannot run the result, round it and reallocate its power."""

from typing import NamedTuple

import numpy as np

from evsched.solvers.exact.relaxation import Relaxation, Relaxed
from evsched.solvers.exact.rounding import choices_of, round_plan
from evsched.solvers.kernel import HUGE
from evsched.solvers.site.aim import COST, Aim
from evsched.solvers.site.measure import Measured, holds, measure
from evsched.solvers.site.site import Choices, Site
from evsched.solvers.site.switches import SwitchedProgramme
from evsched.solvers.sweeps.descent import Start

_ROUNDING_COSTS = 2  # tolerances by which a rounded plan may be worse than the relaxed one before it is reallocated


class Planned(NamedTuple):
    """No plan has a weighted value of the aims below `bound`."""

    measured: Measured
    bound: float
    prices: np.ndarray


class Planner(Relaxation):
    """`fallback` is a plan that holds and meets the minimums, where one is known. No answer is worse than that.

    Rounding may then miss the minimums by `spare_kw` in all, but only for the batteries that are `excused`.
    """

    def __init__(
        self,
        site: Site,
        within: Choices | None = None,
        fallback: np.ndarray | None = None,
        excused: np.ndarray | None = None,
        spare_kw: float = 0.0,
    ) -> None:
        super().__init__(site, within)
        self.fallback, self._spare_kw = fallback, spare_kw
        self._excused = np.zeros(len(site.batteries.low_kw), bool) if excused is None else excused

    def best(self, aim: Aim, start: Start | None = None, near_enough: float = HUGE) -> Planned:
        """A plan that chargers can run. A small site is searched until its plan is `near_enough` to the best."""
        return self.runnable(aim, self.solve(aim, None, start), near_enough)

    def runnable(self, aim: Aim, relaxed: Relaxed, near_enough: float = HUGE) -> Planned:
        """The same, from the relaxation's optimum."""
        if relaxed.measured and relaxed.solution is None and not self.obstacles:
            return Planned(relaxed.measured, relaxed.bound, relaxed.prices)
        value, found = self._repaired(aim, relaxed)
        if value == HUGE and self.fallback is not None:
            value, found = self._reallocated(aim, measure(self.site, self.fallback), relaxed.prices)
        if self.small and self.obstacles and min(value, HUGE / 2) - relaxed.bound > near_enough:
            searched = SwitchedProgramme(self.site).best_plan(aim, near_enough)
            if searched is not None:
                polished = self._reallocated(aim, measure(self.site, searched), relaxed.prices)
                value, found = min((value, found), polished, key=lambda pair: pair[0])
        if found is None or value == HUGE:
            found = measure(
                self.site, np.zeros(len(self.site.batteries.slot)) if self.fallback is None else self.fallback
            )
        return Planned(found, relaxed.bound, relaxed.prices)

    def accepts(self, plan: np.ndarray) -> bool:
        """Whether a plan holds, and misses no more of the minimums than it may."""
        if not holds(self.site, plan):
            return False
        missing_kw = self.site.batteries.missing(plan)
        return self.fallback is None or not (missing_kw[~self._excused].any() or missing_kw.sum() > self._spare_kw)

    def value(self, aim: Aim, found: Measured | None) -> float:
        """The aims' weighted value, or HUGE for a plan that will not do."""
        if found is None or not self.accepts(found.plan):
            return HUGE
        site, over_kw = self.site, self.site.limits.overload_kw
        left_kw = np.maximum(over_kw + site.by_slot(found.plan), 0)[over_kw > 0].sum() if over_kw.any() else 0
        return float(aim.weights @ [*found.aims, site.batteries.missing(found.plan).sum(), left_kw])

    def _repaired(self, aim: Aim, relaxed: Relaxed) -> tuple[float, Measured | None]:
        """The best plan that is found near a relaxed one, after its value."""
        site, found = self.site, relaxed.measured
        if found is None:
            return HUGE, None
        value = self.value(aim, found)
        if value == HUGE:
            found = measure(site, round_plan(site, site.batteries.stored(found.plan)))
            value = self.value(aim, found)
        if value <= relaxed.value + _ROUNDING_COSTS * aim.tolerance:
            return value, found
        tries = [self._reallocated(aim, found, relaxed.prices)]
        if self.concave and aim.weights[COST] > 0:
            # Under the chord of a concave bill, a load between its extremes stands for a mix of both. Try that too.
            sides = self.open._replace(side=_in_turns(site, relaxed.measured or found))
            mixed = self.solve(aim, sides, Start(found.plan.copy(), relaxed.prices.copy())).measured
            if mixed is not None:
                rounded = measure(site, round_plan(site, site.batteries.stored(mixed.plan)))
                tries.append(self._reallocated(aim, rounded, relaxed.prices))
        return min(tries, key=lambda pair: pair[0])

    def _reallocated(self, aim: Aim, found: Measured, prices: np.ndarray) -> tuple[float, Measured | None]:
        """The best plan in which each charger is on and off as in this one."""
        better = self.solve(aim, choices_of(self.site, found.plan), Start(found.plan.copy(), prices.copy())).measured
        return min(((self.value(aim, plan), plan) for plan in (better, found)), key=lambda pair: pair[0])


def _in_turns(site: Site, relaxed: Measured) -> np.ndarray:
    """Sides for the concave slots: exporting about as often as the relaxed load leans toward its lowest."""
    (least_kw, most_kw), concave = site.draw_range_kw(), site.concave_slots()
    leaning = np.divide(
        most_kw - site.by_slot(relaxed.plan), most_kw - least_kw, out=np.zeros(len(concave)), where=concave
    )
    return np.where(np.diff(np.rint(leaning.cumsum()), prepend=0) > 0, -1.0, 1.0) * concave
