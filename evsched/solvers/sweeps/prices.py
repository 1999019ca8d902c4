"""Prices on what ties the batteries together: the variance, the limits, the bill's kink at zero load, and the peaks.

This is the method of multipliers (Bertsekas, Constrained Optimization and Lagrange Multiplier Methods, 1982). During
a sweep, a battery sees each price moved by `penalty` x the excess, and held to the range that it can have. After the
sweep, the prices take those values.

The variance is priced by its slope at some draw. That draw follows the plan's by the share `firmness` in each sweep.
At 1, a battery sees the true variance, and may move only as far as it can without making a bump in the load. Below 1,
it may make one for others to fill, which is how batteries trade slots under a load that has to stay flat.
"""

from typing import NamedTuple

import numpy as np

from evsched.solvers.kernel import HUGE, part
from evsched.solvers.site.limits import FEEDER, Limits
from evsched.solvers.site.measure import window_mean
from evsched.solvers.site.meter import Meter
from evsched.solvers.site.site import Site


class Prices(NamedTuple):
    """In weighted objectives per kW. All are views of one flat array, so that two plans' prices can be blended."""

    line: np.ndarray  # by line and slot: above 0 where the room is used up, below 0 at the least draw
    kink: np.ndarray  # by slot: from 0 where the site imports, down to what an export earns less
    window: np.ndarray  # by demand window: they add up to their peak's price
    variance_at_kw: np.ndarray  # by slot: not a price itself, but the draw at which the variance is priced
    wait: np.ndarray  # by battery: the share of its wait that does not count, from 0 to 1


def flat_prices(site: Site) -> np.ndarray:
    lines, slots = site.limits.room_kw.shape
    return np.zeros((lines + 2) * slots + len(site.meter.peak_windows) + len(site.batteries.low_kw))


def views(site: Site, flat: np.ndarray) -> Prices:
    lines, slots = site.limits.room_kw.shape
    by_slot, rest = flat[: (lines + 2) * slots].reshape(-1, slots), flat[(lines + 2) * slots :]
    windows = len(site.meter.peak_windows)
    return Prices(by_slot[:lines], by_slot[lines], rest[:windows], by_slot[lines + 1], rest[windows:])


@part
def priced_draw_kw(prices: Prices, t: int, firmness: float, draw_kw: float) -> float:
    return draw_kw + (1 - firmness) * (prices.variance_at_kw[t] - draw_kw)


@part
def line_price(limits: Limits, prices: Prices, line: int, t: int, penalty: float, draw_kw: float) -> float:
    over = max(prices.line[line, t] + penalty * (draw_kw - limits.room_kw[line, t]), 0.0)
    return over + min(prices.line[line, t] + penalty * (draw_kw - limits.least_kw[line, t]), 0.0)


@part
def kink_price(price: float, penalty: float, load_kw: float, forgone: float) -> float:
    return min(max(price + penalty * load_kw, -forgone), 0.0)


@part
def reprice_lines(limits: Limits, prices: Prices, line_kw: np.ndarray, penalty: float, weight: np.ndarray) -> None:
    for line in range(line_kw.shape[0]):
        for t in range(line_kw.shape[1]):
            prices.line[line, t] = line_price(limits, prices, line, t, penalty * weight[line], line_kw[line, t])


@part
def reprice_bill(
    meter: Meter,
    prices: Prices,
    line_kw: np.ndarray,
    weight: float,
    penalty: float,
    keep: bool,
    window_kw: np.ndarray,
    peak_price: np.ndarray,
) -> None:
    """Move the bill's prices, unless they are to `keep`, and write `peak_price` for the next sweep."""
    idle_kw, draw_kw, edges, windows = meter.idle_kw, line_kw[FEEDER], meter.window_edges, meter.peak_windows
    for t in range(len(idle_kw)):
        forgone = weight * (meter.import_per_kw[t] - meter.export_per_kw[t])
        prices.kink[t] = kink_price(prices.kink[t], 0.0 if keep else penalty, idle_kw[t] + draw_kw[t], forgone)
        peak_price[t] = -HUGE
    for peak in range(len(meter.peak_price)):
        first, end = meter.peak_offsets[peak], meter.peak_offsets[peak + 1]
        for w in range(first, end):
            window_kw[w] = window_mean(edges, windows[w], idle_kw) + window_mean(edges, windows[w], draw_kw)
        # Raise the peak until the windows' prices add up to no more than its own: a projection on a simplex.
        peak_kw, excess = meter.peak_floor_kw[peak], HUGE
        while excess > 0:
            excess, slope = -weight * meter.peak_price[peak], 1e-300
            for w in range(first, end):
                stiffness = penalty * (edges[windows[w] + 1] - edges[windows[w]])
                moved = prices.window[w] + stiffness * (window_kw[w] - peak_kw)
                excess, slope = excess + max(moved, 0.0), slope + (stiffness if moved > 0 else 0.0)
            peak_kw += excess / slope + 1e-14 * (peak_kw + 1) if excess > 0 else 0.0
        for w in range(first, end):
            length, over = edges[windows[w] + 1] - edges[windows[w]], penalty * (window_kw[w] - peak_kw)
            if not keep:
                prices.window[w] = max(prices.window[w] + length * over, 0.0)
            ahead = prices.window[w] / length + over
            for t in range(edges[windows[w]], edges[windows[w] + 1]):
                peak_price[t] = max(max(peak_price[t], ahead), peak_price[t] + ahead)
    for t in range(len(idle_kw)):
        peak_price[t] -= penalty * draw_kw[t]
