"""The genetic algorithm at work."""

from collections.abc import Iterator

import altair as alt
import numpy as np
import pandas as pd

from evsched.analysis.run import Run
from evsched.charts.clouds import Cloud, along_axes, run_cloud
from evsched.charts.drawing import Drawing, layers_of, remembered, source
from evsched.charts.front_2d import Plane, front_chart, point_columns
from evsched.charts.style import GREY, PICK, colour_by
from evsched.charts.time_axis import TimeAxis
from evsched.model.problem import Problem
from evsched.studies.lab import Birth, Film

# The last is for all later ranks.
RANK_COLOURS = {"Rank 1": "#009E73", "Rank 2": "#E0B100", "Rank 3": "#D55E00", "Rank 4+": "#9C755F"}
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


def generation_chart(film: Film, generation: int, exact: Run | None, pair: tuple[str, str], height: int) -> Drawing:
    """The population by rank, and the archive as rings. Over the exact front the axes hold still as the film plays."""
    problem, frame = film.problem, film.frames[generation]
    points, ranks = along_axes(problem, frame.population), np.minimum(frame.ranks, len(RANK_COLOURS) - 1)
    clouds = [Cloud(name, colour, points[ranks == rank]) for rank, (name, colour) in enumerate(RANK_COLOURS.items())]
    seen = along_axes(problem, np.concatenate([each.population for each in film.frames.values()])) if exact else points
    tables = {
        "corners": point_columns(np.array([seen.min(axis=0), seen.max(axis=0)])),
        "archive": point_columns(along_axes(problem, frame.archive)),
    }
    dots = front_chart(problem, [run_cloud(exact), *clouds] if exact else clouds, pair, height)
    return Drawing(_archive_layers(Plane.of(problem, pair)), tables, height) + dots


@remembered
def _archive_layers(plane: Plane) -> Iterator[alt.Chart]:
    yield source("corners").mark_point(opacity=0, aria=False).encode(**plane.channels())
    yield source("archive").mark_point(size=100, strokeWidth=1, opacity=1, color=PICK).encode(**plane.channels())


def birth_chart(problem: Problem, birth: Birth, stage: str, height: int) -> Drawing:
    """A car's schedule before and after one operator, with a dot on each slot that it changed."""
    before, lines = _STAGES[stage]
    edges_h = problem.clock.edges_h[birth.slots[0] : birth.slots[-1] + 2]
    steps = pd.concat(
        pd.DataFrame({"name": name, "hours": edges_h, "power_kw": np.append(power := birth.power_kw[key], power[-1])})
        for key, (name, _) in lines.items()
    )
    changed = birth.changed(before, stage)
    moved = {"hours": edges_h[:-1][changed] + problem.step_h / 2, "power_kw": birth.power_kw[stage][changed]}
    x = TimeAxis.of(problem.clock, (edges_h[0], edges_h[-1])).x()
    y = alt.Y("power_kw:Q", title="Power (kW)", scale=alt.Scale(domain=[0, problem.cars.max_kw[birth.car]]))
    width = alt.condition(alt.datum.name == lines[stage][0], alt.value(2.5), alt.value(1.2))
    drawn = source("steps").mark_line(interpolate="step-after")
    layers = layers_of(
        drawn.encode(x, y, colour_by(dict(lines.values())), strokeWidth=width),
        source("moved").mark_circle(size=55, opacity=1, color=_CHILD).encode(x, y),
    )
    return Drawing(layers, {"steps": steps, "moved": moved}, height)
