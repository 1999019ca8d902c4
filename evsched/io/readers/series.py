"""Load, solar output and prices over time."""

from collections.abc import Callable, Mapping
from datetime import tzinfo
from typing import NamedTuple

import numpy as np

from evsched.errors import AmbiguousInputError, InputError
from evsched.io.readers import units, zones
from evsched.io.readers import vocabulary as words
from evsched.io.readers.assumed_units import assume_load_unit, assume_price_unit
from evsched.io.readers.cells import TIME_KINDS
from evsched.io.readers.files import read_file
from evsched.io.readers.intervals import Intervals, sorted_rows, to_intervals, to_table
from evsched.io.readers.layouts import keep_group, straighten
from evsched.io.readers.moments import time_kinds
from evsched.io.readers.numbers import Size, read_numbers
from evsched.io.readers.report import Reading, Report
from evsched.io.readers.series_times import choose_times, read_timeline
from evsched.io.readers.session_columns import best
from evsched.io.readers.sheet import Sheet
from evsched.io.readers.stamps import HOUR
from evsched.model.reading import SeriesReading

_RECOGNISE = SeriesReading()
_SIZES: dict[str | None, Size] = {"W": "large", "Wh": "large", "per kWh": "small", "cents per kWh": "small"}


def _names_quantity(name: str) -> bool:
    return bool(units.physical_unit(name)) or units.is_price(name) or _is_load(name)


def _is_helper(name: str) -> bool:
    calendar = (words.YEAR, words.MONTH, words.DAY, words.MINUTE, words.ZONE, words.PERIOD, words.HOUR)
    return words.OTHER_QUANTITY(name) or (not _names_quantity(name) and any(found(name) for found in calendar))


def _is_load(name: str) -> bool:
    return words.LOAD(name) or words.POWER(name) or words.ENERGY(name)


def _load_rank(name: str) -> float:
    if name.lower() == "base_kw":
        return 9
    unit = units.physical_unit(name)
    if _is_helper(name) or units.is_price(name) or (words.MONEY(name) and not unit) or "%" in name:
        return 0
    if not (unit or _is_load(name)):
        return 1.5 if words.VALUE(name) or words.WEAK_ENERGY(name) else 1
    return 2 if words.PEAK(name) or words.MINIMUM(name) or words.COUNTER(name) else 3


def _price_rank(name: str) -> float:
    if name.lower() == "price":
        return 9
    if units.is_price(name):
        return 3
    if _is_helper(name) or _is_load(name) or units.physical_unit(name):
        return 0
    return 2 if words.MONEY(name) and not words.SURCHARGE(name) else 1.5 if words.VALUE(name) else 1


class _Kind(NamedTuple):
    noun: str
    rank: Callable[[str], float]
    sizes: Mapping[str, float]
    unit_named: Callable[[str], str | None]


_LOAD = _Kind("load", _load_rank, units.POWER | units.ENERGY, units.physical_unit)
_PRICE = _Kind("price", _price_rank, units.PRICE, units.price_unit)


def read_load(data: bytes, name: str, options: SeriesReading = _RECOGNISE, timezone: str | None = None) -> Reading:
    """Read a load or a solar output. The table has `start`, `end` and `value`, the mean power in kW.

    `name` is for messages, and `timezone` is the site's. A daily shape has spans since midnight for its times.
    """
    return _read_file(data, name, options, timezone, _LOAD)


def read_prices(data: bytes, name: str, options: SeriesReading = _RECOGNISE, timezone: str | None = None) -> Reading:
    """Read prices, as `read_load` reads a load. `value` is the price per kWh."""
    return _read_file(data, name, options, timezone, _PRICE)


def _read_file(data: bytes, name: str, options: SeriesReading, timezone: str | None, kind: _Kind) -> Reading:
    site = zones.parse_zone(timezone)
    if options.unit and options.unit not in kind.sizes:
        raise InputError(f"{name}: {options.unit!r} is not a unit of {kind.noun}. Use one of: {', '.join(kind.sizes)}.")

    def fits(sheet: Sheet) -> bool:
        has_times = bool(sheet.of_kind(*TIME_KINDS)) or any(map(words.TIME, sheet.columns))
        return has_times and not _lists_cars(sheet) and any(kind.rank(column) > 1 for column in sheet.columns)

    return read_file(data, name, options, lambda sheet: _read(straighten(sheet), options, site, kind), fits)


def _lists_cars(sheet: Sheet) -> bool:
    names = {name.lower() for name in sheet.columns}
    return {"id", "time", "power_kw"} <= names or (any(map(words.PLUG_IN, names)) and any(map(words.PLUG_OUT, names)))


def _value_column(sheet: Sheet, options: SeriesReading, kind: _Kind, time_names: list[str]) -> str:
    if options.value:
        return sheet.find(options.value, "value")
    if _lists_cars(sheet):
        raise InputError(f"This is a list of cars or their schedule, and not one series of {kind.noun}s.")
    times = {*time_names, *time_kinds(sheet)}
    numeric = [name for name in sheet.of_kind("number") if name not in times and not _is_id(sheet, name)]
    names = best(numeric, kind.rank)
    if not names:
        raise InputError(f"No column of {kind.noun}s was found. Name it, if there is one. {sheet.listing()}")
    if kind is _PRICE and kind.rank(names[0]) == 1 and not any(map(sheet.has_fractions, names)):
        # Whole numbers under an unknown name are hardly prices, so a column named for something else may be.
        names += filter(sheet.has_fractions, numeric)
    if len(names) > 1:
        # Row numbers and columns of zeros are no real choice.
        names = [name for name in names if not _is_filler(sheet, name, kind)] or names
    if kind is _LOAD and len(names) == 2 and (power := _power_of_twins(sheet, names, options)):
        return power
    if any(sheet.columns[name] != sheet.columns[names[0]] for name in names[1:]):
        raise AmbiguousInputError(f"Which column is the {kind.noun}?", "value", names)
    return names[0]


def _is_id(sheet: Sheet, name: str) -> bool:
    """'No 1' numbers things, unless it has fractions, as the price zone NO1 has."""
    return words.IDENTIFIER(name) and not _names_quantity(name) and not sheet.has_fractions(name)


def _power_of_twins(sheet: Sheet, names: list[str], options: SeriesReading) -> str | None:
    """The power column, where the other one is the same load as energy."""
    power, energy = sorted(names, key=lambda name: units.physical_unit(name) in units.ENERGY)
    if units.physical_unit(power) not in units.POWER or units.physical_unit(energy) not in units.ENERGY:
        return None
    one, other = (np.nan_to_num(read_numbers(Report(sheet), name, options.decimal).values) for name in (power, energy))
    agree = np.allclose(one * other.sum(), other * one.sum(), rtol=0, atol=0.02 * abs(one.max() * other.sum()))
    return power if agree else None


def _is_filler(sheet: Sheet, name: str, kind: _Kind) -> bool:
    cells = sheet.columns[name]
    counts_rows = (
        kind.rank(name) == 1 and cells[:2].to_pylist() in (["0", "1"], ["1", "2"]) and name == next(iter(sheet.columns))
    )
    return counts_rows or sheet.is_zero(name)


def _read(sheet: Sheet, options: SeriesReading, site: tzinfo | None, kind: _Kind) -> Reading:
    columns = choose_times(sheet, options.time, site is not None)
    name = _value_column(sheet, options, kind, columns.names)
    sheet = keep_group(sheet, columns.names, name, options.group)
    report = Report(sheet)
    report.skip_totals()
    report.recognised["value"] = name
    numbers = read_numbers(report, name, options.decimal, _SIZES.get(options.unit or kind.unit_named(name)))
    values, has_value = numbers.values, ~np.isnan(numbers.values)
    stated, own_sizes = units.stated_units(sheet, name, numbers, kind.sizes, kind.unit_named)
    unit = options.unit or stated
    stamp = options.stamp
    if stamp is None and kind is _LOAD and unit not in units.POWER and _counts_up(name, values[has_value]):
        stamp = "cumulative"
        report.note(f"{name!r} only ever rises, so it was read as a meter that counts up.")
    if stamp == "cumulative" and (kind is _PRICE or unit in units.POWER):
        raise InputError("Only an energy can be a cumulative meter reading.")
    timeline = read_timeline(report, columns, options, site, has_value, stamp)
    report.recognised["stamp"] = stamp if stamp == "cumulative" else "end" if timeline.marks_end else "start"
    rows = sorted_rows(report, timeline, values)
    report.skip_unread(~has_value & ~timeline.in_skipped_hour, kind.noun, name)
    report.require_rows()
    if not has_value[rows].any():
        raise InputError(f"No row has both a time and a {kind.noun}.")
    if stamp == "cumulative":
        intervals, values = _differences(report, timeline.times, rows[has_value[rows]], values)
    else:
        intervals = to_intervals(report, timeline, rows)
        intervals = intervals.where(has_value[intervals.rows])
    if not len(intervals.rows):
        raise InputError(f"The file has no whole interval with a {kind.noun}.")
    hours = (intervals.end - intervals.start) / HOUR
    if unit is None and kind is _LOAD:
        unit = assume_load_unit(report, name, values[intervals.rows], hours, stamp == "cumulative")
    elif unit is None:
        unit = assume_price_unit(report, name, values[has_value], units.currency_in([name, *numbers.units[:5]]))
    report.recognised["unit"] = unit
    values = units.convert(values, kind.sizes[unit], own_sizes)[intervals.rows]
    table = to_table(report, timeline, intervals, values / hours if unit in units.ENERGY else values)
    return report.finish(table, units.stated_currency(sheet, name, numbers) if kind is _PRICE else None)


def _counts_up(name: str, values: np.ndarray) -> bool:
    """Whether these are a meter's readings, and not the amounts between them. Newest first, they fall."""
    steps = np.diff(values)
    if len(values) < 3 or not steps.any() or values.min() < 0 or max((steps >= 0).mean(), (steps <= 0).mean()) < 0.98:
        return False
    if words.COUNTER(name):
        return True
    # A few amounts may rise by chance, and so may a test ramp. A meter's readings are large beside their steps.
    far_from_zero = values.min() > np.abs(steps).max() * (20 if len(values) >= 24 else 500)
    if words.METER(name) or ((steps != 0).mean() > 0.2 and (far_from_zero or len(values) > 300)):
        question = f"{name!r} only ever rises. Is it a meter that counts up, or the amount from or up to each time?"
        raise AmbiguousInputError(question, "stamp", ("cumulative", "start", "end"))
    return False


def _differences(
    report: Report, times: np.ndarray, rows: np.ndarray, values: np.ndarray
) -> tuple[Intervals, np.ndarray]:
    used = np.full(len(values), np.nan)
    used[rows[:-1]] = np.diff(values[rows]).round(9)
    intervals = Intervals(rows[:-1], times[rows[:-1]], times[rows[1:]])
    report.skip(used < 0, "the meter runs backwards after it")
    return intervals.where(used[intervals.rows] >= 0), used
