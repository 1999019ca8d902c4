"""Playing a day: at each slot, plan for the cars that are there and apply the first step."""

from typing import NamedTuple

import numpy as np

from evsched.live.replanning import finishes, plan_by_sweeps, plan_with_options
from evsched.live.surprises import Day
from evsched.model.problem import Problem
from evsched.solvers.site.batteries import Site, behind_meter, remainder, site_of
from evsched.solvers.watch import Step, Watch


class Feeder(NamedTuple):
    """A value a slot: the load without cars and storage, the prices of a kW imported and exported, and the limit."""

    idle_kw: np.ndarray
    import_per_kw: np.ndarray
    export_per_kw: np.ndarray
    limit_kw: np.ndarray


def feeder_of(problem: Problem) -> Feeder:
    step_h = problem.step_h
    return Feeder(problem.idle_kw, problem.price * step_h, problem.export_price * step_h, problem.slot_limit_kw)


def outlook(forecast: Feeder, seen: Feeder) -> Feeder:
    """The day as it looks after the slots in `seen`.

    The load's error and a cut in the limit are taken to last, which is the safe side. A price spike is taken to pass.
    """
    now = len(seen.idle_kw) - 1
    ahead = Feeder(*(values[now + 1 :] for values in forecast))
    ahead = ahead._replace(
        idle_kw=ahead.idle_kw + (seen.idle_kw[now] - forecast.idle_kw[now]),
        limit_kw=np.minimum(ahead.limit_kw, seen.limit_kw[now]),
    )
    return Feeder(*map(np.concatenate, zip(seen, ahead, strict=True)))


def plan_for(
    batteries: Site, feeder: Feeder, others_kw: np.ndarray, expected: Problem, weights: np.ndarray, start: np.ndarray
) -> np.ndarray:
    """The controller's whole knowledge is in these arguments. Of `expected`, it uses only which options are on."""
    site = behind_meter(batteries, feeder.idle_kw, feeder.limit_kw, expected.home_only)
    idle_kw = feeder.idle_kw + others_kw
    site = site._replace(
        idle_kw=idle_kw,
        bottom_kw=np.minimum(site.bottom_kw, idle_kw),
        top_kw=np.clip(feeder.limit_kw, idle_kw, np.maximum(site.top_kw, idle_kw)),
        import_per_kw=feeder.import_per_kw,
        export_per_kw=feeder.export_per_kw,
    )
    return plan_by_sweeps(site, weights, start) if expected.plain else plan_with_options(site, weights, feeder.limit_kw)


def play(expected: Problem, day: Day, weights: np.ndarray, watch: Watch) -> np.ndarray | None:
    """What the chargers really do, as a plan of `day.happened`. None if it is stopped before the day ends."""
    announced, slots = day.announced, expected.clock.slots
    everyone, forecast, real = site_of(announced), feeder_of(expected), feeder_of(day.happened)
    # One driver's weight comes from the expected fleet, not from how many turn up.
    factor = len(announced.cars) / len(expected.cars)
    weights = weights * [1, 1, factor]
    # The storage, if there is one, is the last battery, and is there all day.
    batteries = len(everyone.low)
    arrives = np.append(announced.cars.arrival_h / announced.step_h, 0)[:batteries]
    first_slot = np.append(announced.first_slot, 0)[:batteries]
    end_slot = np.append(day.happened.first_slot + np.diff(day.happened.offsets), slots)[:batteries]

    plan, drawn_kw = np.zeros(len(everyone.slot)), np.zeros(slots)
    level, waited = np.zeros(batteries), np.zeros(batteries)
    for slot in range(slots):
        watch.report(Step(slot, slots))
        feeder = outlook(forecast, Feeder(*(values[: slot + 1] for values in real)))
        here = (first_slot <= slot) & (slot < end_slot)
        late = np.flatnonzero(here & (arrives > slot + 1e-9))
        # A car that plugs in during the slot is fitted around what the others are already doing.
        groups = [
            np.flatnonzero(here & (arrives <= slot + 1e-9)),
            *late[np.argsort(arrives[late], kind="stable"), None],
        ]
        others_kw = drawn_kw.copy()
        for rows in filter(len, groups):
            if watch.stop.is_set():
                return None
            known, cells = remainder(everyone, rows, slot, level, waited)
            plan[cells] = ahead = plan_for(known, feeder, others_kw, expected, weights, plan[cells])
            others_kw += known.by_slot(ahead)
            now = known.offsets[:-1]
            stored = known.stored(ahead)[now]
            level[rows] += stored
            waited[rows] += stored * known.wait_slope[now]
            end_slot[rows[finishes(known, ahead, now)]] = slot
        drawn_kw[slot] = others_kw[slot]
    watch.report(Step(slots, slots))
    return day.cut_short(plan)
