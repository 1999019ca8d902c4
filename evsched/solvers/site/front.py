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

    def solver(weights: np.ndarray, start: np.ndarray, limit_price: np.ndarray | float) -> Optimum:
        return planner.solve(weights)  # PIQP cannot start from a guess

    front = trace(extremes.on_the_scale(), extremes.scale, solver, watch, plans)
    if obstacles := planner.obstacles():
        distance = front.columns["gap"]
        notes += (
            f"The problem is not convex ({'; '.join(obstacles)}), so these plans are repaired from its relaxation and "
            f"are not proven optimal. On the scaled objectives, they lie {np.median(distance):.2%} (median) and at "
            f"most {distance.max():.2%} from the convex bound.",
        )
    columns = {DISTANCE if obstacles and name == "gap" else name: values for name, values in front.columns.items()}
    return replace(front, columns=columns, notes=(*notes, *front.notes))
