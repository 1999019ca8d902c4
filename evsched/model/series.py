"""Series at any step, averaged into slots so that their energy stays the same."""

from functools import cache

import numpy as np
import pandas as pd

from evsched.bundle_root import DATA
from evsched.errors import InputError
from evsched.model.clock import DAY_MINUTES, Clock, clock_time
from evsched.words import counted

LONGEST_GAP_H = 3.0
_TINY_H = 1e-7


def daily_to_slots(by_minute: np.ndarray, clock: Clock) -> np.ndarray:
    """Slot means of a shape that has a value for each minute of the wall clock's day."""
    # Rounded, so that equal prices stay exactly equal.
    return by_minute[clock.wall_minutes].reshape(clock.slots, -1).mean(axis=1).round(10)


@cache
def bundled_shape(file: str, column: str) -> np.ndarray:
    """A shape from `data/profiles/`, for each minute of the day."""
    values = pd.read_csv(DATA / "profiles" / file)[column].to_numpy()
    return np.repeat(values, DAY_MINUTES // len(values))


def series_to_slots(table: pd.DataFrame, clock: Clock, field: str) -> tuple[np.ndarray, list[str]]:
    """Slot means of a `start, end, value` table, and notes on the gaps that were bridged."""
    values = table["value"].to_numpy(float)
    if table["start"].dtype.kind == "m":
        start_h, end_h = (table[column].to_numpy() / np.timedelta64(1, "h") for column in ("start", "end"))
        # The days before and after close the shape across midnight.
        start_h, end_h = (np.concatenate([hours - 24, hours, hours + 24]) for hours in (start_h, end_h))
        by_minute, gaps = _means(start_h, end_h, np.tile(values, 3), np.arange(DAY_MINUTES + 1) / 60)
        spans = {f"{clock_time(round(a % 24 * 60))} to {clock_time(round(b % 24 * 60))}": b - a for a, b in gaps}
        return daily_to_slots(by_minute, clock), _gap_notes(spans, field)
    start_h, end_h = clock.hours_at(table["start"]), clock.hours_at(table["end"])
    if start_h[0] > _TINY_H or end_h[-1] < clock.hours - _TINY_H:
        raise InputError(
            f"{field} covers {clock.label(start_h[0])} to {clock.label(end_h[-1])}, but the horizon runs from "
            f"{clock.label(0)} to {clock.label(clock.hours)}. Move horizon.start, or use a file that covers it."
        )
    means, gaps = _means(start_h, end_h, values, clock.edges_h)
    return means.round(10), _gap_notes({f"{clock.label(a)} to {clock.label(b)}": b - a for a, b in gaps}, field)


def _means(
    start_h: np.ndarray, end_h: np.ndarray, values: np.ndarray, edges_h: np.ndarray
) -> tuple[np.ndarray, list[tuple[float, float]]]:
    """Means between the edges, and the gaps, which take the mean of their two neighbours."""
    first = max(int(np.searchsorted(start_h, edges_h[0] + _TINY_H)) - 1, 0)
    window = slice(first, int(np.searchsorted(end_h, edges_h[-1] - _TINY_H)) + 1)
    start_h, end_h, values = start_h[window], end_h[window], values[window]
    knots_h = np.column_stack([start_h, end_h]).ravel()
    levels = np.column_stack([values, (values + np.roll(values, -1)) / 2]).ravel()[:-1]
    integral = np.concatenate([[0], np.cumsum(levels * np.diff(knots_h))])
    gaps = [(end_h[i], start_h[i + 1]) for i in np.flatnonzero(start_h[1:] - end_h[:-1] > _TINY_H)]
    return np.diff(np.interp(edges_h, knots_h, integral)) / np.diff(edges_h), gaps


def _gap_notes(spans_h: dict[str, float], field: str) -> list[str]:
    for span, length_h in spans_h.items():
        if length_h > LONGEST_GAP_H + _TINY_H:
            raise InputError(
                f"{field} has no values from {span}. Gaps of up to {LONGEST_GAP_H:g} h are bridged: "
                "fill this one in, or plan another day."
            )
    if not spans_h:
        return []
    more = f" and in {counted(len(spans_h) - 1, 'more gap')}" if len(spans_h) > 1 else ""
    return [f"{field} has no values from {next(iter(spans_h))}{more}; the mean of the values on either side is used."]
