"""What was saved with format 1 opens, whole. The files here are that promise: never regenerate them."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import evsched
from evsched.io.containers import ZipReader, folder_reader
from evsched.io.text_cells import unguard
from evsched.model.keys import flatten

HERE = Path(__file__).parent


def test_the_scenario_opens_and_poses_the_same_problem():
    front = evsched.optimize(evsched.load_scenario(HERE / "scenario" / "scenario.toml")).front
    saved = evsched.load_result(HERE / "exact.zip").front
    # The optima belong to the problem. Which plans lie between them may change from release to release.
    best = {"variance_kw2": "min", "cost": "min", "satisfaction": "max"}
    np.testing.assert_allclose(front.agg(best), saved.agg(best), rtol=1e-5)


@pytest.mark.parametrize("name", ["genetic", "exact.zip", "site.zip", "replay.zip"])
def test_a_result_reopens_as_its_own_tables_describe_it(name):
    read = ZipReader((HERE / name).read_bytes()) if name.endswith(".zip") else folder_reader(HERE / name)
    result = evsched.load_result(HERE / name)
    for file, found in (("front", result.front), ("vehicles", result.vehicles()), ("slots", result.slots())):
        saved = (
            pd.read_csv(io.BytesIO(read(f"{file}.csv"))).select_dtypes("number").drop(columns="plan", errors="ignore")
        )
        np.testing.assert_allclose(found[saved.columns].astype(float), saved, atol=1e-7)
    schedule = pd.read_csv(io.BytesIO(read("schedule.csv")), dtype={"id": str})
    power_kw = result.schedule().stack()
    cells = list(zip(unguard(schedule["id"]), pd.to_datetime(schedule["time"], utc=True), strict=True))
    np.testing.assert_allclose(power_kw[cells], schedule["power_kw"], atol=1e-8)
    assert result.schedule().index.tolist() == ["007", "=1+1", "007#2"]
    assert set(json.loads(read("summary.json"))["notes"]) <= set(result.notes)


def test_the_presets_still_mean_what_links_rely_on():
    for preset, values in json.loads((HERE / "presets.json").read_text()).items():
        now = flatten(evsched.load_scenario(preset).settings)
        assert {key: now[key] for key in values} == values
