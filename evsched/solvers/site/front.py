"""The front of a site with options."""

from dataclasses import replace

import numpy as np

from evsched.model.problem import Problem
from evsched.solvers.exact.trace import trace
from evsched.solvers.exact.weighted import Optimum
from evsched.solvers.front import DISTANCE, Front
from evsched.solvers.site.limit import limit_notes
from evsched.solvers.site.repair import concave_slots
from evsched.solvers.site.weighted import SitePlanner
from evsched.solvers.watch import Step, Watch

PLANS = 60  # each takes one or two runs of PIQP
_HARD_PLANS = 35  # with a concave bill they take four, and under a limit that is too low each run is slow


def site_front(problem: Problem, watch: Watch, plans: int = PLANS) -> Front:
    watch.report(Step(0, plans))
    planner = SitePlanner(problem)
    if concave_slots(planner.anchored.site).any() or (planner.anchored.low_kwh < problem.low_kwh).any():
        plans = min(plans, _HARD_PLANS)
    notes = limit_notes(problem, planner.anchored, 1 / planner.size, watch)
    extremes = planner.extremes()

    def solve(weights: np.ndarray, *guesses: object) -> Optimum:
        # The trace asks again for an extreme with a wide gap, which would only repeat the work. After a stop, a plan
        # that it already has ends the batch at once.
        for known in extremes.optima:
            factor = weights.sum() / known.weights.sum()
            if np.allclose(weights, known.weights * factor, rtol=1e-9, atol=0):
                return known._replace(weights=weights, gap=known.gap * factor)
        return extremes.optima[0] if watch.stop.is_set() else planner.solve(weights)

    front = trace(extremes, solve, watch, notes, plans)
    if not (obstacles := planner.obstacles()):
        return front
    distance = front.columns["gap"]
    note = (
        f"The problem is not convex ({'; '.join(obstacles)}), so these plans are repaired from its relaxation and "
        f"are not proven optimal. On the scaled objectives, they lie {np.median(distance):.2%} (median) and at most "
        f"{distance.max():.2%} from the convex bound."
    )
    stopped = [f"Stopped after {len(front.plans)} plans, so the front has wide gaps."] * (front.notes != notes)
    columns = {DISTANCE if name == "gap" else name: values for name, values in front.columns.items()}
    return replace(front, columns=columns, notes=(*notes, note, *stopped))
