"""A replayed day's load curves, as far as a moment of it."""

from collections.abc import Iterator

import altair as alt
import numpy as np

from evsched.charts.drawing import Drawing, remembered, source
from evsched.charts.load import curves_chart
from evsched.charts.style import PLAN, STRATEGY_COLOURS, UNCONTROLLED
from evsched.live.replay import STRATEGIES, Replay
from evsched.model.objectives import load_kw

# In drawing order. Hindsight is an exact plan, so it has that colour.
_COLOURS = {
    "uncontrolled": UNCONTROLLED,
    "blind": STRATEGY_COLOURS["blind"],
    "hindsight": PLAN,
    "live": STRATEGY_COLOURS["live"],
}


def replay_chart(replay: Replay, slots_played: int, height: int) -> Drawing:
    """Live control's curve ends after `slots_played`. The others show the whole day."""
    problem, clock = replay.happened, replay.happened.clock
    loads_kw = {name: load_kw(problem, replay.plans[name]) for name in _COLOURS}
    loads_kw["live"] = np.where(np.arange(clock.slots) < slots_played, loads_kw["live"], np.nan)
    curves = {STRATEGIES[name]: (loads_kw[name], colour) for name, colour in _COLOURS.items()}
    now = Drawing(_now_layers(), {"now": {"hours": clock.edges_h[slots_played : clock.slots][:1]}}, height)
    return curves_chart(problem, curves, height) + now


@remembered
def _now_layers() -> Iterator[alt.Chart]:
    yield source("now").mark_rule(color=_COLOURS["live"], strokeDash=[3, 3]).encode(alt.X("hours:Q"))
