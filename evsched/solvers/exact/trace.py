"""Tracing the front: from the three extremes, solve between neighbours until there are enough plans."""

from collections.abc import Callable

import moocore
import numpy as np

from evsched.model.problem import Problem
from evsched.solvers.exact import spread
from evsched.solvers.exact.extremes import Extremes, find_extremes
from evsched.solvers.exact.weighted import Optimum, solve
from evsched.solvers.front import Front, for_keeping
from evsched.solvers.scale import REFERENCE
from evsched.solvers.threads import on_all_cores
from evsched.solvers.watch import Step, Watch

PLANS = 100
GAP = 1e-4
WEIGHT_COLUMNS = ("weight_variance", "weight_cost", "weight_satisfaction")
_SPARE = 36
_BROAD = 0.015  # the share of the hypervolume that the second half of the plans adds
_BATCH = 12  # fixed, so that the front is the same on any number of cores
_SAME_PLAN = 1e-3  # distance on the scaled objectives

# Takes weights, and guesses at the plan and at the limit's price.
Solver = Callable[[np.ndarray, np.ndarray, np.ndarray | float], Optimum]


def exact_front(problem: Problem, watch: Watch) -> Front:
    feasible, extremes = find_extremes(problem)

    def solver(weights: np.ndarray, start: np.ndarray, limit_price: np.ndarray | float) -> Optimum:
        return solve(feasible.form, weights, start, GAP, limit_price)

    return trace(extremes, solver, watch, feasible.notes, spare=_SPARE)


def trace(
    extremes: Extremes, solver: Solver, watch: Watch, notes: tuple[str, ...], plans: int = PLANS, spare: int = 0
) -> Front:
    """On a broad front, `spare` more plans are solved, and as many that add the least are dropped."""
    scale = extremes.scale
    span = scale.nadir - scale.ideal
    found: list[Optimum] = []
    points, objectives = np.empty((plans + spare, 3)), np.empty((plans + spare, 3))
    promise = np.full((plans + spare, plans + spare), spread.UNSEEN)

    def keep(optima: list[Optimum], apart: float) -> None:
        for optimum, point in zip(optima, scale.scaled(np.array([each.objectives for each in optima])), strict=True):
            if spread.distance_to_nearest(points, len(found), point[0], point[1], point[2]) > apart:
                points[len(found)], objectives[len(found)] = point, optimum.objectives
                found.append(optimum)

    def between(pair: list[int]) -> Optimum:
        return _between(found[pair[0]], found[pair[1]], solver)

    keep([_on_the_scale(optimum, span, solver) for optimum in extremes.optima], 1e-6)
    corners = len(found)

    def grow(target: int) -> None:
        solved = 0
        while len(found) < target and solved < 2 * target and not watch.stop.is_set():
            watch.report(Step(min(len(found), plans - 1), plans, objectives[: len(found)]))
            pairs = np.empty((min(_BATCH, len(found) // 2 + 2, target - len(found)), 2), np.int64)
            count = spread.best_pairs(points[: len(found)], promise, pairs)
            if count == 0:
                break
            solved += count
            keep(on_all_cores(between, pairs[:count].tolist()), _SAME_PLAN)

    grow(plans)
    if scale.hypervolume(objectives[: min(plans // 2, len(found))]) < (1 - _BROAD) * scale.hypervolume(
        objectives[: len(found)]
    ):
        grow(plans + spare)
    if watch.stop.is_set() and len(found) < plans:
        notes += (f"Stopped after {len(found)} plans. Each is optimal, but the front has wide gaps.",)

    # Within the gap, a plan can be a hair worse than a neighbour on everything.
    best = np.flatnonzero(moocore.is_nondominated(points[: len(found)]))
    while len(best) > plans:
        volumes = moocore.hv_contributions(points[best], ref=[REFERENCE] * 3)
        best = np.delete(best, np.where(best < corners, np.inf, volumes).argmin())
    found, objectives = [found[row] for row in best], objectives[best]
    watch.report(Step(plans, plans, objectives))
    columns = {"gap": np.array([optimum.gap for optimum in found])}
    columns |= zip(WEIGHT_COLUMNS, np.array([optimum.weights * span for optimum in found]).T, strict=True)
    return Front([optimum.plan for optimum in found], scale, columns, [scale.hypervolume(objectives)], notes)


def _on_the_scale(extreme: Optimum, span: np.ndarray, solver: Solver) -> Optimum:
    """With weights that add up to 1 on the scaled objectives, and the gap on that scale."""
    total = extreme.weights @ span or 1.0
    plan, weights, gap, price = extreme.plan, extreme.weights / total, extreme.gap / total, extreme.limit_price / total
    # A narrow range can magnify the gap past the promise.
    optimum = (
        Optimum(plan, weights, extreme.objectives, gap, price) if gap <= GAP else solver(weights, plan.copy(), price)
    )
    return Optimum(for_keeping(optimum.plan), *optimum[1:])


def _between(a: Optimum, b: Optimum, solver: Solver) -> Optimum:
    """The front's farthest bulge between two plans: the optimum for the blend of their weights under which they tie."""
    chord = b.objectives - a.objectives
    lead_a, lead_b = max(float(a.weights @ chord), 1e-9), max(-float(b.weights @ chord), 1e-9)
    share_a = lead_b / (lead_a + lead_b)
    start = np.add(a.plan, b.plan, dtype=float)
    start *= 0.5
    weights = share_a * a.weights + (1 - share_a) * b.weights
    optimum = solver(weights, start, share_a * a.limit_price + (1 - share_a) * b.limit_price)
    return Optimum(for_keeping(optimum.plan), *optimum[1:])
