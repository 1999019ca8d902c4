"""The Scenario page's forms, a tab each."""

from datetime import datetime
from functools import cache

import pandas as pd
import streamlit as st

from evsched.io.scenario_file import READERS, load_preset, presets
from evsched.model.keys import all_fields
from evsched.ui.fields import mirror, setting, settings_grid, words
from evsched.ui.log_form import log_panel
from evsched.ui.tariff_form import bands_table
from evsched.ui.uploads import file_panel
from evsched.ui.visitor import Visitor

# Rows of the form. Keys that are not in use drop out.
_FLEET = [
    ["fleet.cars", "fleet.max_kw"],
    ["fleet.arrival_mean", "fleet.arrival_sd_hours"],
    ["fleet.stay_min_hours", "fleet.stay_max_hours", "fleet.departure_mean", "fleet.departure_sd_hours"],
    ["fleet.capacity_min_kwh", "fleet.capacity_max_kwh", "fleet.energy_mean_kwh", "fleet.energy_sd_kwh"],
    ["fleet.soc_arrival_min", "fleet.soc_arrival_max"],
    ["fleet.soc_min", "fleet.soc_wanted", "fleet.min_share"],
]
_RARE_FLEET = [
    "satisfaction.wait_weight",
    "fleet.seed",
    "fleet.arrival_shape",
    "fleet.leaving",
    "fleet.demand",
    "fleet.efficiency",
]
_SITE = ["site.limit_kw", "site.shape", "site.peak_kw", "site.valley_kw"]
_SITE_OPTIONS = {
    "solar": "Rooftop solar",
    "storage": "Stationary storage",
    "v2g": "Cars that discharge (V2G, V2H)",
    "chargers": "Minimum charging power",
}
_preset = cache(load_preset)


def preset_box(visitor: Visitor, place: str) -> None:
    def choose(name: str | None) -> None:
        if name:
            visitor.use_preset(name)

    st.selectbox(
        "Preset (edited)" if visitor.preset and not visitor.matches(_preset(visitor.preset)) else "Preset",
        presets(),
        0 if visitor.preset else None,
        format_func=lambda name: words(name.replace("-", " ")),
        placeholder="Your own",
        help="Choosing one replaces all inputs.",
        width=170,
        **mirror(f"{place}:preset", visitor.preset, choose),
    )


def fleet_form(visitor: Visitor) -> None:
    with st.expander(
        "Use your own charging log", icon=":material/upload:", expanded=bool(visitor.values["fleet.sessions"])
    ):
        log_panel(visitor)
    for row in _FLEET:
        settings_grid(visitor, row)
    setting(visitor, "fleet.fill_up")
    with st.expander("More"):
        settings_grid(visitor, _RARE_FLEET)


def tariff_form(visitor: Visitor) -> None:
    _series_fold(visitor, "tariff.prices", "Use your own price file", "prices.csv")
    if not visitor.values["tariff.prices"]:
        bands_table(visitor, "form")
    settings_grid(visitor, ["tariff.currency"])
    rare = [key for key in _keys_of("tariff") if key not in ("tariff.currency", "tariff.bands")]
    with st.expander("Feed-in price and demand charge"):
        settings_grid(visitor, rare)


def site_form(visitor: Visitor) -> None:
    _series_fold(visitor, "site.base_load", "Use your own base load file", "load.csv")
    settings_grid(visitor, dict.fromkeys(_SITE + _keys_of("site")))
    for name, title in _SITE_OPTIONS.items():
        section = getattr(visitor.scenario.settings, name)
        with st.expander(title, expanded=section != type(section)()):
            settings_grid(visitor, _keys_of(name))
            if name == "solar":
                _series_panel(visitor, "solar.output", "solar.csv")


def horizon_form(visitor: Visitor) -> None:
    settings_grid(visitor, _keys_of("horizon"))


def _keys_of(section: str) -> list[str]:
    return [key for key in all_fields() if key.rpartition(".")[0] == section and key not in READERS]


def _series_fold(visitor: Visitor, key: str, title: str, template: str) -> None:
    with st.expander(title, icon=":material/upload:", expanded=bool(visitor.values[key])):
        _series_panel(visitor, key, template)


def _series_panel(visitor: Visitor, key: str, template: str) -> None:
    reading = file_panel(visitor, key, {"Template": template})
    if reading is None:
        return
    if reading.currency and reading.currency != visitor.values["tariff.currency"]:
        st.text(f"The file's prices are in {reading.currency}.")
        st.button("Use the file's currency", on_click=visitor.change, args=({"tariff.currency": reading.currency},))
    if reading.table["start"].dtype.kind == "M":
        # The days on which the file covers the whole horizon.
        start = datetime.fromisoformat(visitor.values["horizon.start"])
        first, last = reading.table["start"].iloc[0].tz_localize(None), reading.table["end"].iloc[-1].tz_localize(None)
        starts = pd.date_range(
            datetime.combine(first.date(), start.time()), last - pd.Timedelta(hours=visitor.values["horizon.hours"])
        )
        days = starts[starts >= first].strftime("%Y-%m-%d %H:%M").tolist()
        now = f"{start:%Y-%m-%d %H:%M}"
        choice = mirror(
            f"form:{key}:day", now if now in days else None, lambda new: visitor.change({"horizon.start": new or now})
        )
        if days:
            st.selectbox("Start on a day that the file covers", days, None, **choice)
