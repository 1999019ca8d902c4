"""The times of a series: which end of an interval they mark, time zones and clock changes."""

import pandas as pd
import pytest

from evsched.io.readers.printing import series_csv
from tests.io.readers.fixtures import hours, load, prices, rows

HALF_HOURS = pd.date_range("2026-01-14 00:30", periods=48, freq="30min")


@pytest.mark.parametrize(
    "text",
    [
        rows("stamp,kW", HALF_HOURS),
        rows("date,time,kW", HALF_HOURS.strftime("2026-01-14,%H:%M")),
        rows("date,time,kW", [*HALF_HOURS[:-1].strftime("2026-01-14,%H:%M"), "2026-01-14,24:00"]),
        rows("Settlement date,Settlement period,kW", [f"2026-01-14,{period}" for period in range(1, 49)]),
        f"Unit: kW\nDate,{','.join(HALF_HOURS.strftime('%H:%M'))},Total\n14/01/2026,{str([*range(1, 50)])[1:-1]}",
    ],
)
def test_a_day_stamped_at_the_ends_of_its_intervals(text):
    table = load(text).table
    assert table.end.tolist() == HALF_HOURS.tolist()
    assert table.value.tolist() == list(range(1, 49))


def test_our_own_times_are_starts_whenever_they_begin():
    assert load(rows("time,base_kw", HALF_HOURS)).table.start.tolist() == HALF_HOURS.tolist()


def change_day(date, zone="Europe/Berlin", step="h"):
    first = pd.Timestamp(date)
    return pd.date_range(first, first + pd.Timedelta(days=1), freq=step, tz=zone, inclusive="left")


@pytest.mark.parametrize(
    "starts",
    [
        change_day("2024-10-27"),
        change_day("2024-10-27", step="15min"),
        change_day("2024-03-31"),
        change_day("2024-10-27", "Europe/London", "30min"),
        change_day("2024-11-03", "America/New_York"),
    ],
    ids=lambda starts: f"{starts[0]:%m-%d}-{starts.tz}-{starts.freqstr}",
)
@pytest.mark.parametrize("style", ["naive", "newest first", "offsets", "ends", "wall ends", "ranges", "numbered"])
@pytest.mark.parametrize("site_known", [True, False])
def test_clock_changes(starts, style, site_known):
    step, wall = starts[1] - starts[0], starts.tz_localize(None)
    header, times = {
        "offsets": ("time", [start.isoformat() for start in starts]),
        "ends": ("end", (starts + step).tz_localize(None)),
        "wall ends": ("end", wall + step),
        "ranges": ("time", [f"{start} - {start + step}" for start in wall]),
        "numbered": ("date,period", [f"{wall[0].date()},{n + 1}" for n in range(len(wall))]),
    }.get(style, ("time", wall))
    lines = rows(f"{header},kW", times).splitlines()
    text = "\n".join(lines[:1] + lines[:0:-1] if style == "newest first" else lines)
    zone = str(starts.tz)
    reading = load(text, zone if site_known else None, **({"timezone": zone} if style == "numbered" else {}))
    assert reading.table.start.tolist() == starts.tolist()
    assert reading.table.end.tolist() == (starts + step).tolist()
    assert reading.table.value.tolist() == list(range(1, len(starts) + 1))
    pd.testing.assert_frame_equal(load(series_csv(reading, "load_kw")).table, reading.table)


def test_an_empty_row_for_the_skipped_hour_is_no_gap():
    ranges = [f"31.03.2024 0{hour}:00 - 31.03.2024 0{hour + 1}:00" for hour in (1, 2, 3)]
    reading = prices(rows("MTU (CET/CEST),Price [EUR/MWh]", ranges, (60, "", 50)))
    assert (hours(reading), reading.notes) == ([1, 1], ())


def test_abbreviations_in_the_repeated_hour():
    ranges = [
        "26/10/2025 01:00:00 - 26/10/2025 02:00:00 (CEST)",
        "26/10/2025 02:00:00 (CEST) - 26/10/2025 02:00:00 (CET)",
        "26/10/2025 02:00:00 (CET) - 26/10/2025 03:00:00",
    ]
    reading = prices(rows("MTU (CET/CEST),Price [EUR/MWh]", ranges), "Europe/Helsinki")
    assert [f"{start:%H%z}" for start in reading.table.start] == ["02+0300", "03+0300", "03+0200"]
    assert hours(reading) == [1, 1, 1]
