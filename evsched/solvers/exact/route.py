"""What each battery is to keep to while a relaxed plan is rounded."""

from typing import NamedTuple

import numpy as np

from evsched.solvers.kernel import lean_kernel, part
from evsched.solvers.site.batteries import SLACK_KW, Batteries
from evsched.solvers.site.measure import draw_on_lines
from evsched.solvers.site.site import Site

TINY_KW = 1e-6
_TRACE = 0.02  # of the minimum power: anything less is the solver's haze, not a wish to charge


class Route(NamedTuple):
    """By cell: the relaxed power, and levels after the cell. Only `goal`, the level to end at, is by battery."""

    wish: np.ndarray
    target: np.ndarray  # the relaxed level
    due: np.ndarray  # below this, the minimum power cannot catch up
    # Between these, the end can still be met with only the cells that the relaxed plan uses.
    bottom: np.ndarray
    top: np.ndarray
    crowded: np.ndarray
    goal: np.ndarray


def route_of(site: Site, stored_kw: np.ndarray) -> tuple[Route, np.ndarray]:
    """The route along these changes of level, and what its wishes draw on the lines."""
    batteries, cells = site.batteries, len(stored_kw)
    wish, target, due, bottom, top = np.empty((5, cells))
    route = Route(wish, target, due, bottom, top, np.empty(cells, bool), np.empty(len(batteries.low_kw)))
    _forward(batteries, stored_kw, route)
    line_kw = draw_on_lines(site, wish)
    _backward(site, line_kw + batteries.least_kw.max() > site.limits.room_kw, route)
    return route, line_kw


@part
def power_for(stored: float, round_trip: float) -> float:
    return stored if stored > 0 else stored * round_trip


@lean_kernel
def _forward(batteries: Batteries, stored_kw: np.ndarray, route: Route) -> None:
    for battery in range(len(route.goal)):
        level = 0.0
        for cell in range(batteries.offsets[battery], batteries.offsets[battery + 1]):
            wish, level = power_for(stored_kw[cell], batteries.round_trip[battery]), level + stored_kw[cell]
            route.wish[cell] = 0.0 if abs(wish) < _TRACE * batteries.least_kw[cell] + TINY_KW else wish
            route.target[cell] = level


@lean_kernel
def _backward(site: Site, full: np.ndarray, route: Route) -> None:
    """Write what depends on the cells ahead. `full` is by line and slot."""
    batteries, limits = site.batteries, site.limits
    for battery in range(len(route.goal)):
        last, low, high = batteries.offsets[battery + 1] - 1, batteries.low_kw[battery], batteries.high_kw[battery]
        # Chasing a minimum that even the relaxed plan misses would take the room that it gave to others.
        low = route.target[last] if route.target[last] < low - 2 * SLACK_KW else low
        route.goal[battery] = min(max(route.target[last], low), high)
        catch_up = charge = discharge = 0.0
        for cell in range(last, batteries.offsets[battery] - 1, -1):
            route.due[cell], route.bottom[cell] = route.target[cell] - catch_up, low - SLACK_KW - charge
            route.top[cell] = min(high + discharge / batteries.round_trip[battery], batteries.ceiling_kw[battery])
            # Where a limit binds, room that goes unused is lost, and nobody can count on more than the relaxed share.
            crowded, wish = False, route.wish[cell]
            for entry in range(limits.offsets[battery], limits.offsets[battery + 1]):
                crowded |= full[limits.line[entry], batteries.slot[cell]]
            route.crowded[cell] = crowded
            catch_up += max(batteries.least_kw[cell] - wish, 0.0) if wish > 0 and not crowded else 0.0
            charge += batteries.charge_kw[cell] if wish > 0 else 0.0
            discharge += batteries.discharge_kw[cell] if wish < 0 else 0.0
