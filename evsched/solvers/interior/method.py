"""A primal-dual interior-point method with Mehrotra's predictor and corrector.

It follows Nocedal and Wright, Numerical Optimization, 2nd edition, section 16.6, for the programme of `qp.py`:

    minimise c · x + q · x² / 2   such that   A x = b   and   low ≤ x ≤ high

With multipliers y for the rows and z for the bounds, and the slacks s_low = x - low and s_high = high - x, the central
path is where

    c + q x - Aᵀ y = z_low - z_high        A x = b        s_low z_low = s_high z_high = μ

Each iteration takes one Newton step toward it, for a smaller μ. Whatever y is, no feasible x has a value below

    bound(y) = b · y + the least of (c - Aᵀ y) · x + q · x² / 2 within the bounds,

and that is the certificate.
"""

from typing import NamedTuple

import numpy as np

from evsched.solvers.interior import newton
from evsched.solvers.interior.newton import Factors, System
from evsched.solvers.interior.qp import Programme
from evsched.solvers.kernel import HUGE, kernel, larger, part

FEASIBLE = 1e-7  # the most by which a row may be off
_FIXED = 1e-9  # a variable with a narrower range stays at its lower bound
_MOST_ITERATIONS = 120
# Rounding errors can stop all progress. So many such iterations in a row end a solve that is within `_NEAR` tolerances.
_STALLS, _NEAR = 5, 50
_TO_BOUNDARY = 0.995
_STARTING_STEPS = 3
_FIRST_MU = 0.3  # in typical slopes times the usual width of a variable's range
_KEEP = 0.3  # the share of its distance from the bounds that a variable keeps in such a step
# A curvature on each step, in typical slopes per kW, keeps Newton's equations solvable. It also slows the steps.
_LEAST_PROXIMAL, _PROXIMAL, _MOST_PROXIMAL = 1e-14, 1e-9, 1e-6
_HAZES = (3e-2, 1e-4)  # a variable this near to a bound is put on it; the second is tried if the first fails


class Solution(NamedTuple):
    """`off` is the most by which a row is off. `y` is by node, and `reduced` is c - Aᵀ y."""

    x: np.ndarray
    y: np.ndarray
    reduced: np.ndarray
    value: float
    bound: float
    off: float
    iterations: int


class Box(NamedTuple):
    """The variables' objective and bounds. `free` is 1, or 0 for a fixed variable, whose s is 1 and whose z is 0."""

    c: np.ndarray
    q: np.ndarray
    low: np.ndarray
    high: np.ndarray
    free: np.ndarray
    damping: np.ndarray  # its share of the proximal curvature: less for a wide one, which has far to go


class Point(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    reduced: np.ndarray
    s_low: np.ndarray
    s_high: np.ndarray
    z_low: np.ndarray
    z_high: np.ndarray


class Step(NamedTuple):
    """`pull` is Aᵀ dy."""

    dx: np.ndarray
    dy: np.ndarray
    pull: np.ndarray
    dz_low: np.ndarray
    dz_high: np.ndarray


def minimise(programme: Programme, weights: np.ndarray, typical_slope: float, tolerance: float) -> Solution:
    """Solve until the value is within `tolerance` of the bound."""
    system, low, high = programme.system, programme.low, programme.high
    width, free = high - low, high - low > _FIXED
    usual_width = float(np.median(width[free][:: len(width) // 500 + 1])) if free.any() else 1.0
    damping = usual_width / np.maximum(width, usual_width)
    box = Box(*programme.objective(weights / typical_slope), low, high, free.astype(float), damping)
    factors = newton.empty_factors(system, len(low))
    point = _starting_point(system, factors, box, programme.start_low, _FIRST_MU * usual_width)
    bound, off, iterations = _iterate(system, factors, box, point, tolerance / typical_slope)
    x = point.x
    for haze in _HAZES if off < 100 * FEASIBLE else ():
        clear, clear_off = _without_haze(system, factors, box, point, haze)
        if clear_off < FEASIBLE and _value(box, clear) <= max(_value(box, x), bound + tolerance / typical_slope):
            x, off = clear, clear_off
            break
    y, reduced = point.y * typical_slope, point.reduced * typical_slope
    return Solution(x, y, reduced, _value(box, x) * typical_slope, bound * typical_slope, off, iterations)


def _value(box: Box, x: np.ndarray) -> float:
    return float(((box.c + box.q * x / 2) * x).sum())


def _starting_point(system: System, factors: Factors, box: Box, start_low: np.ndarray, mu: float) -> Point:
    """Least-squares steps from the middle of the bounds toward feasibility, as in Mehrotra (1992)."""
    free, nodes = box.free > 0, len(system.totals)
    width = (box.high - box.low) * box.free
    reach = np.where(start_low, np.minimum(width / 2, mu / np.maximum(box.c, 1e-9)), width / 2)
    x, (y, r), (step, pull) = box.low + reach, np.empty((2, nodes)), np.empty((2, len(width)))
    for _ in range(_STARTING_STEPS):
        factors.inverse[:-1] = reach**2 / (1 + reach**2 * box.q / mu)
        newton.factor(system, factors)
        newton.residual(system, x, r)
        newton.solve(system, factors, np.zeros(len(x)), r, step, y, pull)
        x = np.clip(x + step, box.low + _KEEP * reach, box.high - _KEEP * reach)
        reach = np.minimum(x - box.low, box.high - x) * box.free
    gradient = box.c + box.q * x
    newton.solve(system, factors, -gradient, np.zeros(nodes), step, y, pull)
    s_low, s_high = np.where(free, x - box.low, 1), np.where(free, box.high - x, 1)
    z_low = (np.maximum(gradient - pull, 0) + mu / s_low) * box.free
    z_high = (np.maximum(pull - gradient, 0) + mu / s_high) * box.free
    return Point(x, y, box.c - pull, s_low, s_high, z_low, z_high)


@kernel
def _iterate(system: System, factors: Factors, box: Box, point: Point, tolerance: float) -> tuple[float, float, int]:
    """Move `point` to the optimum. Return the best bound, the largest residual of a row, and the iterations."""
    size, nodes = len(point.x), len(point.y)
    h, r = np.empty(size), np.empty(nodes)
    step = Step(np.empty(size), np.empty(nodes), np.empty(size), np.empty(size), np.empty(size))
    bounds, bound, expected_off, proximal, iteration = 1e-9, -HUGE, HUGE, _PROXIMAL, 0
    last_off, last_unproven, stalls = HUGE, HUGE, 0
    for j in range(size):
        bounds += 2 * box.free[j]
    while True:
        off = newton.residual(system, point.x, r)
        value, least = _value_and_bound(box, point.x, point.reduced, point.y, system.totals)
        bound = max(bound, least)
        if (off < FEASIBLE and value - bound <= tolerance) or iteration == _MOST_ITERATIONS or stalls == _STALLS:
            return bound, off, iteration
        # Rows that a step should have closed and did not are a sign of rounding errors.
        if off > max(FEASIBLE, expected_off):
            proximal = min(proximal * 10, _MOST_PROXIMAL)
        elif off < FEASIBLE / 10 or proximal > _PROXIMAL:
            proximal = max(proximal / 3, _LEAST_PROXIMAL)
        gap = _linearise(box, point, proximal, factors.inverse, h)
        newton.factor(system, factors)
        stalled = gap <= tolerance and proximal == _MOST_PROXIMAL and off > 0.9 * last_off
        stalls = stalls + 1 if stalled and 0.99 * last_unproven < value - bound < _NEAR * tolerance else 0
        last_off, last_unproven = off, value - bound

        newton.solve(system, factors, h, r, step.dx, step.dy, step.pull)
        length, predicted_gap = _predict(point, step)
        # Aiming far below the tolerance would only magnify rounding errors.
        mu = max(gap * min(max(predicted_gap / (gap + 1e-300), 0.01), 1.0) ** 3, tolerance / 10) / bounds
        # A very short prediction says little of the second-order error.
        _correct(box, point, step, mu, 1.0 if length > 0.05 else length, h)
        newton.solve(system, factors, h, r, step.dx, step.dy, step.pull)
        primal, dual = _step_lengths(point, step)
        _move(point, step, primal, dual)
        expected_off, iteration = off * (1 - primal / 2), iteration + 1


@part
def _linearise(box: Box, point: Point, proximal: float, inverse: np.ndarray, h: np.ndarray) -> float:
    """Write 1 / H and h of Newton's equations for μ = 0. Return the gap, Σ s z."""
    (x, _, reduced, s_low, s_high, z_low, z_high), q, gap = point, box.q, 0.0
    for j in range(len(x)):
        gap += s_low[j] * z_low[j] + s_high[j] * z_high[j]
        both, curvature = s_low[j] * s_high[j], q[j] + proximal * box.damping[j]
        inverse[j] = box.free[j] * both / (z_low[j] * s_high[j] + z_high[j] * s_low[j] + curvature * both)
    for j in range(len(x)):
        h[j] = -reduced[j] - q[j] * x[j]
    return gap


@part
def _predict(point: Point, step: Step) -> tuple[float, float]:
    """The predictor: write dz for μ = 0. Return how far that step could go, and the gap at its end."""
    (_, _, _, s_low, s_high, z_low, z_high), (dx, _, _, dz_low, dz_high) = point, step
    primal = dual = 1.0
    for j in range(len(dx)):
        down, up = dx[j] / s_low[j], dx[j] / s_high[j]
        dz_low[j], dz_high[j] = -z_low[j] * (1 + down), -z_high[j] * (1 - up)
        primal, dual = larger(primal, max(-down, up)), larger(dual, max(1 + down, 1 - up))
    primal, dual, gap = 1 / primal, 1 / dual, 0.0
    for j in range(len(dx)):
        gap += (s_low[j] + primal * dx[j]) * (z_low[j] + dual * dz_low[j])
        gap += (s_high[j] - primal * dx[j]) * (z_high[j] + dual * dz_high[j])
    return min(primal, dual), gap


@part
def _correct(box: Box, point: Point, step: Step, mu: float, trust: float, h: np.ndarray) -> None:
    """The corrector: aim s z at μ, less the predictor's second-order error. Write that aim's part of dz, and of h."""
    dx, _, _, dz_low, dz_high = step
    for j in range(len(dx)):
        dz_low[j] = box.free[j] * (mu - trust * dx[j] * dz_low[j]) / point.s_low[j]
    for j in range(len(dx)):
        dz_high[j] = box.free[j] * (mu + trust * dx[j] * dz_high[j]) / point.s_high[j]
        h[j] += dz_low[j] - dz_high[j]


@part
def _step_lengths(point: Point, step: Step) -> tuple[float, float]:
    """Complete dz. Return the primal and the dual length that keep every s and z above zero."""
    (_, _, _, s_low, s_high, z_low, z_high), (dx, _, _, dz_low, dz_high) = point, step
    primal = dual = _TO_BOUNDARY
    for j in range(len(dx)):
        down, up = dx[j] / s_low[j], dx[j] / s_high[j]
        low, high = dz_low[j] - z_low[j] * (1 + down), dz_high[j] - z_high[j] * (1 - up)
        primal = larger(primal, max(-down, up))
        dual = larger(dual, max(-low / (z_low[j] + 1e-300), -high / (z_high[j] + 1e-300)))
        dz_low[j], dz_high[j] = low, high
    return _TO_BOUNDARY / primal, _TO_BOUNDARY / dual


@part
def _move(point: Point, step: Step, primal: float, dual: float) -> None:
    _add(point.x, primal, step.dx)
    _add(point.s_low, primal, step.dx)
    _add(point.s_high, -primal, step.dx)
    _add(point.y, dual, step.dy)
    _add(point.reduced, -dual, step.pull)
    _add(point.z_low, dual, step.dz_low)
    _add(point.z_high, dual, step.dz_high)


@part
def _add(vector: np.ndarray, length: float, direction: np.ndarray) -> None:
    for j in range(len(vector)):
        vector[j] += length * direction[j]


@part
def _value_and_bound(
    box: Box, x: np.ndarray, reduced: np.ndarray, y: np.ndarray, totals: np.ndarray
) -> tuple[float, float]:
    c, q, low, high = box.c, box.q, box.low, box.high
    value = bound = 0.0
    for j in range(len(x)):
        value += (c[j] + q[j] * x[j] / 2) * x[j]
        best = min(max(-reduced[j] / (q[j] + 1e-100), low[j]), high[j])
        bound += (reduced[j] + q[j] * best / 2) * best
    for k in range(len(y)):
        bound += totals[k] * y[k]
    return value, bound


def _without_haze(system: System, factors: Factors, box: Box, point: Point, haze: float) -> tuple[np.ndarray, float]:
    """Interior points never quite reach a bound. Put those that are near on it, and let the others make up for it."""
    nearest = np.minimum(point.s_low, point.s_high)
    pushed = np.where(point.s_low < point.s_high, point.z_low, point.z_high) > 1e-7 * nearest
    near = (nearest < np.minimum(haze, (box.high - box.low) / 20)) & pushed
    x = np.where(near, np.where(point.s_low < point.s_high, box.low, box.high), point.x)
    r, step, dy = np.empty(len(point.y)), np.empty(len(x)), np.empty(len(point.y))
    factors.inverse[:-1] = np.where(near, 1e-9 * nearest, np.minimum(nearest, 10)) * box.free
    newton.factor(system, factors)
    newton.residual(system, x, r)
    newton.solve(system, factors, np.zeros(len(x)), r, step, dy, np.empty(len(x)))
    x = np.clip(x + step * (~near | (np.abs(step) > 1e-10)), box.low, box.high)
    return x, newton.residual(system, x, r)
