"""A replayed day's load curves, as far as a moment of it."""

import altair as alt
import numpy as np
import pandas as pd

from evsched.charts.load import curves_chart
from evsched.charts.style import PLAN, STRATEGY_COLOURS, UNCONTROLLED, time_x
from evsched.live.replay import STRATEGIES, Replay
from evsched.model.objectives import load_kw

# In drawing order. Hindsight is an exact plan, so it has that colour.
_COLOURS = {
    "uncontrolled": UNCONTROLLED,
    "blind": STRATEGY_COLOURS["blind"],
    "hindsight": PLAN,
    "live": STRATEGY_COLOURS["live"],
}


def replay_chart(replay: Replay, slots_played: int, height: int = 360) -> alt.LayerChart:
    """Live control's curve ends after `slots_played`. The others show the whole day."""
    problem = replay.happened
    clock = problem.clock
    loads = {name: pd.Series(load_kw(problem, replay.plans[name])) for name in _COLOURS}
    loads["live"] = loads["live"].where(np.arange(clock.slots) < slots_played)
    curves = {STRATEGIES[name]: (loads[name], colour) for name, colour in _COLOURS.items()}
    layers, x = [*curves_chart(problem, curves, height).layer], time_x(clock)
    if slots_played < clock.slots:
        now = pd.DataFrame({"hours": [clock.edges_h[slots_played]]})
        layers.insert(-1, alt.Chart(now).mark_rule(color=_COLOURS["live"], strokeDash=[3, 3]).encode(x))
    return alt.LayerChart(layer=layers, height=height)
