"""A charging log as the fleet: its file, and the site and day to plan."""

from datetime import datetime

import pandas as pd
import streamlit as st

from evsched.analysis.log_days import daily_energy
from evsched.charts.inputs import days_chart
from evsched.io.readers import Reading
from evsched.model.logged_fleet import site_rows
from evsched.ui.canvas import clickable_chart
from evsched.ui.fields import mirror, setting
from evsched.ui.uploads import file_panel, reading_of
from evsched.ui.visitor import Visitor

_KEY = "fleet.sessions"
_TEMPLATES = {"Template: energy a stay": "sessions.csv", "Template: batteries": "batteries.csv"}


def log_panel(visitor: Visitor) -> None:
    reading = file_panel(visitor, _KEY, _TEMPLATES, lambda: _find_a_day(visitor))
    if reading is None:
        return

    def choose_site(site: str | None) -> None:
        visitor.change({"fleet.site": site})
        _find_a_day(visitor)

    left, right = st.columns(2, vertical_alignment="bottom")
    if "site" in reading.table:
        sites = reading.table["site"].value_counts().index.tolist()
        left.selectbox(
            "Site", sites, None, placeholder="All", **mirror("form:site", _site(visitor, reading), choose_site)
        )
    if not visitor.values["fleet.draw"]:
        days, chosen = _days(visitor, reading), visitor.values["horizon.start"][:10]
        listed = days["day"].tolist()
        choice = mirror("form:day", chosen if chosen in listed else None, lambda day: _choose_day(visitor, day))
        right.selectbox("Day", listed, None, help="Or click a bar below.", **choice)
        if len(days) > 1:
            clickable_chart(
                days_chart(days, chosen, height=140), "days", lambda point: _choose_day(visitor, point["day"])
            )
    setting(visitor, "fleet.draw")


def _site(visitor: Visitor, reading: Reading) -> str | None:
    site = visitor.values["fleet.site"]
    return site if "site" in reading.table and (reading.table["site"] == site).any() else None


def _days(visitor: Visitor, reading: Reading) -> pd.DataFrame:
    starts_at = datetime.fromisoformat(visitor.values["horizon.start"]).time()
    return daily_energy(site_rows(reading.table, _site(visitor, reading)), starts_at)


def _choose_day(visitor: Visitor, day: str | None) -> None:
    if day:
        visitor.change({"horizon.start": day + visitor.values["horizon.start"][10:16]})


def _find_a_day(visitor: Visitor) -> None:
    """If nobody arrives on the chosen day, move to the busiest one."""
    reading = reading_of(visitor, _KEY)
    if not isinstance(reading, Reading):
        return
    if visitor.values["fleet.site"] != _site(visitor, reading):  # the site column has been corrected
        visitor.change({"fleet.site": None})
    days = _days(visitor, reading)
    if not visitor.values["fleet.draw"] and visitor.values["horizon.start"][:10] not in days["day"].tolist():
        _choose_day(visitor, days["day"][days["energy_kwh"].idxmax()])
