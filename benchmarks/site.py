"""The site options and live control: `python -m benchmarks.site`."""

from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import evsched
from benchmarks.measure import COMMUNITY, print_table, timed
from evsched.live.replay import replay_day
from evsched.model.build import build_problem
from evsched.model.objectives import figures, satisfaction_per_kw, to_minimise
from evsched.model.problem import Problem
from evsched.solvers.front import DISTANCE
from evsched.solvers.site.weighted import SitePlanner

OPTIONS: dict[str, dict[str, Any]] = {
    "Solar": {"solar.installed_kw": 600, "tariff.feed_in_price": 0.2},
    "Storage": {"storage.capacity_kwh": 400, "storage.power_kw": 150},
    "V2G, every car": {"v2g.share": 1},
    "Demand charge": {"tariff.demand_charge": 1.5},
    "Minimum power, 4.14 kW": {"chargers.min_kw": 4.14},
}
EVERYTHING = {key: value for changes in OPTIONS.values() for key, value in changes.items()} | {"site.limit_kw": 1120}
PEER_SECONDS = 20


def community(changes: dict[str, Any]) -> Problem:
    return build_problem(evsched.load_scenario(COMMUNITY, changes))


def starts_per_car(power_kw: np.ndarray) -> float:
    return float((np.diff(np.abs(power_kw) > 1e-3, prepend=False).sum() + 1) // 2 / len(power_kw))


def fronts() -> None:
    cases = {
        "None (sweeps)": {},
        **OPTIONS,
        "Everything, with a 1,120 kW limit": EVERYTHING,
        "Everything, feed-in above the night price": EVERYTHING | {"tariff.feed_in_price": 0.5},
        "Everything, with a limit that is too low": EVERYTHING | {"site.limit_kw": 900},
    }
    rows = []
    for name, changes in cases.items():
        seconds, result = timed(partial(evsched.optimize, evsched.load_scenario(COMMUNITY, changes)))
        front = result.front
        if DISTANCE in front:
            quality = f"{front[DISTANCE].median():.2%} median, {front[DISTANCE].max():.2%} at most"
        else:
            quality = f"gap {front['gap'].max():.0e}"
        rows.append(
            [name, len(front), f"{seconds:.2f}", quality, f"{starts_per_car(result.schedule().to_numpy()):.2f}"]
        )
    print_table(["Front for 100 cars", "Plans", "Time (s)", "From the bound", "Starts a car, balanced plan"], rows)


def by_branch_and_bound(problem: Problem, weights: np.ndarray) -> tuple[np.ndarray | None, bool]:
    """HiGHS on the same rules, without variance. A cell has a power, whether it is on, and whether the car is done."""
    cells, one = problem.cells, sparse.eye_array(problem.cells)
    cap, least = (
        sparse.diags_array(kw) for kw in (problem.cap_kw, problem.settings.chargers.min_kw * problem.plugged_share)
    )
    car = problem.to_cells(np.arange(len(problem.cars)))
    previous = sparse.diags_array(1.0 * (car[1:] == car[:-1]), offsets=-1)
    by_car, by_slot = (sparse.csr_array((np.ones(cells), (row, np.arange(cells)))) for row in (car, problem.cell_slot))
    room_kw = (problem.slot_limit_kw - problem.base_kw)[: by_slot.shape[0]]
    matrix = sparse.block_array(
        [
            [one, -cap, None],
            [-one, least, -least],
            [None, one, previous],
            [None, None, previous - one],
            [by_slot, None, None],
            [by_car * problem.step_h, None, None],
        ]
    )
    upper = np.concatenate([np.repeat([0, 0, 1, 0], cells), room_kw, problem.high_kwh])
    lower = np.concatenate([np.full(4 * cells + len(room_kw), -np.inf), problem.low_kwh])
    slope = weights[1] * problem.price[problem.cell_slot] * problem.step_h
    slope -= weights[2] * satisfaction_per_kw(problem, problem.low_kwh)
    found = milp(
        np.append(slope / np.abs(slope).max(), np.zeros(2 * cells)),
        constraints=LinearConstraint(matrix, lower, upper),
        integrality=np.repeat([0, 1, 1], cells),
        bounds=Bounds(0, np.append(problem.cap_kw, np.ones(2 * cells))),
        options={"time_limit": PEER_SECONDS},
    )
    return None if found.x is None else found.x[:cells], found.status == 0


def minimum_power() -> None:
    problem = community({"chargers.min_kw": 4.14, "site.limit_kw": 1120})
    planner = SitePlanner(problem)
    weights = planner.extremes().weights(np.array([0, 1, 1]))
    seconds, ours = timed(partial(planner.solve, weights), 3)
    peer_seconds, (plan, proven) = timed(partial(by_branch_and_bound, problem, weights))
    rows = [["evsched", f"{seconds:.2f}", f"{ours.gap:.3%}", f"{starts_per_car(problem.dense(ours.plan)):.2f}"]]
    peer = ["HiGHS, mixed-integer" + ("" if proven else ", out of time"), f"{peer_seconds:.2f}"]
    if plan is None:
        rows.append([*peer, "no plan", ""])
    else:
        distance = ours.gap + weights @ (to_minimise(figures(problem, plan)) - ours.objectives)
        rows.append([*peer, f"{distance:.3%}", f"{starts_per_car(problem.dense(plan)):.2f}"])
    print_table(["One plan: 4.14 kW minimum, 1,120 kW limit", "Time (s)", "From the bound", "Starts a car"], rows)


def replays() -> None:
    cases: dict[str, dict[str, Any]] = {
        "Core model": {},
        # An option of no size sends the same problem down the general route.
        "The same, re-planned by PIQP": {"tariff.demand_charge": 1e-12},
        "1,120 kW limit": {"site.limit_kw": 1120},
        "Everything on": EVERYTHING,
    }
    rows = []
    for name, changes in cases.items():
        seconds, played = timed(partial(replay_day, community(changes)), 1 if changes else 5)
        live = played.table.loc["live"]
        kept = "n/a" if np.isnan(live["gain_kept"]) else f"{live['gain_kept']:.1%}"
        rows.append([name, f"{seconds:.2f}", kept, f"{live['below_minimum_kwh']:.1f}"])
    print_table(
        ["Replay, all four strategies", "Time (s)", "Hindsight's gain kept", "Reachable minimums missed (kWh)"], rows
    )


if __name__ == "__main__":
    for warm_up in ({}, {"chargers.min_kw": 1}):
        small = evsched.load_scenario("community", warm_up | {"fleet.cars": 3})
        evsched.optimize(small)
        replay_day(build_problem(small))
    fronts()
    minimum_power()
    replays()
