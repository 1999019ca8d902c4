"""Where the next plans should go: between the pairs whose midpoint has room and adds much hypervolume."""

import numpy as np

from evsched.solvers.kernel import HUGE, kernel, lean_kernel
from evsched.solvers.volume_gain import volume_gain

UNSEEN = HUGE
_SAME_WEIGHT = 0.1  # as a share of each weight, since even the tiny ones move a plan along a flat face


@kernel
def best_pairs(points: np.ndarray, promise: np.ndarray, pairs: np.ndarray) -> int:
    """Fill `pairs` greedily with rows of the scaled `points`, and return how many were found.

    `promise[a, b]` holds a pair's last known gain between calls. Gains only shrink as points are added, so a pair
    is measured again only when it comes to the top.
    """
    count = len(points)
    known = np.empty((count + len(pairs), 3))  # in order of the third objective
    for row in range(count):
        _insert(known, row, points[row, 0], points[row, 1], points[row, 2])
    stairs = np.empty((len(known) + 2, 2))
    open_pairs, gains = np.empty((count * count // 2, 2), np.int64), np.empty(count * count // 2)
    waiting = 0
    for a in range(count):
        for b in range(a):
            if promise[a, b] == UNSEEN and _crowded(points, a, b):
                promise[a, b] = 0
            if promise[a, b] > 0:
                open_pairs[waiting, 0], open_pairs[waiting, 1], gains[waiting] = a, b, promise[a, b]
                waiting += 1
    for found in range(len(pairs)):
        top, top_gain, favourite = -1, 1e-15, 0
        for index in range(waiting):
            favourite = index if gains[index] > gains[favourite] else favourite
        for later in range(waiting):  # with the favourite first, few others are worth measuring
            index = favourite + later - (waiting if favourite + later >= waiting else 0)
            if gains[index] > top_gain:
                a, b = open_pairs[index, 0], open_pairs[index, 1]
                x, y, z = _midpoint(points, a, b)
                # Volume alone would string the plans along the front's edges, and leave its face bare.
                room = distance_to_nearest(known, count + found, x, y, z)
                gains[index] = promise[a, b] = volume_gain(known, count + found, x, y, z, stairs) * room**2
                if gains[index] > top_gain:
                    top, top_gain = index, gains[index]
        if top < 0:
            return found
        a, b = open_pairs[top, 0], open_pairs[top, 1]
        pairs[found, 0], pairs[found, 1] = a, b
        gains[top] = promise[a, b] = 0
        x, y, z = _midpoint(points, a, b)
        _insert(known, count + found, x, y, z)
    return len(pairs)


@kernel
def distance_to_nearest(points: np.ndarray, count: int, x: float, y: float, z: float) -> float:
    nearest = HUGE
    for row in range(count):
        nearest = min(nearest, (points[row, 0] - x) ** 2 + (points[row, 1] - y) ** 2 + (points[row, 2] - z) ** 2)
    return np.sqrt(nearest)


@lean_kernel
def lies_between(weights: np.ndarray, others: np.ndarray) -> bool:
    """Whether `weights` are close to a blend of two rows of `others`."""
    for a in range(len(others)):
        for b in range(a):
            along, length2, close = 0.0, 1e-30, True
            for axis in range(3):
                along += (weights[axis] - others[a, axis]) * (others[b, axis] - others[a, axis])
                length2 += (others[b, axis] - others[a, axis]) ** 2
            share = min(max(along / length2, 0.0), 1.0)
            for axis in range(3):
                nearest = (1 - share) * others[a, axis] + share * others[b, axis]
                close &= abs(nearest - weights[axis]) <= _SAME_WEIGHT * weights[axis]
            if close:
                return True
    return False


@kernel
def _midpoint(points: np.ndarray, a: int, b: int) -> tuple[float, float, float]:
    return (points[a, 0] + points[b, 0]) / 2, (points[a, 1] + points[b, 1]) / 2, (points[a, 2] + points[b, 2]) / 2


@kernel
def _crowded(points: np.ndarray, a: int, b: int) -> bool:
    """Whether a third point lies well between the two."""
    x, y, z = _midpoint(points, a, b)
    radius2 = (points[a, 0] - x) ** 2 + (points[a, 1] - y) ** 2 + (points[a, 2] - z) ** 2
    for other in range(len(points)):
        if (points[other, 0] - x) ** 2 + (points[other, 1] - y) ** 2 + (points[other, 2] - z) ** 2 < radius2 / 4:
            return True
    return False


@kernel
def _insert(known: np.ndarray, count: int, x: float, y: float, z: float) -> None:
    while count > 0 and known[count - 1, 2] > z:
        for axis in range(3):
            known[count, axis] = known[count - 1, axis]
        count -= 1
    known[count, 0], known[count, 1], known[count, 2] = x, y, z
