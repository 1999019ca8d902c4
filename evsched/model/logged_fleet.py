"""Cars from a file of stays: one day as it happened, or a fleet drawn from all its days."""

from dataclasses import replace

import numpy as np
import pandas as pd

from evsched.errors import InputError
from evsched.model.cars import Cars, battery_kwh
from evsched.model.clock import Clock
from evsched.model.fleet_settings import Fleet
from evsched.words import counted


def site_rows(sessions: pd.DataFrame, site: str | None) -> pd.DataFrame:
    if site is None:
        return sessions
    if "site" not in sessions:
        raise InputError("fleet.site: the log has no site column. Name one in fleet.reading.site, or unset fleet.site.")
    rows = sessions[sessions["site"] == site]
    if rows.empty:
        names = ", ".join(map(repr, sessions["site"].value_counts().index[:10]))
        raise InputError(f"fleet.site: the log has no site {site!r}. Its busiest are {names}.")
    return rows


def logged_cars(sessions: pd.DataFrame, fleet: Fleet, clock: Clock) -> tuple[Cars, list[str]]:
    rows = site_rows(sessions, fleet.site)
    arrival_h, departure_h = clock.hours_at(rows["arrival"]), clock.hours_at(rows["departure"])
    if fleet.draw:
        stay_h = departure_h - arrival_h
        wall = clock.times_at(arrival_h)
        arrival_h = clock.hours_until((wall.hour * 60 + wall.minute + wall.second / 60).to_numpy())
        departure_h = arrival_h + stay_h
        usable = np.flatnonzero(arrival_h < clock.hours)
        if not len(usable):
            raise InputError("fleet.draw: no stay in the log begins at a time of day inside the horizon. Lengthen it.")
        chosen = usable[(np.random.default_rng(fleet.seed).random(fleet.cars) * len(usable)).astype(int)]
        rows, arrival_h, departure_h = rows.iloc[chosen], arrival_h[chosen], departure_h[chosen]

    def column(name: str, default: float | np.ndarray) -> np.ndarray:
        values = rows[name].to_numpy(float) if name in rows else np.full(len(rows), np.nan)
        return np.where(np.isnan(values), default, values)

    capacity_kwh, soc = column("capacity_kwh", np.nan), column("soc_arrival", np.nan)
    logged = np.isnan(capacity_kwh + soc)
    from_battery = battery_kwh(capacity_kwh, soc, column("soc_wanted", fleet.soc_wanted), fleet.efficiency)
    want_kwh = np.where(logged, column("energy_kwh", np.nan), from_battery)
    from_battery = battery_kwh(capacity_kwh, soc, column("soc_min", fleet.soc_min), fleet.efficiency)
    need_kwh = np.minimum(column("need_kwh", np.where(logged, want_kwh * fleet.min_share, from_battery)), want_kwh)
    max_kw = column("max_kw", fleet.max_kw)
    cars = Cars(rows["id"].to_numpy(object), arrival_h, departure_h, max_kw, need_kwh, want_kwh, capacity_kwh, soc)

    average_kw = want_kwh / np.maximum(departure_h - arrival_h, 1e-6)
    raised = logged & np.isnan(column("max_kw", np.nan)) & (average_kw > max_kw)
    count = (raised & (departure_h > 0) & (arrival_h < clock.hours)).sum()
    note = (
        f"{counted(count, 'stay')} logged more energy than {fleet.max_kw:g} kW could deliver. "
        "Such a stay gets its average power."
    )
    return replace(cars, max_kw=np.where(raised, average_kw, max_kw)), [note] if count else []
