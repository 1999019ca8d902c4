"""One point's contribution to the hypervolume, and thinning a front by it.

moocore computes all contributions at once. Greedy loops need one at a time, hundreds of times, from inside a kernel.
"""

import numpy as np

from evsched.solvers.kernel import HUGE, kernel
from evsched.solvers.scale import REFERENCE


def thin_by_volume(points: np.ndarray, size: int, keep_first: int = 0) -> np.ndarray:
    """The `size` rows of the scaled `points` that remain once the least contributor is dropped, again and again."""
    order = np.argsort(points[:, 2], kind="stable")
    return np.sort(order[_thin(points[order], size, order < keep_first)])


@kernel
def _thin(points: np.ndarray, size: int, protected: np.ndarray) -> np.ndarray:
    """Dropping a point only raises the others' contributions, so just the least needs measuring again."""
    count = len(points)
    volumes, stairs = np.empty(count), np.empty((count + 2, 2))
    for row in range(count):
        volumes[row] = HUGE / 2 if protected[row] else 0.0
    for _ in range(count - size):
        while True:
            least = volumes.argmin()
            x, points[least, 0] = points[least, 0], HUGE  # out of the way
            volumes[least] = volume_gain(points, count, x, points[least, 1], points[least, 2], stairs)
            if volumes.argmin() == least:
                volumes[least] = HUGE
                break
            points[least, 0] = x
    return volumes < HUGE


@kernel
def volume_gain(known: np.ndarray, count: int, x: float, y: float, z: float, stairs: np.ndarray) -> float:
    """The volume that (x, y, z) dominates and the first `count` of `known`, in order of z, do not.

    It rises through z while more and more points cover the floor. `stairs` is scratch space, with count + 2 rows.
    """
    if max(x, y) >= REFERENCE:
        return 0.0
    # The corners of the covered part of the floor, from left to right and from high to low.
    stairs[0, 0], stairs[0, 1], stairs[1, 0], stairs[1, 1] = x, REFERENCE, REFERENCE, y
    corners, volume, area = 2, 0.0, (REFERENCE - x) * (REFERENCE - y)
    for row in range(count):
        u, v, height = max(known[row, 0], x), max(known[row, 1], y), min(known[row, 2], REFERENCE)
        if u >= stairs[corners - 1, 0] or v >= stairs[0, 1]:
            continue
        first = 0
        while stairs[first, 0] < u:
            first += 1
        if (first > 0 and stairs[first - 1, 1] <= v) or (stairs[first, 0] == u and stairs[first, 1] <= v):
            continue
        volume += area * max(height - z, 0.0)
        z = max(z, height)
        # The new corner replaces those that it covers.
        last, edge, roof = first, u, stairs[max(first - 1, 0), 1]
        while last < corners and stairs[last, 1] >= v:
            area -= (stairs[last, 0] - edge) * (roof - v)
            edge, roof = stairs[last, 0], stairs[last, 1]
            last += 1
        if last < corners:
            area -= (stairs[last, 0] - edge) * (roof - v)
        shift = first + 1 - last
        for moved in range(corners - last):
            corner = corners - 1 - moved if shift > 0 else last + moved
            stairs[corner + shift, 0], stairs[corner + shift, 1] = stairs[corner, 0], stairs[corner, 1]
        stairs[first, 0], stairs[first, 1] = u, v
        corners += shift
        if corners == 1:
            return volume
    return volume + area * max(REFERENCE - z, 0.0)
