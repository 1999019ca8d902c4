"""Scenarios with site options, and a check of a plan that shares no code with the model."""

import numpy as np

from evsched.model.build import build_problem
from tests.support.scenarios import random_scenario, revise, scenario_of

OPTIONS = ("solar", "storage", "v2g", "v2h", "demand", "minimum")
SLACK = 2e-4
EVERYTHING = {
    "solar.installed_kw": 600,
    "storage.capacity_kwh": 100,
    "v2g.share": 1,
    "tariff.feed_in_price": 0.2,
    "tariff.demand_charge": 1.5,
    "chargers.min_kw": 1.38,
}


def random_site(seed, options=None, most_cars=16):
    """A random scenario with these options on, or with a random mix of them."""
    scenario, rng = random_scenario(seed, most_cars), np.random.default_rng([seed, 6])

    def choose(*values):
        return values[rng.integers(len(values))]

    problem = build_problem(scenario)
    max_kw, price = scenario.settings.fleet.max_kw, float(np.abs(problem.price).mean())
    size_kw = float(problem.base_kw.max() + len(problem.cars) * min(max_kw, 11))
    v2g = {
        "v2g.share": choose(0.3, 1.0),
        "v2g.discharge_kw": max_kw * choose(0.7, 1),
        "v2g.efficiency": choose(0.8, 0.9, 1),
        "v2g.wear_cost": price * choose(0, 0.05),
        "v2g.soc_floor": choose(0, 0.2, 0.5),
        "v2g.soc_ceiling": choose(0.7, 0.9, 1, 1),
    }
    changes = {
        "solar": {"solar.installed_kw": size_kw * choose(0.3, 2, 6), "solar.shape": choose("summer", "winter")},
        "storage": {
            "storage.capacity_kwh": size_kw * choose(0.1, 1, 4),
            "storage.power_kw": size_kw * choose(0.1, 1),
            "storage.efficiency": choose(0.7, 0.9, 1),
            "storage.soc_start": choose(0, 0.5, 1),
        },
        "v2g": v2g,
        "v2h": v2g | {"v2g.export": False},
        "demand": {"tariff.demand_charge": (price or 1) * choose(0.1, 3, 50)},
        "minimum": {"chargers.min_kw": max_kw * choose(0.2, 0.2, 0.6)},
    }
    options = options or [name for name in OPTIONS if rng.random() < 0.5] or OPTIONS
    chosen = {key: value for name in options for key, value in changes[name].items()}
    return revise(scenario, chosen | {"tariff.feed_in_price": choose(None, price * 0.3, price * 1.5)})


def hourly(prices, stays, changes=None, base_kw=None, solar_kw=None):
    """A day of one-hour slots from midnight. `stays` are rows of `arrival hour, departure hour, kWh`."""

    def series(name, values):
        return f"time,{name}\n" + "".join(f"2026-01-14 {hour:02d}:00,{value}\n" for hour, value in enumerate(values))

    rows = [f"c{n},2026-01-14 {a:02d}:00,2026-01-14 {d:02d}:00,{kwh}\n" for n, (a, d, kwh) in enumerate(stays)]
    files = {"sessions": "id,arrival,departure,energy_kwh\n" + "".join(rows), "prices": series("price", prices)}
    files["base_load"] = series("load_kw", base_kw or [0] * len(prices))
    settings = {"horizon.start": "2026-01-14 00:00", "horizon.hours": len(prices), "horizon.step_minutes": 60}
    if solar_kw:
        files["solar"], settings["solar.output"] = series("solar_kw", solar_kw), "solar.csv"
    return scenario_of_files(settings | {"fleet.max_kw": 10} | (changes or {}), files)


def scenario_of_files(changes, files):
    solar = files.pop("solar", None)
    scenario = scenario_of({key: value for key, value in changes.items() if key != "solar.output"}, **files)
    if solar:
        scenario.files["solar.output"] = solar.encode()
        return revise(scenario, {"solar.output": "solar.csv"})
    return scenario


def audit(problem, plan, limit=True):
    """Assert every bound but the minimums. Return the figures, and by how much each car misses its minimum."""
    settings, cars, step_h, slots = problem.settings, problem.cars, problem.step_h, problem.clock.slots
    v2g, storage, tariff = settings.v2g, settings.storage, settings.tariff
    power_kw = problem.dense(plan)
    edges_h = np.arange(slots + 1) * step_h
    begin_h, end_h = (
        np.maximum(cars.arrival_h[:, None], edges_h[:-1]),
        np.minimum(cars.departure_h[:, None], edges_h[1:]),
    )
    share = (end_h - begin_h).clip(0) / step_h
    assert (power_kw <= cars.max_kw[:, None] * share + 1e-9).all()
    assert (power_kw >= -v2g.discharge_kw * share * problem.two_way[:, None] - 1e-9).all()
    for row, car_kw in enumerate(power_kw):
        active = np.flatnonzero(np.abs(car_kw) > 1e-9)[:-1]
        assert (
            np.abs(car_kw[active]) >= min(settings.chargers.min_kw, cars.max_kw[row]) * share[row, active] - 1e-5
        ).all()

    charged, discharged = power_kw.clip(0) * step_h, (-power_kw).clip(0) * step_h
    battery_kwh = (charged * settings.fleet.efficiency - discharged / v2g.efficiency).cumsum(axis=1)
    delivered_kwh = battery_kwh[:, -1] / settings.fleet.efficiency
    reach_kwh = cars.max_kw * (cars.departure_h - cars.arrival_h)
    for row in np.flatnonzero(problem.two_way):
        soc = cars.soc_arrival[row] + battery_kwh[row] / cars.capacity_kwh[row]
        ceiling = max(v2g.soc_ceiling, cars.soc_arrival[row])
        assert soc.max() <= ceiling + 1e-5
        assert (soc[power_kw[row] < 0] >= v2g.soc_floor - 1e-5).all()
        room_kwh = (ceiling - cars.soc_arrival[row]) * cars.capacity_kwh[row] / settings.fleet.efficiency
        reach_kwh[row] = min(reach_kwh[row], room_kwh)

    storage_kw = plan[problem.cells :] if storage.capacity_kwh else np.zeros(slots)
    one_way = storage.efficiency**0.5
    gained_kwh = (np.where(storage_kw > 0, storage_kw * one_way, storage_kw / one_way) * step_h).cumsum()
    held_kwh = storage.soc_start * storage.capacity_kwh + gained_kwh
    assert np.abs(storage_kw).max() <= storage.power_kw + 1e-9
    assert -SLACK <= held_kwh.min() <= held_kwh.max() <= storage.capacity_kwh + SLACK

    idle_kw = problem.base_kw - (0 if problem.solar_kw is None else problem.solar_kw)
    load_kw = idle_kw + power_kw.sum(axis=0) + storage_kw
    if v2g.share and not v2g.export:
        assert (load_kw >= np.minimum(idle_kw, 0) - SLACK).all()
        assert (load_kw[discharged.any(axis=0)] >= -SLACK).all()
    if limit:
        assert (load_kw <= np.maximum(problem.slot_limit_kw, idle_kw) + SLACK).all()
        assert not charged[:, idle_kw > problem.slot_limit_kw].any()
    if problem.left_early is None:  # a replayed day with surprises cannot promise how it ends
        assert gained_kwh[-1] >= -SLACK
        assert (delivered_kwh >= -SLACK).all()
        assert (delivered_kwh <= cars.want_kwh + SLACK).all()

    def bill(load):
        energy = load.clip(0) @ problem.price - (-load).clip(0).sum() * (tariff.feed_in_price or 0)
        return energy * step_h + tariff.demand_charge * max(load.max(), 0)

    found = {
        "variance_kw2": load_kw.var(),
        "cost": bill(load_kw) - bill(idle_kw) + v2g.wear_cost * discharged.sum(),
        "peak_kw": load_kw.max(),
        "energy_kwh": delivered_kwh.sum(),
    }
    short_kwh = np.minimum(cars.need_kwh, reach_kwh) - delivered_kwh
    return found, np.where(short_kwh > SLACK, short_kwh, 0)
