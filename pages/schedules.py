"""The picked plan, car by car."""

import streamlit as st

from evsched.ui import car_view
from evsched.ui.fronts import picked_plan
from evsched.ui.navigation import open_page
from evsched.ui.picker import pick_controls

visitor = open_page()
with st.container():
    picked = picked_plan(visitor)
pick_controls(visitor, picked, "schedules")
problem, plan = picked.run.problem, picked.plan

wide, narrow = st.columns([3, 2], gap="medium")
with wide:
    car_view.all_cars(visitor, problem, plan)
with narrow:
    car_view.one_car(visitor, problem, plan)
wide, narrow = st.columns([3, 2], gap="medium")
with wide:
    car_view.who_leaves_short(problem, plan)
with narrow:
    car_view.spread_of_cars(visitor, problem, plan)
