"""Set the fleet, the tariff and the site, with previews."""

import streamlit as st

from evsched.charts.inputs import arrivals_chart, price_chart
from evsched.charts.load import load_chart
from evsched.ui import scenario_form
from evsched.ui.canvas import show_chart
from evsched.ui.navigation import link_to, open_page
from evsched.ui.notices import show_notes, show_notices
from evsched.ui.uploads import open_saved
from evsched.words import counted

visitor = open_page(notices=False)
with st.container(horizontal=True, vertical_alignment="bottom"):
    scenario_form.preset_box(visitor, "form")
    if visitor.preset:
        st.button("Reset", icon=":material/restart_alt:", on_click=visitor.use_preset, args=(visitor.preset,))
    with st.popover("Open a saved file", icon=":material/folder_open:"):
        open_saved(visitor)
    st.space("stretch")
    link_to("tradeoffs", "See the trade-offs")
show_notices(visitor)

forms, previews = st.columns(2, gap="medium")
fleet, tariff, site, horizon = forms.tabs(["Fleet", "Tariff", "Site", "Horizon"])
with fleet:
    scenario_form.fleet_form(visitor)
with tariff:
    scenario_form.tariff_form(visitor)
with site:
    scenario_form.site_form(visitor)
with horizon:
    scenario_form.horizon_form(visitor)

with previews:
    problem = visitor.problem
    st.markdown(f"**{counted(len(problem.cars), 'car wants', 'cars want')} {problem.cars.want_kwh.sum():,.0f} kWh.**")
    show_chart(arrivals_chart(problem, height=170))
    show_chart(price_chart(problem, height=150))
    show_chart(load_chart(problem, None, height=270))
    show_notes(problem.notes)
