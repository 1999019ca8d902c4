"""The study's second improvement: an external archive of the best plans seen so far."""

from collections.abc import Callable

import moocore
import numpy as np

from evsched.solvers.kernel import HUGE, kernel
from evsched.solvers.scale import Scale
from evsched.solvers.volume_gain import thin_by_volume

# Takes objectives and a size, and returns the rows to keep.
Pruner = Callable[[np.ndarray, int], np.ndarray]


def updated_archive(candidates: np.ndarray, objectives: np.ndarray, size: int, prune: Pruner) -> np.ndarray:
    """Those candidates that none of the others dominates, without twins, thinned to `size`."""
    best = candidates[moocore.is_nondominated(objectives[candidates])]
    return best[prune(objectives[best], size)] if len(best) > size else best


def prune_by_crowding(objectives: np.ndarray, size: int) -> np.ndarray:
    """Drop the most crowded plan, one at a time, so that a dense patch is thinned and not emptied."""
    span = np.ptp(objectives, axis=0)
    values = np.ascontiguousarray((objectives / np.where(span > 0, span, 1)).T)
    return np.flatnonzero(_thin_by_crowding(values, np.argsort(values, axis=1, kind="stable"), size))


@kernel
def _thin_by_crowding(values: np.ndarray, order: np.ndarray, size: int) -> np.ndarray:
    axes, count = values.shape
    # Each objective's order as a linked list; -1 marks an end.
    before, after = np.empty((axes, count), np.int64), np.empty((axes, count), np.int64)
    for axis in range(axes):
        for place in range(count):
            before[axis, order[axis, place]] = order[axis, place - 1] if place > 0 else -1
            after[axis, order[axis, place]] = order[axis, place + 1] if place < count - 1 else -1
    kept = np.ones(count, np.bool_)
    for _ in range(count - size):
        worst, least = 0, HUGE
        for row in range(count):
            if kept[row]:
                distance = 0.0
                for axis in range(axes):
                    low, high = before[axis, row], after[axis, row]
                    distance += 1e9 if low < 0 or high < 0 else values[axis, high] - values[axis, low]
                if distance < least:
                    worst, least = row, distance
        kept[worst] = False
        for axis in range(axes):
            low, high = before[axis, worst], after[axis, worst]
            if low >= 0:
                after[axis, low] = high
            if high >= 0:
                before[axis, high] = low
    return kept


def prune_by_hypervolume(scale: Scale) -> Pruner:
    """Ours, not the study's: drop the plan that adds the least hypervolume, one at a time."""
    return lambda objectives, size: thin_by_volume(scale.scaled(objectives), size)
