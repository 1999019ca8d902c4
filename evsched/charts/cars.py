"""A plan, car by car."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from evsched.analysis.tables import car_course, car_table, storage_soc
from evsched.charts.style import (
    GREY,
    PLAN,
    STORAGE,
    UNCONTROLLED,
    clock_labels,
    colour_by,
    currency_of,
    stepped,
    time_x,
)
from evsched.model.problem import Problem

HEAT_MAP_ROWS = 120
_HEAT_MAP_COLUMNS = 100
_MOST_DOTS = 1500
_COLOURS = {"Uncontrolled": UNCONTROLLED, "This plan": PLAN}


def cars_a_row(problem: Problem) -> int:
    return -(-len(problem.cars) // HEAT_MAP_ROWS)


def heat_map(problem: Problem, plan: np.ndarray, height: int = 380) -> alt.Chart:
    """Power by car, in order of arrival, and time. A large fleet is averaged in groups, since each cell is a shape."""
    clock, order = problem.clock, np.argsort(problem.cars.arrival_h, kind="stable")
    rows = np.append(np.arange(0, len(order), cars_a_row(problem)), len(order))
    columns = np.append(np.arange(0, clock.slots, -(-clock.slots // _HEAT_MAP_COLUMNS)), clock.slots)

    def means(by_cell: np.ndarray) -> np.ndarray:
        sums = np.add.reduceat(np.add.reduceat(problem.dense(by_cell)[order], rows[:-1]), columns[:-1], axis=1)
        return sums / np.outer(np.diff(rows), np.diff(columns))

    row, column = np.nonzero(means(problem.cap_kw))
    cells = pd.DataFrame(
        {
            "hours": clock.edges_h[columns[column]],
            "until": clock.edges_h[columns[column + 1]],
            "top": rows[row],
            "bottom": rows[row + 1],
            "power_kw": means(plan)[row, column].round(3),
            "car": problem.cars.id[order[rows[row]]],
            "number": order[rows[row]],
            "time": clock_labels(clock, clock.edges_h[columns[:-1]])[column],
        }
    )
    low_kw, high_kw = cells["power_kw"].min(), max(cells["power_kw"].max(), 0.1)
    # A see-through grey for "plugged in but idle" shows on both themes.
    stops = {0.0: "rgba(134,140,152,0.22)", high_kw: PLAN} | ({low_kw: "#E69F00"} if low_kw < -1e-3 else {})
    scale = alt.Scale(domain=sorted(stops), range=[stops[at] for at in sorted(stops)], interpolate="rgb")
    return (
        alt.Chart(cells, height=height)
        .mark_rect(cursor="pointer", aria=False)
        .encode(
            time_x(clock),
            alt.Y(
                "top:Q",
                title="Cars, in order of arrival",
                scale=alt.Scale(reverse=True, nice=False),
                axis=alt.Axis(grid=False, tickMinStep=1, format=",d"),
            ),
            alt.Color("power_kw:Q", title="kW", scale=scale, legend=alt.Legend(gradientThickness=10)),
            x2="until",
            y2="bottom",
            tooltip=[
                alt.Tooltip("car:N", title="Car" if cars_a_row(problem) == 1 else "First car of the group"),
                alt.Tooltip("time:N", title="Time"),
                alt.Tooltip("power_kw:Q", title="Power (kW)", format=".2f"),
            ],
        )
        .add_params(alt.selection_point("click", fields=["number"]))
    )


def car_charts(problem: Problem, plan: np.ndarray, car: int, height: int = 170) -> tuple[alt.Chart, alt.LayerChart]:
    """One car's power, and its SOC (or its energy, if the battery is unknown), against uncontrolled charging."""
    plans = {"Uncontrolled": problem.uncontrolled_kw, "This plan": plan}
    course = pd.concat(car_course(problem, power_kw, car).assign(name=name) for name, power_kw in plans.items())
    course["time"] = clock_labels(problem.clock, course["hours"].to_numpy())
    cars = problem.cars
    window_h = (max(cars.arrival_h[car] - 1, 0), min(cars.departure_h[car] + 1, problem.clock.hours))
    x = time_x(problem.clock, window_h=window_h)
    marks = np.array([cars.need_kwh[car], cars.want_kwh[car]])
    field, title, pattern = "energy_kwh", "Energy (kWh)", ",.1~f"
    if course["soc"].notna().all() and not np.isnan(cars.capacity_kwh[car]):
        field, title, pattern = "soc", "State of charge", ".0%"
        marks = cars.soc_arrival[car] + marks * problem.settings.fleet.efficiency / cars.capacity_kwh[car]
    tips = [
        alt.Tooltip("time:N", title="Time"),
        alt.Tooltip("power_kw:Q", title="Power (kW)", format=".2f"),
        alt.Tooltip(f"{field}:Q", title=title, format=pattern),
    ]
    lines = alt.Chart(course, height=height).encode(x, tooltip=tips)
    # Where the two agree, the thicker line still shows behind the other.
    width = alt.StrokeWidth("name:N", scale=alt.Scale(domain=list(_COLOURS), range=[4.5, 2]), legend=None)
    power = lines.mark_line(interpolate="step-after").encode(
        alt.Y("power_kw:Q", title="Power (kW)"), colour_by("name", _COLOURS), width
    )
    y = alt.Y(f"{field}:Q", title=title, axis=alt.Axis(format=pattern))
    targets = pd.DataFrame({field: marks, "label": ["minimum", "wanted"], "hours": window_h})
    if problem.two_way[car] and field == "soc":
        targets.loc[2] = [problem.settings.v2g.soc_floor, "floor", window_h[0]]
    rules = alt.Chart(targets).encode(y)
    words = rules.mark_text(dy=8, color=GREY, align=alt.expr("datum.label == 'wanted' ? 'right' : 'left'")).encode(
        x, text="label:N"
    )
    level = lines.mark_line().encode(y, colour_by("name", _COLOURS, legend=False), width)
    return power, alt.LayerChart(layer=[rules.mark_rule(strokeDash=[4, 4], color=GREY), words, level])


def storage_chart(problem: Problem, plan: np.ndarray, height: int = 170) -> alt.Chart:
    clock = problem.clock
    course = stepped(clock, {"Storage": problem.storage_kw(plan)}).assign(soc=storage_soc(problem, plan))
    return (
        alt.Chart(course, height=height)
        .mark_area(color=STORAGE, opacity=0.35, line={"color": STORAGE})
        .encode(
            time_x(clock),
            alt.Y("soc:Q", title="State of charge", scale=alt.Scale(domain=[0, 1]), axis=alt.Axis(format=".0%")),
            tooltip=[
                alt.Tooltip("time:N", title="Time"),
                alt.Tooltip("value:Q", title="Charging (kW)", format=",.1f"),
                alt.Tooltip("soc:Q", title="State of charge", format=".0%"),
            ],
        )
    )


def cost_against_satisfaction(problem: Problem, plan: np.ndarray, height: int = 280) -> alt.Chart:
    """A dot a car. In a large fleet, cars that are close together share one, larger dot."""
    cars = car_table(problem, plan)[["id", "cost", "satisfaction", "delivered_kwh"]].assign(cars=1)
    cars["number"] = range(len(cars))
    tips = [alt.Tooltip("id:N", title="Car"), alt.Tooltip("delivered_kwh:Q", title="Energy (kWh)", format=",.1f")]
    size: Any = alt.value(45)
    if len(cars) > _MOST_DOTS:
        near = cars.groupby([pd.cut(cars["cost"], 45), pd.cut(cars["satisfaction"], 30)], observed=True)
        cars = near.agg({"cost": "mean", "satisfaction": "mean", "cars": "sum", "number": "first"}).reset_index(
            drop=True
        )
        tips, size = (
            [alt.Tooltip("cars:Q", title="Cars")],
            alt.Size("cars:Q", title="Cars", scale=alt.Scale(range=[8, 160])),
        )
    tips += [alt.Tooltip("cost:Q", title="Cost", format=",.2f"), alt.Tooltip("satisfaction:Q", format=".3f")]
    return (
        alt.Chart(cars, height=height)
        .mark_circle(color=PLAN, opacity=0.65, cursor="pointer")
        .encode(
            alt.X("cost:Q", title=f"Cost ({currency_of(problem)})", scale=alt.Scale(zero=False)),
            alt.Y("satisfaction:Q", title="Satisfaction", scale=alt.Scale(domain=[0, 1])),
            size=size,
            tooltip=tips,
        )
        .add_params(alt.selection_point("click", fields=["number"]))
    )
