"""A long charging log, day by day."""

from datetime import time

import pandas as pd


def daily_energy(sessions: pd.DataFrame, starts_at: time) -> pd.DataFrame:
    """`day` (as text), `stays` and `energy_kwh`, by arrival, for days that begin at `starts_at` on the wall clock."""
    wall = sessions["arrival"].dt.tz_localize(None)
    day = (wall - pd.Timedelta(hours=starts_at.hour, minutes=starts_at.minute)).dt.normalize()
    days = sessions["energy_kwh"].groupby(day).agg(stays="size", energy_kwh="sum")
    return days.assign(day=days.index.strftime("%Y-%m-%d")).reset_index(drop=True)
