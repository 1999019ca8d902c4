"""The few inputs that planners vary most, on the same screen as their effect."""

import streamlit as st

from evsched.ui.fields import setting
from evsched.ui.navigation import link_to
from evsched.ui.scenario_form import preset_box
from evsched.ui.tariff_form import bands_table
from evsched.ui.visitor import Visitor


def what_if_bar(visitor: Visitor) -> None:
    unused = visitor.unused_keys()
    log = visitor.scenario.tables.get("fleet.sessions")
    by_energy = "fleet.soc_min" in unused or (log is not None and "soc_arrival" not in log)
    labels = {
        "fleet.cars": "Cars",
        "fleet.max_kw": "Charger (kW)",
        "fleet.min_share" if by_energy else "fleet.soc_min": None,
        "site.limit_kw": None,
    }
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        preset_box(visitor, "bar")
        for key, label in labels.items():
            if key not in unused:
                setting(visitor, key, "bar", label)
        if "tariff.bands" not in unused:
            with st.popover("Prices", icon=":material/sell:"):
                bands_table(visitor, "bar")
        link_to("scenario", "All inputs")
