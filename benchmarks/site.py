"""The site options and live control: `python -m benchmarks.site`."""

from functools import partial
from typing import Any

import numpy as np

import evsched
from benchmarks.exact import scaled_up
from benchmarks.measure import COMMUNITY, alone, print_table, timed
from benchmarks.piqp_peer import ProgrammePeer
from evsched.analysis.run import run_method
from evsched.live.replay import replay_day
from evsched.model.build import build_problem
from evsched.model.objectives import figures, to_minimise
from evsched.model.problem import Problem
from evsched.solvers.exact.extremes import find_extremes
from evsched.solvers.exact.trace import WEIGHT_COLUMNS
from evsched.solvers.exact.weighted import GAP, Optimiser
from evsched.solvers.front import DISTANCE
from evsched.solvers.site.aim import slopes_of
from tests.support.judge import Judge

OPTIONS: dict[str, dict[str, Any]] = {
    "Solar": {"solar.installed_kw": 600, "tariff.feed_in_price": 0.2},
    "Storage": {"storage.capacity_kwh": 400, "storage.power_kw": 150},
    "V2G, every car": {"v2g.share": 1},
    "Demand charge": {"tariff.demand_charge": 1.5},
    "Minimum power, 4.14 kW": {"chargers.min_kw": 4.14},
}
EVERYTHING = {key: value for changes in OPTIONS.values() for key, value in changes.items()} | {"site.limit_kw": 1120}
CASES = {
    "None": {},
    **OPTIONS,
    "Everything, with a 1,120 kW limit": EVERYTHING,
    "Everything, feed-in above the night price": EVERYTHING | {"tariff.feed_in_price": 0.5},
    "Everything, with a limit that is too low": EVERYTHING | {"site.limit_kw": 900},
}
GROW_WITH_THE_FLEET = ("solar.installed_kw", "storage.capacity_kwh", "storage.power_kw", "site.limit_kw")
PEER_SECONDS = 20


def community(changes: dict[str, Any]) -> Problem:
    return build_problem(evsched.load_scenario(COMMUNITY, changes))


def starts_per_car(power_kw: np.ndarray) -> float:
    return float((np.diff(np.abs(power_kw) > 1e-3, prepend=False).sum() + 1) // 2 / len(power_kw))


def beside_piqp(scenario: evsched.Scenario, repeats: int, every: int) -> list[str]:
    """A plan's time is the whole of `optimize` over its plans. PIQP is set up once, and solves one plan in `every`.

    It gets the same programme and weights. Where that is a relaxation, it is spared the rounding.
    """
    run = run_method(scenario, "exact")
    ours_s = timed(partial(evsched.optimize, scenario), repeats)[0] / len(run.table)
    site, front = Optimiser(run.problem).anchored.site, run.table
    weights = front[list(WEIGHT_COLUMNS)].to_numpy()[::every] / run.front.scale.span
    peer, aims = ProgrammePeer(site), [slopes_of(site).aim(row, GAP) for row in weights]
    peer.solve(aims[0])
    solves = [timed(partial(peer.solve, aim)) for aim in aims]
    solved_s = [seconds for seconds, value in solves if value is not None]
    theirs_s = np.mean(solved_s) if solved_s else np.nan
    if DISTANCE in front:
        quality = f"{front[DISTANCE].median():.2%} median, {front[DISTANCE].max():.2%} at most"
    else:
        quality = f"gap {front['gap'].max():.0e}"
    starts = starts_per_car(run.problem.dense(run.plan(run.front.scale.balanced(run.objectives))))
    times = [
        f"{1e3 * ours_s:.2f}",
        f"{1e3 * theirs_s:.1f}",
        f"{len(solved_s)} of {len(aims)}",
        f"{theirs_s / ours_s:.0f}",
    ]
    return [str(len(front)), *times, f"{run.hypervolume:.3f}", quality, f"{starts:.2f}"]


def fronts(repeats: int = 5, every: int = 5) -> None:
    rows = [
        [name, *beside_piqp(evsched.load_scenario(COMMUNITY, changes), repeats, every)]
        for name, changes in CASES.items()
    ]
    times = ["Per plan (ms)", "PIQP (ms)", "PIQP solved", "Times as fast"]
    print_table(
        ["Front for 100 cars", "Plans", *times, "Hypervolume", "From the bound", "Starts per car, balanced plan"], rows
    )


def with_everything(cars: int) -> evsched.Scenario:
    return scaled_up(cars, changes=EVERYTHING | {key: EVERYTHING[key] * cars / 100 for key in GROW_WITH_THE_FLEET})


def front_of(cars: int) -> tuple[float, int]:
    evsched.optimize(with_everything(10))
    seconds, result = timed(partial(evsched.optimize, with_everything(cars)))
    return seconds, len(result.front)


def growth(fleets: tuple[int, ...] = (1000, 3000, 10_000), rounds: int = 3) -> None:
    """Each run has a process of its own. A car's memory is what it adds to that of a process with 10 cars.

    The fleets take turns, as the machine's speed drifts, and each gives its median run.
    """
    rows, least_mb = [], alone(front_of, 10)[1]
    runs = [[alone(front_of, cars) for cars in fleets] for _ in range(rounds)]
    for cars, own in zip(fleets, zip(*runs, strict=True), strict=True):
        (seconds, plans), peak_mb = sorted(own)[rounds // 2]
        each = f"{1e3 * seconds / cars:.1f}", f"{peak_mb:,.0f}", f"{1e3 * (peak_mb - least_mb) / cars:.0f}"
        rows.append([f"{cars:,}", plans, f"{seconds:.1f}", *each])
    print_table(
        ["Cars, with everything", "Plans", "Time (s)", "Per car (ms)", "Peak memory (MB)", "Per car (kB)"], rows
    )


def minimum_power(peer_seconds: float = PEER_SECONDS) -> None:
    """HiGHS has the same rules in whole numbers. It cannot weigh variance, so neither does our plan."""
    problem = community({"chargers.min_kw": 4.14, "site.limit_kw": 1120})
    optimiser = Optimiser(problem)
    weights = find_extremes(optimiser).weights(np.array([0, 1, 1]))
    seconds, ours = timed(partial(optimiser.solve, weights), 3)
    theirs_s, plan = timed(partial(Judge(problem, whole=True).best_linear, weights, peer_seconds))
    rows = [["evsched", f"{seconds:.2f}", f"{ours.gap:.3%}", f"{starts_per_car(problem.dense(ours.plan)):.2f}"]]
    peer = ["HiGHS, mixed-integer" + (", out of time" if theirs_s >= peer_seconds else ""), f"{theirs_s:.2f}"]
    if plan is None:
        rows.append([*peer, "no plan", ""])
    else:
        distance = ours.gap + weights @ (to_minimise(figures(problem, plan)) - ours.objectives)
        rows.append([*peer, f"{distance:.3%}", f"{starts_per_car(problem.dense(plan)):.2f}"])
    print_table(["One plan: 4.14 kW minimum, 1,120 kW limit", "Time (s)", "From the bound", "Starts per car"], rows)


def replays() -> None:
    cases: dict[str, dict[str, Any]] = {
        "Core model": {},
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
    growth()
    minimum_power()
    replays()
