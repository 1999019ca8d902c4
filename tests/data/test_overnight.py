import numpy as np
import pandas as pd
import pytest
from scipy import stats

import evsched
from evsched.io.readers import read_sessions
from evsched.model.build import build_problem
from evsched.model.clock import minute_of_day
from tests.support.scenarios import SHARED, needs_shared


@pytest.fixture(scope="module")
def nights():
    """The stays that the preset's comments select, in hours since noon."""
    log = read_sessions((SHARED / "samples" / "sessions" / "trondheim.csv").read_bytes(), "trondheim.csv").table
    half_day = pd.Timedelta(hours=12)
    noon = (log["arrival"] - half_day).dt.normalize() + half_day
    hours = {f"{end}_h": (log[end] - noon) / pd.Timedelta(hours=1) for end in ("arrival", "departure")}
    stays = pd.DataFrame(hours | {"want_kwh": log["energy_kwh"]})
    return stays[log["departure"].dt.day_of_week < 5].query("arrival_h < 15 < departure_h < 24")


@needs_shared
def test_the_figures_are_those_of_the_log(nights):
    fleet = evsched.load_scenario("overnight").settings.fleet
    mean, sd = nights.mean(), nights.std()
    assert len(nights) == 2353
    assert minute_of_day(fleet.arrival_mean) == round((12 + mean["arrival_h"]) * 60)
    assert minute_of_day(fleet.departure_mean) == round((mean["departure_h"] - 12) * 60)
    assert [fleet.arrival_sd_hours, fleet.departure_sd_hours] == sd[["arrival_h", "departure_h"]].round(2).tolist()
    assert [fleet.energy_mean_kwh, fleet.energy_sd_kwh] == [round(mean["want_kwh"], 1), round(sd["want_kwh"], 1)]
    assert np.abs(nights.corr().to_numpy() - np.eye(3)).max() < 0.1


@needs_shared
@pytest.mark.parametrize(("name", "distance"), [("arrival_h", 0.05), ("want_kwh", 0.03), ("departure_h", 0.17)])
def test_a_generated_fleet_is_as_near_to_the_log_as_the_preset_says(nights, name, distance):
    cars = build_problem(evsched.load_scenario("overnight", {"fleet.cars": 50_000})).cars
    assert stats.ks_2samp(getattr(cars, name), nights[name]).statistic == pytest.approx(distance, abs=0.01)


def test_long_stays_flatten_the_load_with_all_the_energy_delivered():
    result = evsched.optimize(evsched.load_scenario("overnight"))
    cars, front = result.vehicles(), result.front
    assert pd.Timedelta(hours=11) < (cars["departure"] - cars["arrival"]).median() < pd.Timedelta(hours=14)
    assert front["energy_kwh"].to_numpy() == pytest.approx(cars["want_kwh"].sum(), rel=0.01)
    assert front["peak_kw"][result.pick()] < 0.9 * front["peak_kw"][result.pick("happiest")]
