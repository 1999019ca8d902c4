"""Operators' own files, which are kept outside the repository."""

from pathlib import Path

import pandas as pd
import pytest

from evsched.io.readers import read_prices, read_sessions
from evsched.model.reading import SeriesReading

SAMPLES = Path(__file__).parents[4] / "shared" / "samples"
pytestmark = pytest.mark.skipif(not SAMPLES.is_dir(), reason="the sample files are absent")


@pytest.mark.parametrize(
    ("name", "rows", "usable", "energy_kwh", "median_stay_h"),
    [
        ("trondheim.csv", 6878, 6827, 87107.30, 10.07),
        ("uk_domestic.csv", 4600, 4600, 34781.63, 10.05),
        ("dundee.csv", 1457, 1413, 14941.26, 0.50),
        ("boulder.csv", 1712, 1527, 13721.77, 1.85),
        ("workplace_us.csv", 2077, 2037, 11788.28, 2.75),
        ("epfl_fast.xlsx", 1878, 1878, 60441.94, 0.48),
    ],
)
def test_logs(name, rows, usable, energy_kwh, median_stay_h):
    reading = read_sessions((SAMPLES / "sessions" / name).read_bytes(), name)
    table = reading.table
    assert (len(table) + len(reading.skipped), len(table)) == (rows, usable)
    assert table.energy_kwh.sum() == pytest.approx(energy_kwh, abs=0.005)
    assert (table.departure - table.arrival).median() / pd.Timedelta(hours=1) == pytest.approx(median_stay_h, abs=0.005)


@pytest.mark.parametrize(
    ("name", "value", "hour", "expected"),
    [
        ("smard_autumn.csv", "Deutschland", "2024-10-27 02:00", [0.08223, 0.08043]),
        ("smard_negative.csv", "Deutschland", "2024-05-12 13:00", [-0.13545]),
        ("entsoe_hourly_spring.csv", None, "2024-03-31 03:00", [0.06498]),
        ("entsoe_15min_autumn.csv", None, "2025-10-26 02:00", [0.00308, 0.00254]),
    ],
)
def test_prices(name, value, hour, expected):
    reading = read_prices((SAMPLES / "prices" / name).read_bytes(), name, SeriesReading(value=value))
    table = reading.table
    assert table.value[table.start.dt.tz_localize(None) == hour].tolist() == pytest.approx(expected)
    assert (table.end.array[:-1] == table.start.array[1:]).all()
    assert (reading.currency, len(reading.skipped)) == ("EUR", 0)
