"""Sweeps, hosting capacity and pinned plans."""

from collections.abc import Mapping, Sequence

import altair as alt
import pandas as pd

from evsched.charts.front_2d import AXES, Cloud, front_chart
from evsched.charts.style import GREY, PLAN, STRATEGY_COLOURS, UNCONTROLLED, colour_by, currency_of, stepped, time_x
from evsched.model.problem import Problem
from evsched.studies.capacity import PERCENT, WAYS, Capacity
from evsched.studies.comparison import Pin
from evsched.studies.report import STUDY_FIGURES
from evsched.studies.sweep import Sweep


def sweep_chart(sweep: Sweep, problem: Problem, figure: str, height: int = 300) -> alt.LayerChart:
    """The mean as a line, in the band that holds nine fleets in ten."""
    names = {"uncontrolled": "Uncontrolled", "plan": sweep.plan_label}
    spread = sweep.spread(figure).assign(name=lambda rows: rows["strategy"].map(names))
    title, scale = STUDY_FIGURES[figure].title(currency_of(problem)), alt.Scale(zero=False, nice=False, padding=10)
    x = alt.X("value:Q", title=sweep.title, scale=scale, axis=alt.Axis(tickCount=6))
    colours = {"Uncontrolled": UNCONTROLLED, sweep.plan_label: STRATEGY_COLOURS[sweep.method]}
    base = alt.Chart(spread).encode(x, colour_by("name", colours))
    parts = {"value": "Input", "mean": "Mean", "low": "5% of fleets under", "high": "5% of fleets over"}
    tips = [alt.Tooltip(f"{name}:Q", title=label, format=",.5~r") for name, label in parts.items()]
    band = base.mark_area(opacity=0.2) if spread["value"].nunique() > 1 else base.mark_rule()
    band = band.encode(alt.Y("low:Q", title=title, scale=scale, stack=None), y2="high:Q")
    line = base.mark_line(point=True, strokeWidth=2.2).encode(alt.Y("mean:Q", title=title), tooltip=tips)
    return alt.LayerChart(layer=[band, line], height=height)


def capacity_chart(found: Capacity, height: int = 320) -> alt.LayerChart:
    """The share of the fleets that fit, against their size."""
    colour = colour_by("name", {"Uncontrolled": UNCONTROLLED, "Orderly": PLAN})
    shares = found.shares().assign(name=lambda rows: rows["way"].str.capitalize())
    x = alt.X("cars:Q", title="Cars", axis=alt.Axis(tickMinStep=1, format=",d", tickCount=10))
    y = alt.Y("share:Q", title="Random fleets that fit", axis=alt.Axis(format="%"), scale=alt.Scale(domain=[0, 1]))
    lines = alt.Chart(shares).mark_line(interpolate="step-after", strokeWidth=2.2)
    counts = pd.DataFrame(
        {"name": way.capitalize(), "cars": found.count(way), "share": PERCENT / 100, "label": f"{found.text(way)} cars"}
        for way in WAYS
    )
    marks = alt.Chart(counts).encode(x, y, colour)
    layers = [
        alt.Chart(counts[:1]).mark_rule(strokeDash=[6, 4], color=GREY).encode(y),
        lines.encode(x, y, colour, tooltip=["cars:Q", alt.Tooltip("share:Q", format=".1%")]),
        marks.mark_circle(size=90, opacity=1),
        marks.mark_text(align="right", dx=-8, dy=14, fontSize=14, fontWeight="bold").encode(text="label:N"),
    ]
    return alt.LayerChart(layer=layers, height=height)


def pin_colours(pins: Mapping[str, Pin]) -> dict[str, str]:
    """Charging at once keeps its colour. Pins may share a method, so the others are told apart by place."""
    others = iter((PLAN, "#009E73", "#CC79A7", "#E69F00", "#8E63CE", "#9C755F"))
    return {name: UNCONTROLLED if pin.method == "uncontrolled" else next(others) for name, pin in pins.items()}


def pinned_fronts(problem: Problem, pins: Mapping[str, Pin], pair: tuple[str, str], height: int) -> alt.LayerChart:
    """Each pin's front, with a ring on its plan."""
    colours = pin_colours(pins)
    clouds = [Cloud(name, colours[name], pin.front[list(AXES)].to_numpy()) for name, pin in pins.items()]
    dots = front_chart(problem, clouds, pair, legend=False, height=height)
    x, y = dots.layer[0].encoding.x, dots.layer[0].encoding.y
    plans = pd.DataFrame({"name": name} | {axis: pin.figures[axis] for axis in AXES} for name, pin in pins.items())
    rings = alt.Chart(plans).mark_point(size=260, strokeWidth=3, opacity=1)
    rings = rings.encode(x, y, colour_by("name", colours, legend=False))
    return alt.LayerChart(layer=[dots.encode(opacity=alt.value(0.45)), rings], height=height)


def pinned_loads(pins: Mapping[str, Pin], height: int) -> Sequence[alt.Chart]:
    """One chart for each span of the day that the pins cover, so that no curve is drawn against another's clock."""
    colours, spans = pin_colours(pins), dict[tuple[int, float], list[str]]()
    for name, pin in pins.items():
        spans.setdefault((pin.clock.wall_minutes[0], pin.clock.hours), []).append(name)
    return [
        alt.Chart(pd.concat(stepped(pins[name].clock, {name: pins[name].load_kw}) for name in names), height=height)
        .mark_line(interpolate="step-after", strokeWidth=2.2)
        .encode(
            time_x(pins[names[0]].clock),
            alt.Y("value:Q", title="Load (kW)"),
            colour_by("name", colours, legend=False),
            tooltip=[alt.Tooltip("time:N", title="Time"), alt.Tooltip("value:Q", title="Load (kW)", format=",.1f")],
        )
        for names in spans.values()
    ]
