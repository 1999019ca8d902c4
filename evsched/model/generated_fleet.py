"""Cars drawn from distributions."""

from statistics import NormalDist

import numpy as np

from evsched.errors import InputError
from evsched.model.cars import Cars, battery_kwh
from evsched.model.clock import DAY_MINUTES, Clock, minute_of_day
from evsched.model.fleet_settings import Fleet

SHORTEST_STAY_H = 0.25


def generate_cars(fleet: Fleet, clock: Clock) -> Cars:
    # A row of draws a car, so that a larger fleet starts with the same cars and one input moves only what it governs.
    draws = np.random.default_rng(fleet.seed).random((fleet.cars, 4)).clip(1e-12)
    arrival_h, departure_h = _stays(fleet, clock, draws[:, 0], draws[:, 1])
    if fleet.demand == "battery":
        capacity_kwh = _uniform(draws[:, 2], fleet.capacity_min_kwh, fleet.capacity_max_kwh)
        soc = _uniform(draws[:, 3], fleet.soc_arrival_min, fleet.soc_arrival_max)
        need_kwh = battery_kwh(capacity_kwh, soc, fleet.soc_min, fleet.efficiency)
        want_kwh = battery_kwh(capacity_kwh, soc, fleet.soc_wanted, fleet.efficiency)
    else:
        capacity_kwh = soc = np.full(fleet.cars, np.nan)
        want_kwh = _lognormal(draws[:, 2], fleet.energy_mean_kwh, fleet.energy_sd_kwh)
        need_kwh = want_kwh * fleet.min_share
    ids = np.array([f"car-{number:05d}" for number in range(1, fleet.cars + 1)], dtype=object)
    return Cars(ids, arrival_h, departure_h, np.full(fleet.cars, fleet.max_kw), need_kwh, want_kwh, capacity_kwh, soc)


def _stays(fleet: Fleet, clock: Clock, arrivals: np.ndarray, departures: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    arrival_minute, departure_minute = minute_of_day(fleet.arrival_mean), minute_of_day(fleet.departure_mean)
    mean_h = clock.hours_until(arrival_minute)[0]
    if fleet.leaving == "after_stay":
        typical_h = (fleet.stay_min_hours + fleet.stay_max_hours) / 2
    else:
        typical_h = ((departure_minute - arrival_minute) % DAY_MINUTES or DAY_MINUTES) / 60
    # Just after the mean arrival, it is the cars already plugged in that matter, not tomorrow's.
    if min(mean_h - 24 + typical_h, clock.hours) > max(min(clock.hours - mean_h, typical_h), 0):
        mean_h -= 24
    if fleet.arrival_shape == "normal":
        arrival_h = _normal(arrivals, mean_h, fleet.arrival_sd_hours)
    elif mean_h > 0:
        arrival_h = _lognormal(arrivals, mean_h, fleet.arrival_sd_hours)
    else:
        raise InputError(
            "fleet.arrival_mean: log-normal arrivals count from the start of the horizon, so their mean must come "
            "after it. Start the horizon earlier, or use normal arrivals."
        )
    if fleet.leaving == "after_stay":
        stay_h = _uniform(departures, fleet.stay_min_hours, fleet.stay_max_hours)
    else:
        leave_h = clock.hours_until(departure_minute)[0]
        leave_h += 24 * round((mean_h + typical_h - leave_h) / 24)
        stay_h = np.maximum(_normal(departures, leave_h, fleet.departure_sd_hours) - arrival_h, SHORTEST_STAY_H)
    arrival_s = np.rint(arrival_h * 3600)
    return arrival_s / 3600, (arrival_s + np.rint(stay_h * 3600)) / 3600


def _uniform(draws: np.ndarray, low: float, high: float) -> np.ndarray:
    return low + draws * (high - low)


def _normal(draws: np.ndarray, mean: float, sd: float) -> np.ndarray:
    return mean + sd * np.array([*map(NormalDist().inv_cdf, draws.tolist())])


def _lognormal(draws: np.ndarray, mean: float, sd: float) -> np.ndarray:
    # Slow to import. `_normal` differs in the last digit: whole seconds hide that, but a seed's energies would change.
    from scipy.special import ndtri

    sigma = np.sqrt(np.log1p((sd / mean) ** 2))
    return mean * np.exp(sigma * ndtri(draws) - sigma**2 / 2)
