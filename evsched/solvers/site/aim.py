"""What one solve is after."""

from operator import mul
from typing import NamedTuple

import numpy as np

from evsched.solvers.site.site import Site

VARIANCE, COST, SATISFACTION, SHORTFALL, OVERLOAD = range(5)
# In multiples of what any objective could gain by a kW: the minimums come first, then overload, then the objectives.
_SHORTFALL_WEIGHT = 30.0
_OVERLOAD_WEIGHT = 3.0


class Aim(NamedTuple):
    """Weights on the five aims, what a kW is typically worth under them, and how near to the best is near enough."""

    weights: np.ndarray
    typical_slope: float
    tolerance: float


class Slopes(NamedTuple):
    """What a kW does to variance, cost and satisfaction: typically, and at most."""

    typical: list[float]
    steepest: list[float]

    def aim(self, weights: np.ndarray, tolerance: float) -> Aim:
        """From weights on the three objectives. With none, only the minimums and the overload count."""
        three = weights.tolist()  # this runs for every plan, and NumPy is slow on three numbers
        steepest = sum(map(mul, three, self.steepest))
        typical = max(sum(map(mul, three, self.typical)), steepest * 1e-3) or 1.0
        steepest = steepest or 1 / _OVERLOAD_WEIGHT
        return Aim(np.array([*three, _SHORTFALL_WEIGHT * steepest, _OVERLOAD_WEIGHT * steepest]), typical, tolerance)

    def linear_share(self, aim: Aim) -> float:
        """The part of what a kW is typically worth that comes from cost and satisfaction."""
        return float(aim.weights[COST : SATISFACTION + 1] @ self.typical[COST:]) / aim.typical_slope


def slopes_of(site: Site) -> Slopes:
    batteries, meter, (least_kw, most_kw) = site.batteries, site.meter, site.draw_range_kw()
    reach_kw = max((meter.idle_kw + most_kw).max(), meter.horizon_mean_kw)
    flatness = 2 * (reach_kw - min((meter.idle_kw + least_kw).min(), meter.horizon_mean_kw)) / meter.horizon_slots
    bought, sold, happiness = np.abs(meter.import_per_kw), np.abs(meter.export_per_kw), batteries.satisfaction_slope
    dearest = max(bought.max(), sold.max()) + batteries.wear_per_kw.max()
    typical_happiness = np.median(happiness[:: len(happiness) // 500 + 1])
    return Slopes(
        np.array([flatness / 4, bought.mean() + meter.peak_price.sum() / len(bought), typical_happiness]).tolist(),
        np.array([flatness, dearest + meter.peak_price.sum(), happiness.max()]).tolist(),
    )
