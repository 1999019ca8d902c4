"""The genetic algorithm at work, and the satisfaction memberships."""

import altair as alt
import numpy as np
import pandas as pd

from evsched.analysis.run import Run
from evsched.analysis.tables import car_course
from evsched.charts.front_2d import AXES, PICK, Cloud, along_axes, front_chart, run_cloud
from evsched.charts.style import GREY, PLAN, UNCONTROLLED, colour_by, time_x
from evsched.model.problem import Problem
from evsched.studies.lab import Birth, Film
from evsched.studies.memberships import Example

# The last is for all later ranks.
RANK_COLOURS = {"Rank 1": "#009E73", "Rank 2": "#E0B100", "Rank 3": "#D55E00", "Rank 4+": "#9C755F"}
FILM_HEIGHT = 380
_FIRST, _SECOND, _CHILD = "#56B4E9", "#E69F00", "#009E73"
# For each stage of a birth: the stage that it is drawn against, and the lines.
_STAGES = {
    "crossed": (
        "first",
        {"first": ("Parent 1", _FIRST), "second": ("Parent 2", _SECOND), "crossed": ("Child", _CHILD)},
    ),
    "mutated": ("crossed", {"crossed": ("Before", GREY), "mutated": ("Mutated", _CHILD)}),
    "repaired": ("mutated", {"mutated": ("Before", GREY), "repaired": ("Repaired", _CHILD)}),
}


def generation_chart(film: Film, generation: int, exact: Run | None, pair: tuple[str, str]) -> alt.LayerChart:
    """The population by rank, and the archive as rings. Over the exact front the axes hold still as the film plays."""
    problem, frame = film.problem, film.frames[generation]
    points, ranks = along_axes(problem, frame.population), np.minimum(frame.ranks, len(RANK_COLOURS) - 1)
    clouds = [Cloud(name, colour, points[ranks == rank]) for rank, (name, colour) in enumerate(RANK_COLOURS.items())]
    behind = [run_cloud(exact)] if exact else []
    dots = front_chart(problem, [*behind, *clouds], pair, legend=False, height=FILM_HEIGHT)
    x, y = dots.layer[0].encoding.x, dots.layer[0].encoding.y
    rings = alt.Chart(pd.DataFrame(along_axes(problem, frame.archive), columns=AXES))
    layers = [rings.mark_point(size=100, strokeWidth=1, opacity=1, color=PICK).encode(x, y), dots]
    if exact:
        seen = along_axes(problem, np.concatenate([each.population for each in film.frames.values()]))
        corners = alt.Chart(pd.DataFrame([seen.min(axis=0), seen.max(axis=0)], columns=AXES))
        layers.insert(0, corners.mark_point(opacity=0, aria=False).encode(x, y))
    return alt.LayerChart(layer=layers, height=FILM_HEIGHT)


def birth_chart(problem: Problem, birth: Birth, stage: str, height: int = 300) -> alt.LayerChart:
    """A car's schedule before and after one operator, with a dot on each slot that it changed."""
    before, lines = _STAGES[stage]
    edges_h = problem.clock.edges_h[birth.slots[0] : birth.slots[-1] + 2]
    x = time_x(problem.clock, window_h=(edges_h[0], edges_h[-1]))
    y = alt.Y("power_kw:Q", title="Power (kW)", scale=alt.Scale(domain=[0, problem.cars.max_kw[birth.car]]))
    steps = pd.concat(
        pd.DataFrame({"name": name, "hours": edges_h, "power_kw": np.append(power := birth.power_kw[key], power[-1])})
        for key, (name, _) in lines.items()
    )
    width = alt.condition(alt.datum.name == lines[stage][0], alt.value(2.5), alt.value(1.2))
    drawn = alt.Chart(steps).mark_line(interpolate="step-after")
    drawn = drawn.encode(x, y, colour_by("name", dict(lines.values())), strokeWidth=width)
    moved = pd.DataFrame({"hours": edges_h[:-1] + problem.step_h / 2, "power_kw": birth.power_kw[stage]})
    dots = alt.Chart(moved[birth.changed(before, stage)]).mark_circle(size=55, opacity=1, color=_CHILD).encode(x, y)
    return alt.LayerChart(layer=[drawn, dots], height=height)


def soc_membership_chart(example: Example, height: int = 230) -> alt.LayerChart:
    cars, car = example.problem.cars, example.car
    x = alt.X("energy_kwh:Q", title="Energy that the car gets (kWh)", scale=alt.Scale(nice=False))
    line = alt.Chart(example.soc_curve()).mark_line(color=PLAN, strokeWidth=2.5)
    line = line.encode(x, alt.Y("membership:Q", title="Satisfaction"))
    marks = {"minimum": (cars.need_kwh[car], -1), "wanted": (cars.want_kwh[car], 1)}
    layers = [line]
    for label, (energy_kwh, side) in marks.items():
        at = alt.Chart(pd.DataFrame({"energy_kwh": [energy_kwh]})).encode(x)
        layers.append(at.mark_rule(strokeDash=[4, 4], color=GREY))
        layers.append(at.mark_text(text=label, align="left" if side > 0 else "right", dx=4 * side, color=GREY))
    return alt.LayerChart(layer=layers, height=height)


def wait_membership_chart(example: Example, course: pd.DataFrame, height: int = 230) -> alt.Chart:
    """The two areas whose ratio is the membership."""
    problem = example.problem
    at_once = car_course(problem, problem.uncontrolled_kw, example.car)
    areas = pd.concat([at_once.assign(name="At once"), course.assign(name="Later")])
    return (
        alt.Chart(areas, height=height)
        .mark_area(line=True)
        .encode(
            time_x(problem.clock, window_h=(course["hours"].min(), course["hours"].max())),
            alt.Y("energy_kwh:Q", title="Energy so far (kWh)", stack=None),
            colour_by("name", {"At once": UNCONTROLLED, "Later": PLAN}),
            fillOpacity=alt.condition(alt.datum.name == "Later", alt.value(1), alt.value(0.5)),
        )
    )
