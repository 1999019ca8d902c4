"""Tables in JSON."""

import json

import pandas as pd
import pytest

from tests.io.readers.fixtures import day, prices, read

ACN = {
    "_id": "5bc9",
    "connectionTime": "Wed, 25 Apr 2018 11:08:04 GMT",
    "disconnectTime": "Wed, 25 Apr 2018 13:20:10 GMT",
    "doneChargingTime": "Wed, 25 Apr 2018 12:00:00 GMT",
    "kWhDelivered": 7.932,
    "siteID": "0002",
    "timezone": "America/Los_Angeles",
    "userInputs": [{"kWhRequested": 8}, {"kWhRequested": 9}, {"kWhRequested": 10}],
}


@pytest.mark.parametrize(
    "text",
    [
        json.dumps([ACN]),
        json.dumps({"_meta": {"site": "x"}, "_items": [ACN]}),
        json.dumps({"data": {"sessions": [ACN, ACN]}}),
        json.dumps(ACN),
        json.dumps(ACN) + "\n" + json.dumps(ACN),
        pd.DataFrame([ACN, ACN]).drop(columns="userInputs").to_json(),
        pd.DataFrame([ACN, ACN]).drop(columns="userInputs").to_json(orient="split"),
    ],
)
def test_acn_json(text):
    row = read(text).table.iloc[0]
    assert (row.id, row.site, row.energy_kwh) == ("5bc9", "0002", 7.932)
    assert (row.arrival.isoformat(), f"{row.departure:%H:%M}") == ("2018-04-25T04:08:04-07:00", "06:20")


def test_prices_from_json_with_epoch_times():
    slots = [
        {"start_timestamp": start, "end_timestamp": start + 3_600_000, "marketprice": 80.125, "unit": "Eur/MWh"}
        for start in (1768392000000, 1768395600000)
    ]
    row = prices(json.dumps({"data": slots}), "Europe/Vienna").table.iloc[0]
    assert (row.start.isoformat(), row.value) == ("2026-01-14T13:00:00+01:00", pytest.approx(0.080125))


def test_a_deep_envelope():
    today = [{"startsAt": time, "total": 0.3} for time in day("12:00", "12:15")]
    document = {"data": {"viewer": {"homes": [{"contract": {"prices": {"today": today}}}]}}}
    assert prices(json.dumps(document)).table.value.tolist() == [0.3, 0.3]
