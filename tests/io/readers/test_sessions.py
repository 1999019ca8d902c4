"""Charging logs. Most fixtures are the same stay, 14 January 18:30 to 07:15 with 12.5 kWh, as an operator writes it."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest

from evsched.errors import AmbiguousInputError, InputError
from evsched.io.readers import read_sessions
from evsched.io.readers.printing import sessions_csv
from evsched.model.reading import SessionsReading

STAY = "2026-01-14 18:30,2026-01-15 07:15"


def read(text, zone=None, **options):
    return read_sessions(text.encode(), "log.csv", SessionsReading(**options), zone)


def assert_the_stay(text, **options):
    reading = read(text, **options)
    row = reading.table.iloc[0]
    assert f"{row.arrival:%Y-%m-%d %H:%M},{row.departure:%Y-%m-%d %H:%M}" == STAY
    assert row.energy_kwh == pytest.approx(12.5)
    pd.testing.assert_frame_equal(read(text, **reading.recognised).table, reading.table)
    return reading


def question(text, **options):
    with pytest.raises(AmbiguousInputError) as asked:
        read(text, **options)
    return asked.value.option, asked.value.choices


@pytest.mark.parametrize(
    "header",
    [
        "Plug-in,Plug-out,Energy delivered",
        "connectionTime,disconnectTime,kWhDelivered",
        "UTCTransactionStart,UTCTransactionStop,TotalEnergy",
        "Session Start,Session End,Amount (kWh)",
        "created,ended,kwhTotal",
        "t_arr,t_dep,Energy K Wh",
        "From,To,Usage",
        "Ladebeginn,Ladeende,Lademenge",
        "Angesteckt,Abgesteckt,Geladene Energie [kWh]",
        "Date de début,Date de fin,Énergie consommée",
        "Heure de connexion,Heure de déconnexion,Consommation",
        "Fecha de inicio,Fecha de finalización,Energía suministrada",
        "Inizio ricarica,Fine ricarica,Energia erogata",
        "Data de início,Data de fim,Energia consumida",
        "Starttijd,Eindtijd,Verbruik",
        "Tilkoblet,Frakoblet,Forbruk",
        "Starttid,Sluttid,Förbrukning",
        "Aloitusaika,Lopetusaika,Kulutus",
        "Czas rozpoczęcia,Czas zakończenia,Zużycie",
        "Začátek nabíjení,Konec nabíjení,Spotřeba",
        "充电开始时间,充电结束时间,充电电量(度)",
    ],
)
@pytest.mark.parametrize("case", [str, str.upper, str.lower])
def test_names_in_many_languages(header, case):
    # The departure comes first, so that the order of the columns is no help.
    arrival, departure, energy = case(header).split(",")
    reading = read(f"n,{departure},{energy},{arrival}\n3.5,2026-01-15 07:15,12.5,2026-01-14 18:30")
    assert [reading.recognised[key] for key in ("arrival", "departure", "energy")] == [arrival, departure, energy]
    assert not any("taken as" in note for note in reading.notes)


@pytest.mark.parametrize(
    ("arrival", "departure"),
    [
        ("2026-01-14T18:30:00.000Z", "2026-01-15T07:15:00.000Z"),
        ("2026/01/14 18:30:00+00", "2026/01/15 07:15:00+00"),
        ("2026-01-14 18:30:00 -0500", "2026-01-15 07:15:00 -0500"),
        ("2026-01-14T18:30:00.1234567+01:00[Europe/Oslo]", "2026-01-15T07:15:00+01:00[Europe/Oslo]"),
        ("0026-01-14 18:30:00", "0026-01-15 07:15:00"),
        ("14.01.2026 18.30", "15.01.2026 07.15"),
        ("14.1.26, 18:30 Uhr", "15.1.26, 7:15 Uhr"),
        ("14. 1. 2026 18:30", "15. 1. 2026 7:15"),
        ("14/01/26 18h30", "15/01/26 07h15"),
        ("14-01-2026 18:30", "15-01-2026 07:15"),
        ("1/14/2026 6:30:00 PM", "1/15/2026 7:15:00 AM"),
        ("01/14/26 6:30\u202fp.m.", "01/15/26 7:15\u202fa.m."),
        ("Jan 14, 2026, 6:30 PM EST", "Jan 15, 2026, 7:15 AM EST"),
        ("Wednesday, January 14th, 2026 at 6:30pm", "Thursday, January 15th, 2026 at 7:15am"),
        ("Wed, 14 Jan 2026 18:30:00 GMT", "Thu, 15 Jan 2026 07:15:00 GMT"),
        ("Wed Jan 14 18:30:00 CET 2026", "Thu Jan 15 07:15:00 CET 2026"),
        ("Wed Jan 14 2026 18:30:00 GMT+0100 (Central Time)", "Thu Jan 15 2026 07:15:00 GMT+0100 (Central Time)"),
        ("14-JAN-26 18:30", "15-JAN-26 07:15"),
        ("14JAN2026:18:30:00", "15JAN2026:07:15:00"),
        ("mer. 14 janv. 2026 à 18:30", "jeu. 15 janv. 2026 à 07:15"),
        ("14 de enero de 2026 18:30", "15 de enero de 2026 7:15"),
        ("14. tammikuuta 2026 klo 18.30", "15. tammikuuta 2026 klo 7.15"),
        ("2026年1月14日 18时30分", "2026年1月15日 7时15分"),
        ("2026/1/14 下午6:30", "2026/1/15 上午7:15"),
        ("18:30 14/01/2026", "07:15 15/01/2026"),
        ("20260114T183000", "20260115T071500"),
        ("202601141830", "202601150715"),
        ("1768415400", "1768461300"),
        ("1768415400000", "1768461300000"),
        ("46036.770833", "46037.302083"),
    ],
)
def test_spellings_of_a_time(arrival, departure):
    assert_the_stay(f"start;end;kWh\n{arrival};{departure};12,5")


@pytest.mark.parametrize(
    "text",
    [
        "Start Date,Start Time,End Date,End Time,kWh\n14/01/2026,18:30,15/01/2026,07:15,12.5",
        "End time,Start time,End date,Start date,kWh\n07:15,18:30,2026-01-15,2026-01-14,12.5",
        "Start Date,Start Time,End Date,End Time,kWh\n2026-01-14T00:00:00,18:30,2026-01-15T00:00:00,07:15,12.5",
        "Start Date,Start Time,End Date,End Time,kWh\n20260114,1830,20260115,715,12.5",
        "Start Date,Start Time,End Date,End Time,kWh\n46036,0.770833,46037,0.302083,12.5",
        "Start,Time,End,Time,kWh\n2026-01-14,18:30,2026-01-15,07:15,12.5",
        "Datum;Von;Bis;kWh\n14.01.2026;18:30;07:15;12,5",
        "Datum;Von;Bis;kWh\n14.01.2026;18.30;07.15;12,5",
        "Date,Connection time,Disconnection time,kWh\n2026-01-14,18:30,07:15,12.5",
        "Date,Time,kWh\n2026-01-14,18:30 - 07:15,12.5",
        "Zeitraum;kWh\n14.01.2026 18:30 - 15.01.2026 07:15;12,5",
        "Start,End,kWh\n2026-01-14 18:30,07:15,12.5",
        "Start,Duration,kWh\n2026-01-14 18:30,12:45:00,12.5",
        "Date,Time,Duration,kWh\n2026-01-14,18:30,12h 45m,12.5",
        "Date,Start time,Connection time,kWh\n2026-01-14,18:30,12:45,12.5",
        "Start,Duration,kWh\n2026-01-14 18:30,PT12H45M,12.5",
        "Start,Duration,kWh\n2026-01-14 18:30,0 days 12:45:00,12.5",
        "Start,Duration,kWh\n2026-01-14 18:30,765 min,12.5",
        "Beginn;Dauer;kWh\n14.01.2026 18:30;12 Std. 45 Min.;12,5",
        "Début;Durée d'occupation (min);kWh\n14/01/2026 18:30;765;12,5",
        "Start,Charging Time (hh:mm:ss),Total Duration (hh:mm:ss),kWh\n2026-01-14 18:30,2:00:00,12:45:00,12.5",
        "Start,ChargeTime (h),ConnectedTime (h),kWh\n2026-01-14 18:30,2.1,12.75,12.5",
        "Start,Charge end,Parking duration (min),kWh\n2026-01-14 18:30,2026-01-14 20:00,765,12.5",
        "timestamp,duration_s,energy_wh\n1768415400,45900,12500",
        f"Plug in,Plug out,Charge start,Charge end,kWh\n{STAY},2026-01-14 23:00,2026-01-15 01:00,12.5",
        f"Start (UTC),End (UTC),Start,End,kWh\n2026-01-14 17:30,2026-01-15 06:15,{STAY},12.5",
        f"created_at,updated_at,started_at,stopped_at,kWh\n2026-01-13 10:00,2026-01-16 10:00,{STAY},12.5",
        f"a,b,kWh\n{STAY},12.5",
        f"car-1,{STAY},12.5",
    ],
)
def test_layouts_of_a_stay(text):
    assert_the_stay(text)


@pytest.mark.parametrize(
    ("names", "cells"),
    [
        ("Energy (Wh)", "12500"),
        ("Energy (Wh)", '"12,500"'),
        ("Energy (Wh)", "12.500"),
        ("Energy (Wh)", "12 500"),
        ("Energy (kWh)", '"12,500"'),
        ("Energy (MWh)", "0.0125"),
        ("Energy", "12500"),
        ("Energy", "12.5 kWh"),
        ("Energy", "12500Wh"),
        ("Delivered", "12.5"),
        ("Total", "12.5 kWh"),
        ("Energy,Unit", "12500,Wh"),
        ("Start Value,Stop Value", "1000000,1012500"),
        ("meterStart,meterStop", "1000000,1012500"),
        ("Zählerstand Anfang (kWh),Zählerstand Ende (kWh)", "100.1,112.6"),
        ("Meter start (kWh),Meter end (kWh),Energy (kWh)", "100,113,12.5"),
        ("Energy (kWh),Energy (Wh)", "12.5,12500"),
        ("Energy cost,Price per kWh,kWh requested,Energy (kWh),Solar energy (kWh)", "4,0.3,20,12.5,3"),
        ("Energy capacity (Wh),SOC arrival,Energy (Wh)", "60000,20,12500"),
    ],
)
def test_energy(names, cells):
    reading = assert_the_stay(f"start,end,{names}\n{STAY},{cells}")
    assert list(reading.table) == ["id", "arrival", "departure", "energy_kwh"]


def test_units_that_differ_from_row_to_row():
    assert read(f"start,end,energy\n{STAY},12.5 kWh\n{STAY},800 Wh").table.energy_kwh.tolist() == [12.5, 0.8]


@pytest.mark.parametrize(
    ("text", "option", "choices"),
    [
        ("start,end,kWh\n01/02/2026 08:00,01/02/2026 17:00,5", "date_order", ("day-first", "month-first")),
        (
            f"start,end,Energy AC (kWh),Energy DC (kWh)\n{STAY},12.5,11",
            "energy",
            ("Energy AC (kWh)", "Energy DC (kWh)"),
        ),
        (f"start,end,foo,bar\n{STAY},12.5,11", "energy", ("foo", "bar")),
        (f"start,end,Energy\n{STAY},600", "energy_unit", ("kWh", "Wh")),
        ("start,duration,kWh\n2026-01-14 18:30,900,5", "duration_unit", ("d", "h", "min", "s", "ms")),
        (f'start,end,Energy\n{STAY},"12,500"', "decimal", (".", ",")),
    ],
)
def test_real_choices_are_asked_and_one_answer_is_enough(text, option, choices):
    assert question(text) == (option, choices)
    for choice in choices:
        assert read(text, **{option: choice}).recognised[option] == choice


def test_a_stay_over_midnight_settles_the_date_order():
    reading = read("start,end,kWh\n02/01/2026 18:00,02/02/2026 07:00,5")
    assert reading.table.arrival[0] == pd.Timestamp("2026-02-01 18:00")
    assert "month-first" in reading.notes[0]


def test_dates_in_both_orders_are_asked_about():
    text = "start,end,kWh\n14/01/2026 08:00,14/01/2026 09:00,5\n01/15/2026 08:00,01/15/2026 09:00,5"
    assert question(text)[0] == "date_order"


def test_one_slip_does_not_turn_all_dates_round():
    nights = [f"0{day}/02/2026 18:00,0{day + 1}/02/2026 07:00,5\n" for day in range(1, 9)]
    assert question("start,end,kWh\n" + "".join(nights) + "02/02/2026 18:00,02/22/2026 19:00,5")[0] == "date_order"


def test_letters_after_a_number_must_be_a_unit():
    assert read(f"start,end,kWh\n{STAY},5\n{STAY},6 kWh\n{STAY},7k").skipped.line.tolist() == [4]


def test_24_00_is_the_next_midnight():
    table = read("start,end,kWh\n2026-01-14 18:00,2026-01-14 24:00,5").table
    assert table.departure[0] == pd.Timestamp("2026-01-15")


@pytest.mark.parametrize(
    ("names", "cells", "max_kw"),
    [
        ("Max power (W)", "11000", 11),
        ("Charge rate (kW)", "11", 11),
        ("Peak power (kW),Rated power (kW),Average power (kW)", "6.8,11,1", 11),
        ("Average power (kW),Peak power (kW)", "1,6.8", 6.8),
        ("Ladeleistung", "11 kW", 11),
        ("Durchschnittsleistung (kW)", "1", None),
    ],
)
def test_power(names, cells, max_kw):
    table = read(f"start,end,kWh,{names}\n{STAY},12.5,{cells}").table
    assert table.iloc[0].get("max_kw") == max_kw


def test_a_power_that_is_energy_over_time_is_no_limit():
    rows = "".join(f"2026-01-14 08:00,2026-01-14 10:00,{2 * kw},{kw}\n" for kw in (1, 2.5, 4))
    assert "max_kw" not in read("start,end,kWh,Power (kW)\n" + rows).table


def test_an_empty_power_is_nan():
    assert read(f"start,end,kWh,max_kw\n{STAY},5,\n{STAY},5,7").table.max_kw.isna().tolist() == [True, False]


def test_unusable_rows_are_listed_with_their_lines():
    reading = read(
        f'Report\n\nid,start,end,kWh\n"two\nlines",{STAY},5\n\nb,2026-01-14 18:30,NA,5\nc,{STAY},0\n'
        f"d,2026-02-30 10:00,2026-03-01 10:00,5\ne,2026-01-14 18:30,2026-01-14 18:30,5\nf,{STAY},7,5\n"
        f"g,2026-01-14 18:30,1970-01-01 00:00,5\nh,{STAY},inf\nTotal,{STAY},99\n"
    )
    assert reading.table.id.tolist() == ["two\nlines"]
    assert dict(reading.skipped.itertuples(index=False)) == {
        7: "no departure",
        8: "energy not above zero",
        9: "unreadable arrival: '2026-02-30 10:00'",
        10: "departure not after arrival",
        11: "more cells than the header has",
        12: "unreadable departure: '1970-01-01 00:00'",
        13: "unreadable energy: 'inf'",
        14: "a row of totals",
    }
    assert reading.notes[0].startswith("Skipped 8 of 9 rows")


def test_ids_stay_text():
    ids = ["007", "NA", "007", "1e3", "'=1+1", '="08"', ""]
    table = read("id,start,end,kWh\n" + "".join(f"{name},{STAY},5\n" for name in ids)).table
    assert table.id.tolist() == ["007", "NA", "007", "1e3", "=1+1", "08", "line-8"]


def test_id_and_site_among_their_lookalikes():
    header = "User ID,CP ID,Address,Station Name,Session ID,Site type,Site,start,end,kWh"
    row = read(f"{header}\nu,cp,road,station,s,public,hub,{STAY},5").table.iloc[0]
    assert (row.id, row.site) == ("s", "hub")
    assert "site" not in read(f"{header}\nu,cp,road,station,s,public,hub,{STAY},5", site="none").table


BATTERIES = "id,arrival,departure,Battery (kWh),SOC arrival (%),Min SOC (%),Target SOC (%)\n"


def test_batteries():
    table = read(f"{BATTERIES}a,{STAY},50,20,60,80\nfull,{STAY},50,90,60,80\nc,{STAY},50,1,,").table
    np.testing.assert_allclose(table.energy_kwh, [30, 0, 49.5])
    np.testing.assert_allclose(table.soc_min, [0.6, 0.6, 1])


def test_a_minimum_above_the_wanted_charge_is_an_error():
    with pytest.raises(InputError, match=r"log.csv: Line 3: 'Min SOC \(%\)'.*'Target SOC \(%\)'"):
        read(f"{BATTERIES}a,{STAY},50,20,60,80\nb,{STAY},50,20,90,80")


VEHICLES = (
    "id,arrival,departure,max_kw,need_kwh,want_kwh,delivered_kwh,cost,satisfaction\n"
    "'=a,2025-10-26T02:30:00+02:00,2025-10-26T02:10:00+01:00,7,1,2,1.5,0.4,0.9\n"
    "b,2025-10-25T18:00:00+02:00,2025-10-26T07:00:00+01:00,7,0,0,0,0,1\n"
)


def test_our_own_vehicles_table():
    table = read(VEHICLES).table
    assert table[["id", "need_kwh", "energy_kwh"]].to_numpy().tolist() == [["=a", 1, 2], ["b", 0, 0]]
    assert (table.departure - table.arrival).tolist() == [pd.Timedelta(minutes=40), pd.Timedelta(hours=14)]
    assert pickle.loads(pickle.dumps(table)).arrival.dt.tz.key == "Europe/Berlin"


@pytest.mark.parametrize("text", [VEHICLES, f"{BATTERIES}a,{STAY},50,20,60,80\nfull,{STAY},50,90,60,80"])
def test_printed_sessions_read_back(text):
    reading = read(text)
    pd.testing.assert_frame_equal(read(sessions_csv(reading)).table, reading.table)


def test_wall_clock_times_in_the_site_zone():
    reading = read(
        "start,end,kWh\n2025-10-25 20:00,2025-10-26 08:00,5\n2025-10-26 02:40,2025-10-26 02:10,1\n"
        "2025-03-29 20:00,2025-03-30 08:00,5\n2025-03-30 02:30,2025-03-30 03:10,1",
        "Europe/Oslo",
    )
    minutes = (reading.table.departure - reading.table.arrival) / pd.Timedelta(minutes=1)
    assert minutes.tolist() == [13 * 60, 30, 11 * 60, 40]
    assert "2 rows" in reading.notes[0]


def test_the_files_zone_is_converted_to_the_sites():
    table = read(f"start,end,kWh\n{STAY},5", "Asia/Shanghai", timezone="+01:00").table
    assert table.arrival[0].isoformat() == "2026-01-15T01:30:00+08:00"


def test_columns_of_zone_abbreviations():
    table = read("Start,Start Time Zone,End,End Time Zone,kWh\n2025-11-02 01:30,PDT,2025-11-02 01:45,PST,5").table
    assert table.departure[0].isoformat() == "2025-11-02T01:45:00-08:00"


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


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("start,end,kWh\n18:30,07:15,5", {}, "without a date"),
        ("start,end,kWh\n2026-01-14,2026-01-15,5", {}, "clock time"),
        ("start,kWh\n2026-01-14 18:30,5", {}, "No departure or duration"),
        ("id,time,power_kw\na,2026-01-14T18:30:00,5", {}, "No departure or duration"),
        (f"start,end,cost\n{STAY},5", {}, "No energy column"),
        (f"start,end,kWh\n{STAY},0", {}, "Line 2: energy not above zero"),
        (f"start,end,energy\n{STAY},5", {"energy": "enrgy"}, "Did you mean 'energy'"),
        (f"start,end,kWh\n{STAY},5", {"arrival": "kWh"}, "not times"),
        (f"start,end,kWh\n{STAY},5", {"timezone": "Mars/Olympus"}, "not a time zone"),
    ],
)
def test_refusals_name_the_cause(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize("name", ["MDT", "mdt", "America/Denver"])
def test_times_in_utc_beside_the_sites_zone(name):
    table = read(f"start,end,kWh,Time zone\n2026-07-14 18:00+00,2026-07-14 20:00+00,5,{name}").table
    assert table.arrival[0].isoformat() == "2026-07-14T12:00:00-06:00"
