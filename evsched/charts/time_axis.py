"""Time along the x axis: elapsed hours, labelled with the site's clock. A browser would show real dates in its zone."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import altair as alt
import numpy as np
import pandas as pd

from evsched.charts.style import TIGHT
from evsched.model.clock import Clock

_STEPS_MINUTES = (5, 15, 30, 60, 120, 180, 360, 720)


@dataclass(frozen=True)
class TimeAxis:
    window_h: tuple[float, float]
    ticks_h: tuple[float, ...]
    labels: tuple[str, ...]

    @classmethod
    def of(cls, clock: Clock, window_h: tuple[float, float] | None = None) -> Self:
        first_h, last_h = window_h or (0, clock.hours)
        every = next((step for step in _STEPS_MINUTES if (last_h - first_h) * 60 / step <= 9), 1440)
        ticks_h = np.flatnonzero(clock.wall_minutes % every == 0) / 60
        if (clock.wall_minutes[-1] + 1) % every == 0:
            ticks_h = np.append(ticks_h, clock.hours)
        return cls((float(first_h), float(last_h)), tuple(ticks_h.tolist()), tuple(clock_labels(clock, ticks_h)))

    def x(self) -> alt.X:
        """For the field `hours`."""
        labels = {str(round(hours * 60)): label for hours, label in zip(self.ticks_h, self.labels, strict=True)}
        text = f"{json.dumps(labels)}[round(datum.value * 60)]"
        axis = alt.Axis(**TIGHT, values=list(self.ticks_h), labelExpr=text, grid=False, labelOverlap=True)
        return alt.X("hours:Q", title=None, scale=alt.Scale(domain=list(self.window_h), nice=False), axis=axis)


def clock_labels(clock: Clock, hours: np.ndarray) -> pd.Index:
    return clock.times_at(hours).strftime("%H:%M" if clock.hours <= 25 else "%a %H:%M")


def stepped(clock: Clock, curves: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """`name, hours, value` for "step-after" lines: the last slot is repeated at its end."""
    return {
        "name": np.repeat(list(curves), clock.slots + 1),
        "hours": np.tile(clock.edges_h, len(curves)),
        "value": np.concatenate([np.append(values, values[-1]) for values in curves.values()]),
    }


def with_times(clock: Clock, table: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """With `hours` also as text, in `time`, for a tooltip."""
    return {**table, "time": clock_labels(clock, table["hours"]).to_numpy()}
