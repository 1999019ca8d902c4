"""A plan as a charger follows it: whole watts over whole seconds, within the caps and the site limit at every instant.

A plan holds slot averages. A car that is there for a third of a slot draws three times its average meanwhile, so a slot
that meets the limit on average can break it for minutes. Such a slot is cut wherever a car comes or goes, and the cars
shift their energy within it. What still does not fit is cut off, and made up in other slots where there is room.
"""

from bisect import bisect_right

import numpy as np

from evsched.errors import InputError
from evsched.model.problem import Problem

WS_A_KWH = 3_600_000
_NOISE_W = 0.01  # 1.38 kW in single precision is still 1,380 W
_WORTH_MAKING_UP_WS = 3600
_NO_LIMIT_W = 10**15


class WholeWatts:
    """The horizon is cut into *spans* at every slot edge, arrival and departure. A cell covers one or more of them."""

    def __init__(self, problem: Problem, plan: np.ndarray) -> None:
        self._problem, cars = problem, problem.cars
        slot_edges_s = np.arange(problem.clock.slots + 1) * problem.clock.step_minutes * 60
        self.arrival_s = np.ceil(cars.arrival_h * 3600 - 1e-3).astype(np.int64)
        self.departure_s = np.maximum(np.floor(cars.departure_h * 3600 + 1e-3).astype(np.int64), self.arrival_s)
        self._edges_s = np.unique(np.concatenate([slot_edges_s, self.arrival_s, self.departure_s]))
        self._span_s = np.diff(self._edges_s)
        self._slot_spans = np.searchsorted(self._edges_s, slot_edges_s)

        stay_s = problem.to_cells(self.arrival_s), problem.to_cells(self.departure_s)
        begin_s, end_s = (slot_edges_s[problem.cell_slot + side].clip(*stay_s) for side in (0, 1))
        self._first, self._end = np.searchsorted(self._edges_s, begin_s), np.searchsorted(self._edges_s, end_s)
        self._cell_s = end_s - begin_s
        self._car = problem.cell_car
        self._cap_w = np.floor(cars.max_kw * 1000 + 1e-6).astype(np.int64)
        self._min_w = np.minimum(int(np.ceil(problem.settings.chargers.min_kw * 1000 - 1e-6)), self._cap_w)

        planned_ws = np.maximum(problem.car_kw(plan), 0) * problem.step_h * WS_A_KWH
        exact_w = np.divide(planned_ws, self._cell_s, out=np.zeros(problem.cells), where=self._cell_s > 0)
        self._level_w = self._rounded_down(exact_w)
        # The few cells whose power changes inside the slot: watts for each span, in place of `_level_w`.
        self._shaped_w: dict[int, np.ndarray] = {}
        self.owed_ws = problem.by_car(planned_ws - self._level_w * self._cell_s)
        self._spare_w = np.repeat(_room_w(problem, plan), np.diff(self._slot_spans))
        self._take(np.arange(problem.cells), self._level_w)

        leeway_ws = self._leeway_ws()
        for slot, cells in self._charging_by_slot().items():
            spans = slice(*self._slot_spans[slot : slot + 2])
            self._round_up(spans, cells[exact_w[cells] > self._level_w[cells] + _NOISE_W])
            self._even_out(spans, cells)
            self._cut_off(spans, cells, leeway_ws)
        for car in np.argsort(-self.owed_ws)[: (self.owed_ws >= _WORTH_MAKING_UP_WS).sum()]:
            self._make_up(car)

    def periods(self, car: int) -> tuple[np.ndarray, np.ndarray]:
        """When each period starts, in seconds since the car's arrival, and its watts. No two in a row are equal."""
        cells = self._cells_of(car)
        if not len(cells):
            return np.zeros(1, np.int64), np.zeros(1, np.int64)
        spans, power_w = self._first[cells], self._level_w[cells]
        for place in reversed([place for place, cell in enumerate(cells.tolist()) if cell in self._shaped_w]):
            shaped_w = self._shaped_w[cells[place]]
            spans = np.concatenate([spans[:place], spans[place] + np.arange(len(shaped_w)), spans[place + 1 :]])
            power_w = np.concatenate([power_w[:place], shaped_w, power_w[place + 1 :]])
        changes = np.diff(power_w, prepend=-1) != 0
        return self._edges_s[spans[changes]] - self.arrival_s[car], power_w[changes]

    def _rounded_down(self, exact_w: np.ndarray) -> np.ndarray:
        problem, min_w = self._problem, self._min_w[self._car]
        level_w = np.minimum(np.floor(exact_w + _NOISE_W).astype(np.int64), self._cap_w[self._car])
        cells = np.arange(problem.cells)
        finishes = cells == problem.to_cells(np.maximum.reduceat(cells * (level_w > 0), problem.offsets[:-1]))
        too_low = (level_w > 0) & (level_w < min_w) & ~finishes
        return np.where(too_low, np.where(level_w == min_w - 1, min_w, 0), level_w)

    def _charging_by_slot(self) -> dict[int, np.ndarray]:
        cells = np.flatnonzero(self._level_w)
        cells = cells[np.argsort(self._problem.cell_slot[cells], kind="stable")]
        slots, firsts = np.unique(self._problem.cell_slot[cells], return_index=True)
        return dict(zip(slots.tolist(), np.split(cells, firsts)[1:], strict=True))

    def _leeway_ws(self) -> np.ndarray:
        """Roughly how much more each car could take in the slots that have room. Cars with much give way first."""
        spare_w = np.minimum.reduceat(self._spare_w, self._slot_spans[:-1]).clip(0)[self._problem.cell_slot]
        return self._problem.by_car(np.minimum(self._cap_w[self._car] - self._level_w, spare_w) * self._cell_s)

    def _round_up(self, spans: slice, cells: np.ndarray) -> None:
        """Rounding up until a car has its energy, and down from then on, splits at most one run of equal slots."""
        car = self._car[cells]
        cells = cells[(self.owed_ws[car] >= self._cell_s[cells]) & (self._level_w[cells] < self._cap_w[car])]
        cells = cells[np.argsort(-self.owed_ws[self._car[cells]])[: max(self._spare_w[spans].min(), 0)]]
        self._level_w[cells] += 1
        self.owed_ws[self._car[cells]] -= self._cell_s[cells]
        self._take(cells, 1)

    def _even_out(self, spans: slice, cells: np.ndarray) -> None:
        """One car after another moves its energy to where the slot has most room, until the limit holds."""
        level_w, car = self._level_w[cells], self._car[cells]
        freedom_w = np.minimum(level_w - self._min_w[car], self._cap_w[car] - level_w)
        movable = cells[np.lexsort((-freedom_w, -self._cell_s[cells]))]
        movable = movable[np.isin(movable, cells[freedom_w > 0])]
        for cell in np.tile(movable, 2):
            if self._spare_w[spans].min() >= 0:
                return
            own, power_w, car = self._spans_of(cell), self._power_w(cell), self._car[cell]
            limits_w, span_s = (self._min_w[car], self._cap_w[car]), self._span_s[own]
            self._put(cell, _filled(power_w + self._spare_w[own], *limits_w, span_s, power_w @ span_s))

    def _cut_off(self, spans: slice, cells: np.ndarray, leeway_ws: np.ndarray) -> None:
        """Take away what is still over the limit: first down to the minimum power, and only then by pausing cars."""
        for pause in (False, True):
            car = self._car[cells]
            for cell in cells[np.argsort(self.owed_ws[car] - leeway_ws[car])]:
                if self._spare_w[spans].min() >= 0:
                    return
                power_w, min_w = self._power_w(cell), self._min_w[self._car[cell]]
                cut_w = np.maximum(power_w + np.minimum(self._spare_w[self._spans_of(cell)], 0), 0)
                at_least_w = np.where(cut_w < power_w, 0, power_w) if pause else np.minimum(power_w, min_w)
                self._put(cell, np.where(cut_w < min_w, at_least_w, cut_w))

    def _make_up(self, car: int) -> None:
        """Give back what the car is owed: in slots where it charges anyway before new ones, and the cheapest first."""
        cells, min_w = self._cells_of(car), self._min_w[car]
        slots, idle = self._problem.cell_slot[cells], self._level_w[cells] == 0
        last = cells[~idle].max(initial=cells[0]) if len(cells) else 0
        for cell in cells[np.lexsort((self._problem.price[slots], idle))]:
            if self.owed_ws[car] < _WORTH_MAKING_UP_WS:
                return
            own, power_w = self._spans_of(cell), self._power_w(cell)
            # Only the slot in which a car finishes may be below the minimum, so nothing may follow one that is.
            if cell > last and ((final_w := self._power_w(last)) < min_w)[final_w > 0].any():
                continue
            most_w = np.minimum(power_w + self._spare_w[own], self._cap_w[car])
            if (most_w > power_w).any():
                span_s = self._span_s[own]
                more_w = _filled(power_w, power_w, most_w, span_s, power_w @ span_s + self.owed_ws[car])
                self._put(cell, np.where((more_w < min_w) & (cell < last), power_w, more_w))
                last = max(last, cell) if more_w.any() else last

    def _cells_of(self, car: int) -> np.ndarray:
        cells = np.arange(*self._problem.offsets[car : car + 2])
        return cells[self._cell_s[cells] > 0]

    def _spans_of(self, cell: int) -> slice:
        return slice(self._first[cell], self._end[cell])

    def _power_w(self, cell: int) -> np.ndarray:
        if cell in self._shaped_w:
            return self._shaped_w[cell]
        return np.full(self._end[cell] - self._first[cell], self._level_w[cell])

    def _put(self, cell: int, power_w: np.ndarray) -> None:
        own, added_w = self._spans_of(cell), power_w - self._power_w(cell)
        if added_w.any():
            self._spare_w[own] -= added_w
            self.owed_ws[self._car[cell]] -= added_w @ self._span_s[own]
            self._shaped_w[int(cell)] = power_w

    def _take(self, cells: np.ndarray, power_w: np.ndarray | int) -> None:
        steps_w = np.zeros(len(self._edges_s), np.int64)
        np.add.at(steps_w, self._first[cells], power_w)
        np.subtract.at(steps_w, self._end[cells], power_w)
        self._spare_w -= steps_w.cumsum()[:-1]


def _room_w(problem: Problem, plan: np.ndarray) -> np.ndarray:
    """What the site limit leaves for the cars in each slot, once the storage has done as planned."""
    if problem.room_kw is None:
        return np.full(problem.clock.slots, _NO_LIMIT_W)
    room_kw = np.maximum(problem.room_kw - problem.storage_kw(plan), 0)
    over_kw = (problem.by_slot(plan) - room_kw * (1 + 1e-6)).max()
    if over_kw > 1e-3:
        raise InputError(
            f"This plan is over the site limit by up to {over_kw:,.3f} kW, so chargers must not follow it. "
            "Plan with a method that keeps the limit, such as exact, or lift the limit."
        )
    return np.floor(np.minimum(room_kw * 1000 + 1e-6, _NO_LIMIT_W)).astype(np.int64)


def _filled(
    shape_w: np.ndarray, low_w: np.ndarray | int, high_w: np.ndarray | int, span_s: np.ndarray, energy_ws: float
) -> np.ndarray:
    """`shape_w`, raised or lowered by whole watts and kept within the bounds, with as much of the energy as fits."""

    def shifted(by_w: int) -> np.ndarray:
        return np.minimum(np.maximum(shape_w + by_w, low_w), high_w)

    shifts_w = range((low_w - shape_w).min(), (high_w - shape_w).max() + 1)
    return shifted(shifts_w[bisect_right(shifts_w, energy_ws, key=lambda by_w: shifted(by_w) @ span_s) - 1])
