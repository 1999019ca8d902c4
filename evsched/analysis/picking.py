"""Choosing a plan on a front."""

from dataclasses import dataclass

import numpy as np

from evsched.analysis.run import Run
from evsched.errors import InputError

NAMES = ("balanced", "flattest", "cheapest", "happiest")


@dataclass(frozen=True)
class Pick:
    """A choice that keeps its meaning on another front: the best by `name` among the plans within the limits.

    A clicked plan is held as `near`, its place on the scaled objectives.
    """

    name: str = "balanced"
    min_satisfaction: float | None = None
    max_cost: float | None = None
    max_peak_kw: float | None = None
    near: tuple[float, float, float] | None = None

    def __post_init__(self) -> None:
        if self.name not in NAMES:
            raise InputError(f"There is no pick {self.name!r}. Choose from: {', '.join(NAMES)}.")

    def on(self, run: Run) -> int:
        scale = run.front.scale
        points = scale.scaled(run.objectives)
        if self.near is not None:
            return int(((points - self.near) ** 2).sum(axis=1).argmin())
        allowed = np.flatnonzero(self._within_limits(run))
        if self.name == "balanced":
            return int(allowed[scale.balanced(run.objectives[allowed])])
        # Where plans tie, as all do on cost under a flat tariff, the other objectives decide.
        values = run.objectives[allowed, NAMES.index(self.name) - 1]
        tied = allowed[values <= values.min() + 1e-9 * np.abs(values).max()]
        return int(tied[scale.balanced(run.objectives[tied])])

    def _within_limits(self, run: Run) -> np.ndarray:
        within = np.ones(len(run.table), bool)
        for column, words, sign, limit in (
            ("satisfaction", "a satisfaction of {} or more", -1, self.min_satisfaction),
            ("cost", "a cost of {} or less", 1, self.max_cost),
            ("peak_kw", "a peak of {} kW or less", 1, self.max_peak_kw),
        ):
            if limit is None:
                continue
            values = sign * run.table[column].to_numpy()
            meets = within & (values <= sign * limit + 1e-6)
            if not meets.any():
                raise InputError(
                    f"No plan{'' if within.all() else ' within the other limits'} has {words.format(f'{limit:,.6g}')}. "
                    f"The best is {sign * values[within].min():,.6g}: ease that limit."
                )
            within = meets
        return within


def clicked(run: Run, label: int) -> Pick:
    variance, cost, unhappiness = run.front.scale.scaled(run.objectives[label]).round(6).tolist()
    return Pick(near=(variance, cost, unhappiness))
