"""The plans that a trace has found, and what to solve between two of them."""

import numpy as np

from evsched.solvers.exact import spread
from evsched.solvers.exact.weighted import Optimum
from evsched.solvers.scale import Scale
from evsched.solvers.sweeps.descent import Start

_SAME_PLAN = 1e-3  # a distance on the scaled objectives


class Known:
    """`objectives` and the scaled `points` have a row for each plan. `pairs` have two such rows in each of theirs."""

    def __init__(self, scale: Scale, most: int) -> None:
        self.optima: list[Optimum] = []
        self._scale, self._span = scale, scale.span
        self._objectives, self._points, self._weights = np.empty((3, most, 3))
        self._promise = np.full((most, most), spread.UNSEEN)
        # A corner of the front comes out for many weights. These are they, by its row and on the scaled objectives.
        self._corners: dict[int, np.ndarray] = {}

    def __len__(self) -> int:
        return len(self.optima)

    @property
    def objectives(self) -> np.ndarray:
        return self._objectives[: len(self)]

    @property
    def points(self) -> np.ndarray:
        return self._points[: len(self)]

    def add(self, optimum: Optimum, apart: float = _SAME_PLAN) -> bool:
        """Return whether the plan is a new one."""
        count, point = len(self.optima), (optimum.objectives - self._scale.ideal) / self._span
        if spread.distance_to_nearest(self._points, count, *point.tolist()) > apart:
            self._objectives[count], self._points[count] = optimum.objectives, point
            self._weights[count] = optimum.weights
            self.optima.append(optimum)
            return True
        row = int(((self.points - point) ** 2).sum(axis=1).argmin())
        seen = self._corners.get(row, self._weights[row] * self._span)
        self._corners[row] = np.vstack([seen, optimum.weights * self._span])
        return False

    def next_pairs(self, most: int) -> np.ndarray:
        """The most promising pairs to solve between. None is offered twice."""
        rows = np.empty((most, 2), np.int64)
        while len(pairs := rows[: spread.best_pairs(self.points, self._promise, rows)]):
            if len(pairs := pairs[~self._lead_to_corners(pairs)]):
                break
        return pairs

    def between(self, pairs: np.ndarray) -> tuple[np.ndarray, Start]:
        """The weights that find the front's farthest bulge between the two plans of each pair, and where to start."""
        shares, ends = self._tying_shares(pairs), [(self.optima[a], self.optima[b]) for a, b in pairs.tolist()]
        plans = np.empty((len(pairs), len(self.optima[0].plan)))
        for plan, (a, b) in zip(plans, ends, strict=True):
            np.add(a.plan, b.plan, out=plan, dtype=float)
        plans *= 0.5
        prices = np.array([(a.prices, b.prices) for a, b in ends])
        return _blend(shares, self._weights[pairs]), Start(plans, _blend(shares, prices))

    def _tying_shares(self, pairs: np.ndarray) -> np.ndarray:
        """Each plan's share in the blend of the two plans' weights under which they tie."""
        ends = self._objectives[pairs]
        leads = np.maximum((self._weights[pairs] * (ends[:, ::-1] - ends)).sum(axis=-1), 1e-9)
        return leads[:, ::-1] / leads.sum(axis=1, keepdims=True)

    def _lead_to_corners(self, pairs: np.ndarray) -> np.ndarray:
        """Which pairs would only give a known corner again: what is best for two weights is best between them."""
        again = np.zeros(len(pairs), bool)
        if self._corners:
            weights = _blend(self._tying_shares(pairs), self._weights[pairs])
            for pair, row in enumerate((self.objectives @ weights.T).argmin(axis=0).tolist()):
                if row in self._corners:
                    again[pair] = spread.lies_between(weights[pair] * self._span, self._corners[row])
        return again


def _blend(shares: np.ndarray, ends: np.ndarray) -> np.ndarray:
    return shares[:, :1] * ends[:, 0] + shares[:, 1:] * ends[:, 1]
