"""Load over the day, and the inputs that shape it."""

from collections.abc import Mapping

import altair as alt
import numpy as np
import pandas as pd

from evsched.analysis.tables import slot_table
from evsched.charts.style import (
    GREY,
    PLAN,
    STORAGE,
    UNCONTROLLED,
    Layers,
    clock_labels,
    colour_by,
    currency_of,
    stepped,
    time_x,
)
from evsched.model.problem import Problem

# Columns of the slot table that are there only with a site option.
_FLOWS = {
    "solar_kw": ("Solar", "#E0B100"),
    "storage_kw": ("Storage", STORAGE),
    "discharge_kw": ("From cars", "#8E63CE"),
}


def load_chart(problem: Problem, plan: np.ndarray | None, height: int = 300) -> alt.LayerChart:
    """Base load, uncontrolled charging and the plan, if there is one."""
    slots = slot_table(problem, problem.uncontrolled_kw if plan is None else plan)
    curves = {"Uncontrolled": (slots["uncontrolled_kw"].to_numpy(), UNCONTROLLED)}
    if plan is not None:
        curves["This plan"] = (slots["plan_kw"].to_numpy(), PLAN)
    for column, (name, colour) in _FLOWS.items():
        if column in slots and slots[column].abs().max() > 2e-3 * slots["plan_kw"].abs().max():
            curves[name] = (slots[column].to_numpy(), colour)
    return curves_chart(problem, curves, height)


def curves_chart(problem: Problem, curves: Mapping[str, tuple[np.ndarray, str]], height: int = 300) -> alt.LayerChart:
    """Named load curves in their colours, over the base load, the tariff and the site limit. Names are our own text."""
    clock, x = problem.clock, time_x(problem.clock)
    base_name = "Base load" if problem.solar_kw is None else "Base load, before solar"
    loads = {base_name: problem.base_kw} | {name: load_kw for name, (load_kw, _) in curves.items()}
    colour = colour_by("name", {base_name: GREY} | {name: shade for name, (_, shade) in curves.items()})
    low_kw = min(0, *(load_kw.min() for load_kw in loads.values()))
    high_kw = max(load_kw.max() for load_kw in loads.values())
    # A limit far above every curve would squash them.
    limit_kw = np.where(problem.slot_limit_kw <= 2 * high_kw, problem.slot_limit_kw, np.nan)
    top_kw = low_kw + (np.nanmax([high_kw, *limit_kw]) - low_kw or 1) * 1.12
    y = alt.Y("value:Q", title="Load (kW)", scale=alt.Scale(domain=[low_kw, top_kw], nice=False), stack=None)
    base = alt.Chart(stepped(clock, {base_name: problem.base_kw}))
    layers = [*_tariff_backdrop(problem), base.mark_area(interpolate="step-after", opacity=0.35).encode(x, y, colour)]
    # A site's flows are thinner, and go beneath the loads that they add up to.
    flows = {name for name, _ in _FLOWS.values()}
    for names, width in (
        ([name for name in curves if name in flows], 1.3),
        ([name for name in curves if name not in flows], 2.2),
    ):
        if names:
            lines = alt.Chart(stepped(clock, {name: loads[name] for name in names}))
            layers.append(lines.mark_line(interpolate="step-after", strokeWidth=width).encode(x, y, colour))
    if np.isfinite(limit_kw).any():
        limit = stepped(clock, {"Limit": limit_kw})
        dashed = alt.Chart(limit).mark_line(interpolate="step-after", strokeDash=[6, 4], color=GREY, strokeWidth=1.5)
        end = limit.dropna().tail(1)
        label = alt.Chart(end).mark_text(
            text=f"Limit {end['value'].iloc[0]:,.10g} kW", align="right", dx=-4, dy=-8, color=GREY
        )
        layers += [dashed.encode(x, y), label.encode(x, y)]
    return Layers(layer=[*layers, _hover(problem, loads)], height=height)


def _tariff_backdrop(problem: Problem) -> list[alt.Chart]:
    """Darker where energy is dearer, with the price written on bands that have room for it."""
    price, edges_h = problem.price, problem.clock.edges_h
    starts = np.flatnonzero(np.diff(price, prepend=np.nan) != 0)
    bands = pd.DataFrame({"hours": edges_h[starts], "until": edges_h[[*starts[1:], len(price)]]})
    bands["shade"] = 0.2 * (price[starts] - price.min()) / (np.ptp(price) or 1)
    bands["label"] = [f"{value:.3g}" if abs(value) < 1000 else f"{value:,.0f}" for value in price[starts]]
    wide = bands[bands["until"] - bands["hours"] >= problem.clock.hours / 16]
    wide = wide.assign(hours=(wide["hours"] + wide["until"]) / 2)
    if len(wide) and wide["until"].iloc[0] - wide["hours"].iloc[0] >= problem.clock.hours / 12:
        wide.loc[wide.index[0], "label"] += f" {currency_of(problem)}/kWh"
    x = time_x(problem.clock)
    return [
        alt.Chart(bands).mark_rect(color="#C99A3C").encode(x, x2="until", opacity=alt.Opacity("shade:Q", scale=None)),
        alt.Chart(wide).mark_text(y=8, color=GREY, fontSize=11).encode(x, text="label:N"),
    ]


def _hover(problem: Problem, loads: Mapping[str, np.ndarray]) -> alt.Chart:
    edges_h = problem.clock.edges_h
    slots = pd.DataFrame({f"load{number}": load_kw for number, load_kw in enumerate(loads.values())})
    slots = slots.assign(hours=edges_h[:-1], until=edges_h[1:], price=problem.price)
    slots["time"] = clock_labels(problem.clock, edges_h[:-1])
    tips = [alt.Tooltip(f"load{number}:Q", title=f"{name} (kW)", format=",.1f") for number, name in enumerate(loads)]
    tips = [alt.Tooltip("time:N", title="Time"), *tips, alt.Tooltip("price:Q", title="Price a kWh", format=".4~f")]
    return alt.Chart(slots).mark_rect(opacity=0).encode(time_x(problem.clock), x2="until", tooltip=tips)


def price_chart(problem: Problem, height: int = 150) -> alt.Chart:
    return (
        alt.Chart(stepped(problem.clock, {"Price": problem.price}), height=height)
        .mark_area(interpolate="step-after", color="#C99A3C", opacity=0.3, line={"color": "#C99A3C"})
        .encode(
            time_x(problem.clock),
            alt.Y("value:Q", title=f"Price ({currency_of(problem)}/kWh)"),
            tooltip=[alt.Tooltip("time:N", title="Time"), alt.Tooltip("value:Q", title="Price", format=".4~f")],
        )
    )


def arrivals_chart(problem: Problem, height: int = 170) -> alt.Chart:
    """How many cars come and go in each hour."""
    clock, cars = problem.clock, problem.cars
    edges_h = np.append(np.arange(0, clock.hours, 1 if clock.hours > 6 else clock.step_h), clock.hours)
    counts = pd.concat(
        pd.DataFrame(
            {"name": name, "hours": edges_h[:-1], "until": edges_h[1:], "cars": np.histogram(hours, edges_h)[0]}
        )
        for name, hours in (("Arrivals", cars.arrival_h), ("Departures", cars.departure_h))
    )
    return (
        alt.Chart(counts.assign(time=clock_labels(clock, counts["hours"].to_numpy())), height=height)
        .mark_rect(opacity=0.65)
        .encode(
            time_x(clock),
            alt.Y("cars:Q", title="Cars", axis=alt.Axis(tickMinStep=1, format=",d")),
            colour_by("name", {"Arrivals": "#3A9B94", "Departures": GREY}),
            x2="until",
            y2=alt.datum(0),
            tooltip=[alt.Tooltip("time:N", title="From"), alt.Tooltip("cars:Q", title="Cars")],
        )
    )


def days_chart(days: pd.DataFrame, chosen: str, height: int = 140) -> alt.Chart:
    """A log's energy a day, to click on. Days are text, so that the browser's zone cannot shift them."""
    ticks = days["day"].iloc[:: max(len(days) // 4, 1)].tolist()
    return (
        alt.Chart(days.assign(chosen=days["day"] == chosen), height=height)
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
