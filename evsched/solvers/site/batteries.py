"""The site as the solver sees it: batteries behind one meter. The storage is a last battery that never leaves."""

from typing import NamedTuple

import numpy as np

from evsched.model.objectives import membership_slopes
from evsched.model.problem import Problem
from evsched.solvers.kernel import HUGE

SLACK_KW = 2e-5  # what the QP solver's rounding may leave of a constraint


class Site(NamedTuple):
    """A battery's *level* is its stored power summed over slots, in kW like all else, and starts at 0."""

    # A cell each.
    slot: np.ndarray
    charge_kw: np.ndarray
    discharge_kw: np.ndarray
    least_kw: np.ndarray
    wait_slope: np.ndarray
    # A battery each. Its level ends from low to high. It never charges past the ceiling nor discharges past the floor.
    offsets: np.ndarray
    low_kw: np.ndarray
    high_kw: np.ndarray
    floor_kw: np.ndarray
    ceiling_kw: np.ndarray
    round_trip: np.ndarray
    wear_per_kw: np.ndarray
    soc_slope: np.ndarray
    wait_room: np.ndarray
    is_storage: np.ndarray
    # A slot each. The feeder's load stays between `bottom_kw` and `top_kw`.
    idle_kw: np.ndarray
    bottom_kw: np.ndarray
    top_kw: np.ndarray
    import_per_kw: np.ndarray
    export_per_kw: np.ndarray
    demand_charge: float

    @property
    def owner(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.low_kw)), np.diff(self.offsets))

    @property
    def satisfaction_per_kw(self) -> np.ndarray:
        return self.wait_slope + self.soc_slope[self.owner]

    def running(self, by_cell: np.ndarray) -> np.ndarray:
        """Each battery's own cumulative sum."""
        total = np.cumsum(by_cell)
        return total - (total - by_cell)[self.offsets[:-1]][self.owner]

    def by_battery(self, by_cell: np.ndarray) -> np.ndarray:
        return np.add.reduceat(by_cell, self.offsets[:-1])

    def by_slot(self, by_cell: np.ndarray) -> np.ndarray:
        return np.bincount(self.slot, by_cell, len(self.idle_kw))

    def stored(self, plan: np.ndarray) -> np.ndarray:
        return np.where(plan < 0, plan / self.round_trip[self.owner], plan)

    def missing(self, plan: np.ndarray) -> np.ndarray:
        """By how much each battery ends below `low_kw`."""
        short = self.low_kw - self.by_battery(self.stored(plan))
        return np.where(short > SLACK_KW * 2, short, 0)

    def holds(self, plan: np.ndarray) -> bool:
        """Whether a plan within its cells' bounds meets every other constraint but the cars' minimums."""
        level, load_kw, owner = self.running(self.stored(plan)), self.idle_kw + self.by_slot(plan), self.owner
        end = level[self.offsets[1:] - 1]
        excess = (
            load_kw - self.top_kw,
            self.bottom_kw - load_kw,
            level - self.ceiling_kw[owner],
            (self.floor_kw[owner] - level) * (plan < 0),
            end - self.high_kw,
            np.where(self.is_storage, self.low_kw, np.minimum(self.low_kw, 0)) - end,
        )
        return all(by.max() <= SLACK_KW * 2 for by in excess)


def site_of(problem: Problem, low_kwh: np.ndarray | None = None) -> Site:
    """The problem's batteries, not yet under a limit. `low_kwh` replaces the cars' minimums."""
    settings, step_h, cars, slots = problem.settings, problem.step_h, len(problem.cars), problem.clock.slots
    low_kwh = problem.low_kwh if low_kwh is None else low_kwh
    # Satisfaction is linear only while a car stays on one side of its need.
    high_kwh = np.where(low_kwh < problem.low_kwh, problem.low_kwh, problem.high_kwh)
    wait, soc = membership_slopes(problem, low_kwh)
    weight, two_way = settings.satisfaction.wait_weight, problem.two_way
    parts = {
        "slot": problem.cell_slot,
        "charge_kw": problem.cap_kw,
        "discharge_kw": problem.to_cells(two_way) * settings.v2g.discharge_kw * problem.plugged_share,
        "least_kw": np.minimum(settings.chargers.min_kw * problem.plugged_share, problem.cap_kw),
        "wait_slope": wait * weight / cars,
        "offsets": problem.offsets,
        "low_kw": low_kwh / step_h,
        "high_kw": high_kwh / step_h,
        "floor_kw": np.where(two_way, problem.kwh_until(settings.v2g.soc_floor), 0) / step_h,
        "ceiling_kw": np.where(two_way, problem.ceiling_kwh, high_kwh) / step_h,
        "round_trip": np.where(two_way, problem.round_trip, 1.0),
        "wear_per_kw": np.full(cars, settings.v2g.wear_cost * step_h),
        "soc_slope": soc * (1 - weight) / cars,
        "wait_room": np.full(cars, weight / cars),
        "is_storage": np.zeros(cars, bool),
    }
    if (storage := settings.storage).on:
        size = storage.capacity_kwh / storage.efficiency**0.5 / step_h
        room, power_kw = size * (1 - storage.soc_start), np.full(slots, storage.power_kw)
        tail = {
            "slot": np.arange(slots),
            "charge_kw": power_kw,
            "discharge_kw": power_kw,
            "least_kw": np.zeros(slots),
            "wait_slope": np.zeros(slots),
            "offsets": problem.cells + slots,
            "high_kw": room,
            "floor_kw": room - size,
            "ceiling_kw": room,
            "round_trip": storage.efficiency,
            "is_storage": True,
        }
        parts = {name: np.append(values, tail.get(name, 0.0)) for name, values in parts.items()}
    return Site(
        **parts,
        idle_kw=np.array(problem.idle_kw, float),
        bottom_kw=np.full(slots, -HUGE),
        top_kw=np.full(slots, HUGE),
        import_per_kw=problem.price * step_h,
        export_per_kw=problem.export_price * step_h,
        demand_charge=settings.tariff.demand_charge,
    )


def behind_meter(site: Site, idle_kw: np.ndarray, limit_kw: np.ndarray, home_only: bool) -> Site:
    """The batteries on a feeder with this load and limit. With `home_only`, no stored energy is exported."""
    surplus = (idle_kw <= 0)[site.slot] & ~site.is_storage[site.owner] & home_only
    return site._replace(
        charge_kw=np.where((idle_kw > limit_kw)[site.slot], 0, site.charge_kw),
        discharge_kw=np.where(surplus, 0, site.discharge_kw),
        idle_kw=idle_kw,
        bottom_kw=np.minimum(idle_kw, 0) if home_only else np.full(len(idle_kw), -HUGE),
        top_kw=np.clip(limit_kw, idle_kw, HUGE),
    )


def remainder(
    site: Site, rows: np.ndarray, slot: int, level: np.ndarray, waited: np.ndarray
) -> tuple[Site, np.ndarray]:
    """Some batteries from `slot` on, and their cells. So far, each has reached `level` and earned `waited`."""
    first = site.offsets[rows] + slot - site.slot[site.offsets[rows]]
    counts = site.offsets[rows + 1] - first
    offsets = np.concatenate([[0], counts.cumsum()])
    cells = np.arange(offsets[-1]) + np.repeat(first - offsets[:-1], counts)
    by_cell = ("slot", "charge_kw", "discharge_kw", "least_kw", "wait_slope")
    return site._replace(
        **{name: getattr(site, name)[cells] for name in by_cell},
        **{name: getattr(site, name)[rows] for name in ("round_trip", "wear_per_kw", "soc_slope", "is_storage")},
        **{name: getattr(site, name)[rows] - level[rows] for name in ("low_kw", "high_kw", "floor_kw")},
        ceiling_kw=np.maximum(site.ceiling_kw[rows] - level[rows], 0),  # rounding may leave a full one a hair above
        offsets=offsets,
        wait_room=site.wait_room[rows] - waited[rows],
    ), cells
