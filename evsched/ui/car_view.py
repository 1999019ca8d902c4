"""The Schedules page's views of single cars."""

from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from evsched.analysis.sentences import short_sentence
from evsched.analysis.tables import short_cars
from evsched.charts.cars import car_charts, cars_a_row, cost_against_satisfaction, heat_map, storage_chart
from evsched.charts.time_axis import clock_labels
from evsched.model.problem import Problem
from evsched.ui.canvas import clickable_chart, show_chart
from evsched.ui.fields import mirror
from evsched.ui.visitor import Visitor

_MOST_ROWS = 1000


def all_cars(visitor: Visitor, problem: Problem, plan: np.ndarray) -> None:
    orange = "; orange is discharge" if problem.settings.v2g.on else ""
    grouped = f" Each row is the mean of {cars_a_row(problem)} cars." if cars_a_row(problem) > 1 else ""
    st.markdown(
        f"**Who charges when** &nbsp; :gray[Grey is plugged in but idle{orange}. Click a row to see that car.{grouped}]"
    )
    clickable_chart(heat_map(problem, plan, height=380), "heat-map", partial(_choose, visitor))
    if problem.settings.storage.on:
        st.markdown("**The storage**")
        show_chart(storage_chart(problem, plan, height=170))


def one_car(visitor: Visitor, problem: Problem, plan: np.ndarray) -> None:
    ids = problem.cars.id.tolist()
    car = visitor.car if visitor.car < len(ids) else 0
    choice = mirror("car", ids[car], lambda name: setattr(visitor, "car", ids.index(name)))
    two_way = set(problem.cars.id[problem.two_way])
    st.selectbox("One car", ids, format_func=lambda name: name + " (can discharge)" * (name in two_way), **choice)
    for chart in car_charts(problem, plan, car, height=170):
        show_chart(chart)


def spread_of_cars(visitor: Visitor, problem: Problem, plan: np.ndarray) -> None:
    st.markdown("**Cost and satisfaction, car by car**")
    clickable_chart(cost_against_satisfaction(problem, plan, 250), "car-dots", partial(_choose, visitor))


def who_leaves_short(problem: Problem, plan: np.ndarray) -> None:
    short = short_cars(problem, plan)
    if short.empty:
        st.markdown("**Who leaves short, and why**")
        st.success("Nobody: every car leaves with all that its driver wants.")
        return
    listed = f" The worst {_MOST_ROWS:,} are listed." if len(short) > _MOST_ROWS else ""
    st.markdown(f"**Who leaves short, and why** &nbsp; :gray[{short_sentence(problem, plan, short)}{listed}]")
    short = short.head(_MOST_ROWS)
    table = {
        "Car": short["id"],
        "Leaves": clock_labels(problem.clock, problem.cars.departure_h[short.index]),
        "Short (kWh)": short["short_kwh"],
        "Under minimum": short["below_minimum"],
        "Why": short["reason"],
    }
    tenths = {"Short (kWh)": st.column_config.NumberColumn(format="%.1f")}
    st.dataframe(
        {name: list(values) for name, values in table.items()},
        hide_index=True,
        height=250 if len(short) > 6 else "content",
        column_config=tenths,
    )


def _choose(visitor: Visitor, point: dict[str, Any]) -> None:
    visitor.car = int(point["number"])
