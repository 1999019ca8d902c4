"""The common scale on which fronts are compared."""

from dataclasses import dataclass

import moocore
import numpy as np

REFERENCE = 1.1


@dataclass(frozen=True, eq=False)
class Scale:
    """The best and worst value of each objective (to minimise) among the three single-objective optima."""

    ideal: np.ndarray
    nadir: np.ndarray

    @property
    def span(self) -> np.ndarray:
        return self.nadir - self.ideal

    def scaled(self, objectives: np.ndarray) -> np.ndarray:
        """0 at the ideal and 1 at the nadir. An objective with no range scales to 0."""
        span = self.span
        return (objectives - self.ideal) * np.divide(1, span, out=np.zeros(len(span)), where=span > 0)

    def hypervolume(self, objectives: np.ndarray) -> float:
        return float(moocore.hypervolume(self.scaled(objectives), ref=[REFERENCE] * 3)) / REFERENCE**3

    def balanced(self, objectives: np.ndarray) -> int:
        """The row nearest to the ideal."""
        return int(np.argmin((self.scaled(objectives) ** 2).sum(axis=1)))
