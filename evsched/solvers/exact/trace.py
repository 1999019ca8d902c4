"""Tracing the front: from the three extremes, solve between neighbours until there are enough plans."""

from collections.abc import Callable

import moocore
import numpy as np

from evsched.model.problem import Problem
from evsched.solvers.exact import spread
from evsched.solvers.exact.extremes import Extremes, find_extremes
from evsched.solvers.exact.weighted import Optimum, solve
from evsched.solvers.front import Front, for_keeping
from evsched.solvers.threads import on_all_cores
from evsched.solvers.watch import Step, Watch

PLANS = 100
GAP = 1e-4
WEIGHT_COLUMNS = ("weight_variance", "weight_cost", "weight_satisfaction")
_BATCH = 8  # fixed, so that the front is the same on any number of cores
_SAME_PLAN = 1e-3  # distance on the scaled objectives

# Takes weights and a plan to start from.
Solver = Callable[[np.ndarray, np.ndarray], Optimum]


def exact_front(problem: Problem, watch: Watch) -> Front:
    feasible, extremes = find_extremes(problem)
    return trace(extremes, lambda weights, start: solve(feasible.form, weights, start, GAP), watch, feasible.notes)


def trace(extremes: Extremes, solver: Solver, watch: Watch, notes: tuple[str, ...], plans: int = PLANS) -> Front:
    scale = extremes.scale
    span = scale.nadir - scale.ideal
    found: list[Optimum] = []
    points = np.empty((plans, 3))
    promise = np.full((plans, plans), spread.UNSEEN)

    def keep(optimum: Optimum, apart: float) -> None:
        point = scale.scaled(optimum.objectives)
        if not found or np.abs(points[: len(found)] - point).max(axis=1).min() > apart:
            points[len(found)] = point
            found.append(optimum)

    def between(pair: np.ndarray) -> Optimum:
        a, b = found[pair[0]], found[pair[1]]
        start = np.add(a.plan, b.plan, dtype=float)
        start *= 0.5
        optimum = solver(_across_chord(a, b), start)
        return optimum._replace(plan=for_keeping(optimum.plan))

    for optimum in extremes.optima:
        # From here on, weights add up to 1 on the scaled objectives, and gaps are on that scale.
        total = optimum.weights @ span or 1.0
        optimum = optimum._replace(weights=optimum.weights / total, gap=optimum.gap / total)
        if optimum.gap > GAP:  # a narrow range has magnified it
            optimum = solver(optimum.weights, optimum.plan.copy())
        keep(optimum._replace(plan=for_keeping(optimum.plan)), 1e-6)
    solved = 0
    while len(found) < plans and solved < 2 * plans and not watch.stop.is_set():
        watch.report(Step(len(found), plans, np.array([optimum.objectives for optimum in found])))
        pairs = np.empty((min(_BATCH, len(found) // 2 + 2, plans - len(found)), 2), np.int64)
        count = spread.best_pairs(points[: len(found)], promise, pairs)
        if count == 0:
            break
        solved += count
        for optimum in on_all_cores(between, list(pairs[:count])):
            keep(optimum, _SAME_PLAN)
    if watch.stop.is_set() and len(found) < plans:
        notes += (f"Stopped after {len(found)} plans. Each is optimal, but the front has wide gaps.",)

    # Within the gap, a plan can be a hair worse than a neighbour on everything.
    found = [found[row] for row in np.flatnonzero(moocore.is_nondominated(points[: len(found)]))]
    objectives = np.array([optimum.objectives for optimum in found])
    watch.report(Step(plans, plans, objectives))
    columns = {"gap": np.array([optimum.gap for optimum in found])}
    columns |= zip(WEIGHT_COLUMNS, np.array([optimum.weights * span for optimum in found]).T, strict=True)
    return Front([optimum.plan for optimum in found], scale, columns, [scale.hypervolume(objectives)], notes)


def _across_chord(a: Optimum, b: Optimum) -> np.ndarray:
    """The blend of two plans' weights under which they tie. Its optimum is the front's farthest bulge between them."""
    chord = b.objectives - a.objectives
    lead_a, lead_b = max(a.weights @ chord, 1e-9), max(-b.weights @ chord, 1e-9)
    return (a.weights * lead_b + b.weights * lead_a) / (lead_a + lead_b)
