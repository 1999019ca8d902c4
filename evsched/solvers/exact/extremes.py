"""The three single-objective optima, and the scale that they set."""

from dataclasses import dataclass

import numpy as np

from evsched.solvers.exact.relaxation import FINEST
from evsched.solvers.exact.weighted import Optimiser, Optimum
from evsched.solvers.scale import Scale
from evsched.solvers.site.aim import COST, SATISFACTION
from evsched.solvers.site.batteries import SLACK_KW
from evsched.solvers.sweeps.descent import Start
from evsched.solvers.threads import on_all_cores

TIE_BREAK, _FIRST_TIE_BREAK = 1e-4, 1e-2
_TOLERANCE = 1e-8  # the tie-breaking objectives must be optimal too
# As shares of an objective's size: a range that counts as none, and the range that it then gets.
_NO_RANGE, _TIED_RANGE = 1e-6, 0.1
_SLACK_SLOTS = 24  # nor does a range count that the constraints' slack in so many slots can explain


@dataclass(frozen=True, eq=False)
class Extremes:
    """The flattest, cheapest and happiest plans, and the objectives on which all three are `tied`."""

    optima: list[Optimum]
    scale: Scale
    tied: np.ndarray

    def weights(self, scaled_weights: np.ndarray) -> np.ndarray:
        """Weights on the objectives in their own units, from weights on the scaled ones. None is ever zero."""
        shares = np.maximum(scaled_weights, 1e-9)
        return shares / shares.sum() / self.scale.span

    def on_the_scale(self) -> list[Optimum]:
        """The optima with weights that add up to 1 on the scaled objectives, and with their gaps on that scale."""
        totals = [optimum.weights @ self.scale.span for optimum in self.optima]
        return [
            Optimum(plan, weights / total, objectives, gap / total, prices / total)
            for (plan, weights, objectives, gap, prices), total in zip(self.optima, totals, strict=True)
        ]


def extreme_weights(objective: int, size: np.ndarray, tie_break: float = TIE_BREAK) -> np.ndarray:
    return np.where(np.arange(3) == objective, 1, tie_break) / size


def find_extremes(optimiser: Optimiser) -> Extremes:
    def optimum(objective: int) -> Optimum:
        planner, size = optimiser.planner, optimiser.size
        # Where the limits leave no slack, the plans between need prices from interior points to start from.
        start = None if optimiser.anchored.within else optimiser.cold_start()
        if planner.only_roughly:  # break the ties first, with weights that a coarse tolerance can see
            near = optimiser.solve(extreme_weights(objective, size, _FIRST_TIE_BREAK), start, 10 * FINEST)
            start = Start(near.plan.copy(), near.prices)
        # The happiest plan is close to the cold start, and has few ties to break.
        coarse = planner.only_roughly or (planner.sweeper.slow and objective == SATISFACTION)
        tolerance = FINEST if coarse else _TOLERANCE
        return optimiser.solve(extreme_weights(objective, size), start, tolerance, search=objective == COST)

    optima = on_all_cores(optimum, range(3))
    objectives = np.array([optimum.objectives for optimum in optima])
    ideal, nadir = objectives.min(axis=0), objectives.max(axis=0)
    by_rounding = _SLACK_SLOTS * SLACK_KW * np.array(optimiser.planner.slopes.steepest)
    tied = nadir - ideal <= np.maximum(_NO_RANGE * optimiser.size, np.minimum(by_rounding, 1e-3 * optimiser.size))
    # Plans between the optima can still differ on such an objective, so it is measured against its own size.
    return Extremes(optima, Scale(ideal, np.where(tied, ideal + _TIED_RANGE * optimiser.size, nadir)), tied)
