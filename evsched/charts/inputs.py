"""Previews of a scenario's inputs."""

from collections.abc import Iterator

import altair as alt
import numpy as np
import pandas as pd

from evsched.charts.drawing import Drawing, layers_of, remembered, source
from evsched.charts.style import GREY, LINED_UP, PLAN, PRICE, colour_by, currency_of
from evsched.charts.time_axis import TimeAxis, stepped, with_times
from evsched.model.problem import Problem

_MOVES = {"Arrivals": "#3A9B94", "Departures": GREY}


def price_chart(problem: Problem, height: int) -> Drawing:
    prices = with_times(problem.clock, stepped(problem.clock, {"Price": problem.price}))
    return Drawing(_price_layers(TimeAxis.of(problem.clock), currency_of(problem)), {"prices": prices}, height)


@remembered
def _price_layers(time: TimeAxis, currency: str) -> Iterator[alt.Chart]:
    area = source("prices").mark_area(interpolate="step-after", color=PRICE, opacity=0.3, line={"color": PRICE})
    tips = [alt.Tooltip("time:N", title="Time"), alt.Tooltip("value:Q", title="Price", format=".4~f")]
    y = alt.Y("value:Q", title=f"Price ({currency}/kWh)", axis=alt.Axis(**LINED_UP), stack=None)
    yield area.encode(time.x(), y, tooltip=tips)


def arrivals_chart(problem: Problem, height: int) -> Drawing:
    """How many cars come and go in each hour."""
    clock, cars = problem.clock, problem.cars
    edges_h = np.append(np.arange(0, clock.hours, 1 if clock.hours > 6 else clock.step_h), clock.hours)
    counts = {
        "name": np.repeat(list(_MOVES), len(edges_h) - 1),
        "hours": np.tile(edges_h[:-1], 2),
        "until": np.tile(edges_h[1:], 2),
        "cars": np.concatenate([np.histogram(hours, edges_h)[0] for hours in (cars.arrival_h, cars.departure_h)]),
    }
    return Drawing(_arrival_layers(TimeAxis.of(clock)), {"counts": with_times(clock, counts)}, height)


@remembered
def _arrival_layers(time: TimeAxis) -> Iterator[alt.Chart]:
    y = alt.Y("cars:Q", title="Cars", axis=alt.Axis(**LINED_UP, tickMinStep=1, format=",d"))
    tips = [alt.Tooltip("time:N", title="From"), alt.Tooltip("cars:Q", title="Cars")]
    bars = source("counts").mark_rect(opacity=0.65)
    yield bars.encode(time.x(), y, colour_by(_MOVES), x2="until", y2=alt.datum(0), tooltip=tips)


def days_chart(days: pd.DataFrame, chosen: str, height: int) -> Drawing:
    """A log's energy a day, to click on. Days are text, so that the browser's zone cannot shift them."""
    ticks = days["day"].iloc[:: max(len(days) // 4, 1)].tolist()
    bars = (
        source("days")
        .mark_bar(cursor="pointer")
        .encode(
            alt.X("day:O", title=None, axis=alt.Axis(values=ticks, labelAngle=0), scale=alt.Scale(paddingInner=0.05)),
            alt.Y("energy_kwh:Q", title="kWh a day"),
            color=alt.condition("datum.chosen", alt.value(PLAN), alt.value(GREY)),
            tooltip=[
                alt.Tooltip("day:N", title="Day"),
                alt.Tooltip("stays:Q", title="Stays"),
                alt.Tooltip("energy_kwh:Q", title="kWh", format=",.0f"),
            ],
        )
        .add_params(alt.selection_point("click", fields=["day"]))
    )
    return Drawing(layers_of(bars), {"days": days.assign(chosen=days["day"] == chosen)}, height)
