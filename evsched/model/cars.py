"""The cars of one day, as arrays."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from evsched.errors import InputError
from evsched.model.clock import Clock
from evsched.words import counted


@dataclass(frozen=True, eq=False)
class Cars:
    """An entry a car. Times are hours since the start, energies are at the meter, and an unknown battery is NaN."""

    id: np.ndarray
    arrival_h: np.ndarray
    departure_h: np.ndarray
    max_kw: np.ndarray
    need_kwh: np.ndarray
    want_kwh: np.ndarray
    capacity_kwh: np.ndarray
    soc_arrival: np.ndarray

    def __len__(self) -> int:
        return len(self.id)

    def take(self, rows: np.ndarray) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))


def battery_kwh(capacity_kwh: np.ndarray, soc: np.ndarray, target: float | np.ndarray, efficiency: float) -> np.ndarray:
    """Energy at the meter that takes a battery from `soc` to `target`."""
    return np.maximum(0, target - soc) * capacity_kwh / efficiency


def cut_to_horizon(cars: Cars, clock: Clock) -> tuple[Cars, list[str]]:
    """Keep the part of each stay that is inside the horizon, with that share of its energy."""
    arrival_h, departure_h = np.maximum(cars.arrival_h, 0), np.minimum(cars.departure_h, clock.hours)
    inside = departure_h - arrival_h > 1e-6
    if not inside.any():
        raise InputError(
            f"fleet: no car is plugged in between {clock.label(0)} and {clock.label(clock.hours)}. The stays run from "
            f"{clock.label(cars.arrival_h.min())} to {clock.label(cars.departure_h.max())}: move horizon.start."
        )
    whole = cars.take(inside)
    arrival_h, departure_h = arrival_h[inside], departure_h[inside]
    share = (departure_h - arrival_h) / (whole.departure_h - whole.arrival_h)
    cut = replace(
        whole,
        id=_unique(whole.id),
        arrival_h=arrival_h,
        departure_h=departure_h,
        need_kwh=whole.need_kwh * share,
        want_kwh=whole.want_kwh * share,
    )
    notes = []
    if (share < 1).any():
        notes.append(
            f"The horizon's ends cut {counted((share < 1).sum(), 'stay')}, and the energy in "
            f"proportion: {cut.want_kwh.sum():,.2f} of the fleet's {whole.want_kwh.sum():,.2f} kWh fall inside."
        )
    if not inside.all():
        notes.append(f"{counted((~inside).sum(), 'stay is', 'stays are')} outside the horizon and left out.")
    return cut, notes


def _unique(ids: np.ndarray) -> np.ndarray:
    """A repeated id gets a suffix: `a`, `a#2`, `a#3`."""
    taken = set(ids)
    if len(taken) == len(ids):
        return ids
    counts: dict[str, int] = {}
    unique = ids.copy()
    for row, name in enumerate(ids):
        counts[name] = counts.get(name, 0) + 1
        if counts[name] > 1:
            while f"{name}#{counts[name]}" in taken:
                counts[name] += 1
            unique[row] = f"{name}#{counts[name]}"
            taken.add(unique[row])
    return unique
