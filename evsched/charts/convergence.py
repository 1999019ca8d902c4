"""Hypervolume over the generations."""

from collections.abc import Iterator, Mapping, Sequence

import altair as alt
import numpy as np

from evsched.charts.drawing import Drawing, remembered, source
from evsched.charts.style import PLAN, colour_by


def hypervolume_chart(
    histories: Mapping[str, tuple[Sequence[float], str]], exact: float, generations: int, height: int
) -> Drawing:
    """Named, coloured curves of hypervolume by generation, under the exact front's."""
    sizes = [len(values) for values, _ in histories.values()]
    curves = {
        "name": np.repeat(list(histories), sizes),
        "generation": np.concatenate([np.arange(size) for size in sizes]),
        "hypervolume": np.concatenate([values for values, _ in histories.values()]),
    }
    colours = tuple((name, colour) for name, (_, colour) in histories.items())
    return Drawing(_layers(colours, generations), {"curves": curves, "exact": {"hypervolume": [exact]}}, height)


@remembered
def _layers(colours: tuple[tuple[str, str], ...], generations: int) -> Iterator[alt.Chart]:
    x = alt.X("generation:Q", title="Generation", scale=alt.Scale(domain=[0, generations], nice=False))
    y = alt.Y("hypervolume:Q", title="Hypervolume")
    tips = [alt.Tooltip("generation:Q", title="Generation"), alt.Tooltip("hypervolume:Q", format=".3f")]
    colour = colour_by(dict(colours), legend=len(colours) > 1)
    yield source("curves").mark_line(strokeWidth=2.2, strokeCap="round").encode(x, y, colour, tooltip=tips)
    yield source("exact").mark_rule(strokeDash=[6, 4], color=PLAN).encode(y)
    yield source("exact").mark_text(text="Exact front", align="left", x=4, dy=10, color=PLAN).encode(y)
