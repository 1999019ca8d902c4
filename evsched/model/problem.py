"""The optimisation problem, as arrays.

A *cell* is one car in one slot for which it is plugged in. A *plan* is the power in kW of every cell, car after car.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from evsched.model.cars import Cars
from evsched.model.clock import Clock
from evsched.model.settings import Settings


@dataclass(frozen=True, eq=False)
class Problem:
    settings: Settings
    clock: Clock
    base_kw: np.ndarray
    price: np.ndarray
    cars: Cars
    notes: tuple[str, ...] = ()

    @property
    def step_h(self) -> float:
        return self.clock.step_h

    @property
    def limit_kw(self) -> float | None:
        return self.settings.site.limit_kw

    @cached_property
    def room_kw(self) -> np.ndarray | None:
        """What the site limit leaves for the cars in each slot."""
        return None if self.limit_kw is None else np.maximum(self.limit_kw - self.base_kw, 0)

    @cached_property
    def first_slot(self) -> np.ndarray:
        return np.floor(self.cars.arrival_h / self.step_h + 1e-9).astype(np.int64)

    @cached_property
    def offsets(self) -> np.ndarray:
        """Car `i` owns the cells `offsets[i]:offsets[i + 1]`; there is always at least one."""
        end_slot = np.ceil(self.cars.departure_h / self.step_h - 1e-9).astype(np.int64)
        return np.concatenate([[0], np.cumsum(end_slot - self.first_slot)])

    @property
    def cells(self) -> int:
        return int(self.offsets[-1])

    @cached_property
    def cell_slot(self) -> np.ndarray:
        return np.arange(self.cells) + self.to_cells(self.first_slot - self.offsets[:-1])

    @cached_property
    def cap_kw(self) -> np.ndarray:
        """A cell's highest power: the charger's, times the share of the slot for which the car is plugged in."""
        begin_h, end_h = self._plugged_h()
        return self.to_cells(self.cars.max_kw) * ((end_h - begin_h) / self.step_h).round(12)

    @cached_property
    def hours_left(self) -> np.ndarray:
        """From the middle of the plugged-in part of a cell to departure."""
        begin_h, end_h = self._plugged_h()
        return self.to_cells(self.cars.departure_h) - (begin_h + end_h) / 2

    @cached_property
    def reach_kwh(self) -> np.ndarray:
        return self.by_car(self.cap_kw) * self.step_h

    @cached_property
    def low_kwh(self) -> np.ndarray:
        """A car's minimum."""
        return np.minimum(self.cars.need_kwh, self.reach_kwh)

    @cached_property
    def high_kwh(self) -> np.ndarray:
        return np.minimum(self.cars.want_kwh, self.reach_kwh)

    @cached_property
    def uncontrolled_kw(self) -> np.ndarray:
        """The plan that runs at the cap from arrival until the wanted energy or departure."""
        plugged_h = self._plugged_h()[0] - self.to_cells(self.cars.arrival_h)
        missing_kwh = self.to_cells(self.cars.want_kwh) - plugged_h * self.to_cells(self.cars.max_kw)
        return np.clip((missing_kwh / self.step_h).round(12), 0, self.cap_kw)

    @cached_property
    def uncontrolled_area(self) -> np.ndarray:
        """The area under each car's delivered-energy curve when it charges at once, divided by the step."""
        return self.by_car(self.hours_left * self.uncontrolled_kw)

    def to_cells(self, by_car: np.ndarray) -> np.ndarray:
        return np.repeat(by_car, np.diff(self.offsets))

    def by_car(self, by_cell: np.ndarray) -> np.ndarray:
        """Sums over each car's cells, for one plan or a stack of them."""
        return np.add.reduceat(by_cell, self.offsets[:-1], axis=-1, dtype=float)

    def by_slot(self, by_cell: np.ndarray) -> np.ndarray:
        """Sums over each slot's cells, for one plan or a stack of them."""
        return (self._slot_matrix @ by_cell.T).T

    def dense(self, plan: np.ndarray) -> np.ndarray:
        """A plan as a row a car and a column a slot."""
        shape = (len(self.cars), self.clock.slots)
        return sparse.csr_array((plan, self.cell_slot, self.offsets), shape=shape).toarray()

    @cached_property
    def _slot_matrix(self) -> sparse.csc_array:
        columns = np.arange(self.cells + 1)
        return sparse.csc_array((np.ones(self.cells), self.cell_slot, columns), shape=(self.clock.slots, self.cells))

    def _plugged_h(self) -> tuple[np.ndarray, np.ndarray]:
        edges_h = self.clock.edges_h
        return (
            np.maximum(self.to_cells(self.cars.arrival_h), edges_h[self.cell_slot]),
            np.minimum(self.to_cells(self.cars.departure_h), edges_h[self.cell_slot + 1]),
        )
