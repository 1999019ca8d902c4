"""Every exported table reads back through the readers."""

import numpy as np
import pandas as pd
import pytest

from evsched.analysis.run import run_method
from evsched.analysis.tables import car_table
from evsched.io.exports import csv_files, workbook
from evsched.io.readers import read_load, read_prices, read_sessions
from tests.support.exports import AWKWARD_IDS, CLOCK_CHANGES, awkward_run, every_option_run, log_of
from tests.support.scenarios import random_scenario, scenario_of

pytestmark = pytest.mark.parametrize("form", ["csv", "workbook"])


def exported(run, form):
    """The files that hold the cars and the slots."""
    if form == "workbook":
        return (workbook(run, 0),) * 2
    files = dict(csv_files(run, 0))
    return files["vehicles.csv"], files["slots.csv"]


def assert_reads_back(run, form, timezone=None):
    problem, (car_file, slot_file) = run.problem, exported(run, form)
    cars = car_table(problem, run.plan(0)).query("want_kwh > 0")
    sessions = read_sessions(car_file, "cars", timezone=timezone).table.query("energy_kwh > 0")
    assert sessions["id"].tolist() == cars["id"].tolist()
    for name in ("arrival", "departure"):
        assert sessions[name].tolist() == cars[name].tolist()
    for read, written in {"energy_kwh": "want_kwh", "need_kwh": "need_kwh", "max_kw": "max_kw"}.items():
        assert sessions[read].to_numpy() == pytest.approx(cars[written].to_numpy())
    for reader, values in ((read_load, problem.base_kw), (read_prices, problem.price)):
        series = reader(slot_file, "slots", timezone=timezone).table
        assert series["start"].tolist() == problem.clock.times.tolist()
        assert series["end"].iloc[-1] == problem.clock.times_at(np.array([problem.clock.hours]))[0]
        assert series["value"].to_numpy() == pytest.approx(values)


@pytest.mark.parametrize("seed", range(8))
def test_random_results(form, seed):
    assert_reads_back(run_method(random_scenario(seed, most_cars=10), "uncontrolled"), form)


@pytest.mark.parametrize("timezone", [None, "Europe/Oslo"])
@pytest.mark.parametrize(("start", "hours"), CLOCK_CHANGES)
def test_days_of_23_and_25_hours(form, start, hours, timezone):
    # Each half hour around the change has an arrival and a departure.
    times = pd.Timestamp(start, tz="Europe/Oslo") + pd.to_timedelta(np.arange(12.25, 17, 0.5), "h")
    stays = [(f"c{row}", times[row].isoformat(), times[row + 1].isoformat(), 2.5) for row in range(len(times) - 1)]
    horizon = {"horizon.start": start, "horizon.hours": hours, "horizon.timezone": "Europe/Oslo"}
    scenario = scenario_of(horizon | {"site.shape": "household_winter"}, sessions=log_of(*stays))
    assert_reads_back(run_method(scenario, "uncontrolled"), form, timezone)


def test_every_site_option(form):
    assert_reads_back(every_option_run(), form)


def test_awkward_ids(form):
    assert read_sessions(exported(awkward_run(), form)[0], "cars").table["id"].tolist() == AWKWARD_IDS
