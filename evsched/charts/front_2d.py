"""Fronts in two dimensions, and hypervolume over the generations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import altair as alt
import numpy as np
import pandas as pd

from evsched.analysis.run import Run
from evsched.charts.style import GREY, STRATEGY_COLOURS, TIGHT, UNCONTROLLED, Layers, colour_by, currency_of
from evsched.model.objectives import to_minimise
from evsched.model.problem import Problem
from evsched.solvers.front import DISTANCE
from evsched.solvers.methods import method_label

AXES = ("variance_kw2", "cost_per_car", "satisfaction")
PAIRS = (("cost_per_car", "satisfaction"), ("variance_kw2", "satisfaction"), ("variance_kw2", "cost_per_car"))
AT_ONCE = "Charging at once"
PICK = "#E0245E"


@dataclass(frozen=True, eq=False)
class Cloud:
    """Plans to draw in one colour: a row each, along `AXES`."""

    name: str
    colour: str
    points: np.ndarray


def axis_titles(problem: Problem) -> dict[str, str]:
    return dict(zip(AXES, ("Load variance (kW²)", f"Cost a car ({currency_of(problem)})", "Satisfaction"), strict=True))


def along_axes(problem: Problem, objectives: np.ndarray) -> np.ndarray:
    return objectives * [1, 1 / len(problem.cars), -1]


def method_cloud(problem: Problem, method: str, objectives: np.ndarray) -> Cloud:
    return Cloud(method_label(method), STRATEGY_COLOURS.get(method, GREY), along_axes(problem, objectives))


def run_cloud(run: Run) -> Cloud:
    cloud = method_cloud(run.problem, run.method, run.objectives)
    return replace(cloud, name="Best found") if DISTANCE in run.front.columns else cloud  # no claim of exactness


def at_once_point(run: Run) -> np.ndarray:
    return along_axes(run.problem, to_minimise({name: np.array(value) for name, value in run.uncontrolled.items()}))


def front_chart(
    problem: Problem,
    clouds: Sequence[Cloud],
    pair: tuple[str, str] = PAIRS[0],
    *,
    picked: np.ndarray | None = None,
    at_once: np.ndarray | None = None,
    clickable: bool = False,
    legend: bool = True,
    height: int = 300,
) -> alt.LayerChart:
    """A click selects `cloud` and `plan`, the positions in `clouds` and in that cloud, as the selection "click"."""
    titles = axis_titles(problem)
    plans = pd.concat(
        pd.DataFrame(cloud.points, columns=AXES).assign(name=cloud.name, cloud=number, plan=range(len(cloud.points)))
        for number, cloud in enumerate(clouds)
    )
    scale = alt.Scale(zero=False, nice=False, padding=10)
    axes = {name: alt.Axis(**TIGHT, tickCount=4, format="~s" if plans[name].max() >= 1e4 else ",~f") for name in pair}
    x = alt.X(f"{pair[0]}:Q", title=titles[pair[0]], scale=scale, axis=axes[pair[0]])
    y = alt.Y(f"{pair[1]}:Q", title=titles[pair[1]], scale=scale, axis=axes[pair[1]])
    tips = [
        alt.Tooltip("name:N", title="Front"),
        alt.Tooltip("plan:Q", title="Plan"),
        alt.Tooltip("variance_kw2:Q", title="Load variance (kW²)", format=",.0f"),
        alt.Tooltip("cost_per_car:Q", title="Cost a car", format=",.2f"),
        alt.Tooltip("satisfaction:Q", title="Satisfaction", format=".3f"),
    ]
    colour = colour_by("name", {cloud.name: cloud.colour for cloud in clouds}, legend=legend)
    dots = alt.Chart(plans).mark_circle(size=36, opacity=0.75, cursor="pointer" if clickable else "default")
    dots = dots.encode(x, y, colour, tooltip=tips)
    layers = [dots.add_params(alt.selection_point("click", fields=["cloud", "plan"])) if clickable else dots]
    if at_once is not None:
        mark = alt.Chart(pd.DataFrame([at_once], columns=AXES).assign(name=AT_ONCE))
        # Beneath the plans, so that the happiest one can still be clicked.
        mark = mark.mark_point(shape="diamond", size=190, strokeWidth=2, opacity=1, color=UNCONTROLLED)
        layers.insert(0, mark.encode(x, y, tooltip=[alt.Tooltip("name:N", title="Plan"), *tips[2:]]))
    if picked is not None:
        ring = alt.Chart(pd.DataFrame([picked], columns=AXES))
        layers.append(ring.mark_point(size=150, strokeWidth=2.5, opacity=1, color=PICK).encode(x, y))
    return Layers(layer=layers, height=height)


def hypervolume_chart(
    histories: Mapping[str, tuple[Sequence[float], str]], exact: float, generations: int, height: int = 300
) -> alt.LayerChart:
    """Named, coloured curves of hypervolume by generation, under the exact front's."""
    curves = pd.concat(
        pd.DataFrame({"name": name, "generation": range(len(values)), "hypervolume": values})
        for name, (values, _) in histories.items()
    )
    y = alt.Y("hypervolume:Q", title="Hypervolume")
    lines = alt.Chart(curves).mark_line(strokeWidth=2.2)
    lines = lines.encode(
        alt.X("generation:Q", title="Generation", scale=alt.Scale(domain=[0, generations], nice=False)),
        y,
        colour_by("name", {name: colour for name, (_, colour) in histories.items()}),
        tooltip=["generation:Q", alt.Tooltip("hypervolume:Q", format=".3f")],
    )
    best = alt.Chart(pd.DataFrame({"hypervolume": [exact]})).encode(y)
    rule = best.mark_rule(strokeDash=[6, 4], color=STRATEGY_COLOURS["exact"])
    label = best.mark_text(text="Exact front", align="left", x=4, dy=10, color=STRATEGY_COLOURS["exact"])
    return Layers(layer=[lines, rule, label], height=height)
