"""Colours and axes that every chart shares. A theme switch reruns nothing, so each colour suits light and dark."""

import json
from collections.abc import Mapping
from typing import Any

import altair as alt
import numpy as np
import pandas as pd
from altair.utils.schemapi import disable_debug_mode

from evsched.model.clock import Clock
from evsched.model.problem import Problem

# Altair would validate each part as it is built, and then the whole once more.
disable_debug_mode()

GREY = "#868C98"
PLAN = "#2479D6"
STORAGE = "#009E73"
# One colour a strategy, after Okabe and Ito's palette for colour-blind readers.
STRATEGY_COLOURS = {
    "exact": PLAN,
    "uncontrolled": "#D55E00",
    "nsga2-improved": "#CC79A7",
    "nsga2": "#E69F00",
    "nsga2-guided": "#009E73",
    "ga-variance": "#56B4E9",
    "ga-cost": "#A6A032",
    "timer": "#8E63CE",
    "equal-sharing": "#9C755F",
    "blind": "#B08BD9",
    "live": "#1FA37A",
}
UNCONTROLLED = STRATEGY_COLOURS["uncontrolled"]
TIGHT: dict[str, Any] = {"labelPadding": 4, "titlePadding": 5}  # Streamlit's theme leaves small charts little room


class Layers(alt.LayerChart):
    """A layered chart that is not validated each time it is drawn, which is half of its cost. The tests validate it."""

    def to_dict(self, validate: bool = False, **options: Any) -> dict[str, Any]:
        return super().to_dict(validate, **options)


def colour_by(field: str, colours: Mapping[str, str], *, legend: bool = True) -> alt.Color:
    """A fixed colour for each name, with the legend in a row above the chart."""
    scale = alt.Scale(domain=list(colours), range=list(colours.values()))
    above = alt.Legend(orient="top", title=None, labelLimit=260, offset=6, symbolOpacity=1, columns=6, columnPadding=8)
    return alt.Color(f"{field}:N", scale=scale, legend=above if legend else None)


def currency_of(problem: Problem) -> str:
    """Vega-Lite pastes titles into expressions, where quotes and backslashes would break out."""
    return problem.settings.tariff.currency.translate({ord('"'): "”", ord("\\"): "∖", ord("\n"): " ", ord("\r"): " "})


def clock_labels(clock: Clock, hours: np.ndarray) -> pd.Index:
    return clock.times_at(hours).strftime("%H:%M" if clock.hours <= 25 else "%a %H:%M")


def time_x(clock: Clock, field: str = "hours", window_h: tuple[float, float] | None = None) -> alt.X:
    """Elapsed hours, labelled with the site's clock. Real dates would be shown in the browser's own zone."""
    first_h, last_h = window_h or (0, clock.hours)
    every = next((step for step in (5, 15, 30, 60, 120, 180, 360, 720) if (last_h - first_h) * 60 / step <= 9), 1440)
    hours = np.flatnonzero(clock.wall_minutes % every == 0) / 60
    if (clock.wall_minutes[-1] + 1) % every == 0:
        hours = np.append(hours, clock.hours)
    labels = {str(round(hour * 60)): label for hour, label in zip(hours, clock_labels(clock, hours), strict=True)}
    text = f"{json.dumps(labels)}[round(datum.value * 60)]"
    axis = alt.Axis(**TIGHT, values=hours.tolist(), labelExpr=text, grid=False, labelOverlap=True)
    return alt.X(f"{field}:Q", title=None, scale=alt.Scale(domain=[first_h, last_h], nice=False), axis=axis)


def stepped(clock: Clock, curves: Mapping[str, np.ndarray]) -> pd.DataFrame:
    """`name, hours, time, value` for "step-after" lines: the last slot is repeated at its end."""
    return pd.DataFrame(
        {
            "name": np.repeat(list(curves), clock.slots + 1),
            "hours": np.tile(clock.edges_h, len(curves)),
            "time": np.tile(clock_labels(clock, clock.edges_h), len(curves)),
            "value": np.concatenate([np.append(values, np.asarray(values)[-1]) for values in curves.values()]),
        }
    )
