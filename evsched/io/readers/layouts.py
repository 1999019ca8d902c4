"""Series that are not laid out as one time and one value a row, and how to make them so."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from evsched.errors import AmbiguousInputError, InputError
from evsched.io.readers import vocabulary as words
from evsched.io.readers.cells import cell_kind, distinct, text_array
from evsched.io.readers.limits import check_size
from evsched.io.readers.sheet import Sheet

_MOST_GROUPS = 200


def _joined(*parts: pa.Array | str) -> pa.Array:
    cells = [pa.scalar(part, pa.large_string()) if isinstance(part, str) else part for part in (*parts, "")]
    return pc.binary_join_element_wise(*cells)


def _with(sheet: Sheet, name: str, cells: pa.Array, instead: list[str]) -> Sheet:
    return replace(
        sheet, columns={name: cells} | {key: old for key, old in sheet.columns.items() if key not in instead}
    )


def _named(sheet: Sheet, found: words.Words) -> str | None:
    return next(filter(found, sheet.of_kind("number")), None)


def _unfold_days(sheet: Sheet) -> Sheet:
    """A row a day, with a column for each clock time."""
    clocks = [name for name in sheet.columns if cell_kind(name) == "clock"]
    if len(clocks) < 23:
        return sheet
    days = len(sheet.lines)
    check_size(days * len(clocks), len(sheet.columns) - len(clocks) + 2)
    rows, places = np.divmod(np.arange(days * len(clocks)), len(clocks))
    columns = {name: cells.take(rows) for name, cells in sheet.columns.items() if name not in clocks}
    # A day's total is of no use beside its parts.
    columns = {
        name: cells for name, cells in columns.items() if sheet.kinds[name] != "number" or words.IDENTIFIER(name)
    }
    columns["clock"] = text_array(clocks).take(places)
    columns["value"] = pa.concat_arrays([sheet.columns[name] for name in clocks]).take(places * days + rows)
    return replace(sheet, columns=columns, lines=sheet.lines[rows], overlong=sheet.overlong[rows])


def _join_date(sheet: Sheet) -> Sheet:
    """Year, month and day in columns of their own."""
    names = [name for found in (words.YEAR, words.MONTH, words.DAY) if (name := _named(sheet, found))]
    if len(names) < 3 or sheet.of_kind("date", "datetime"):
        return sheet
    year, month, day = (sheet.columns[name] for name in names)
    return _with(sheet, "date", _joined(year, "-", month, "-", day), names)


def counter_column(sheet: Sheet) -> str | None:
    """A column that numbers the hours or the periods of a day."""
    return next(
        (
            name
            for name in sheet.of_kind("number")
            if (words.HOUR(name) or words.PERIOD(name) or words.fold(name) in ("time", "zeit", "h", "t", "step"))
            and not (words.ENERGY(name) or words.POWER(name) or words.PRICE(name))
            and len(set(sheet.samples[name])) > 1
            and all(re.fullmatch(r"[0-9]{1,3}", cell) or cell_kind(cell) != "number" for cell in sheet.samples[name])
        ),
        None,
    )


def _join_clock(sheet: Sheet) -> Sheet:
    """Hour and minute in columns of their own."""
    hour, minute = _named(sheet, words.HOUR), _named(sheet, words.MINUTE)
    if not hour or not minute or sheet.of_kind("clock", "datetime"):
        return sheet
    cells = _joined(sheet.columns[hour], ":", pc.utf8_lpad(sheet.columns[minute], 2, "0"))
    return _with(sheet, "clock", cells, [hour, minute])


def straighten(sheet: Sheet) -> Sheet:
    return _join_clock(_join_date(_unfold_days(sheet)))


def keep_group(sheet: Sheet, time_names: list[str], value: str, wanted: str | None) -> Sheet:
    """The rows of one meter or price zone, where the file lists several under each other."""
    others = [name for name in sheet.of_kind("text", "number") if name != value and name not in time_names]
    others = [name for name in others if sheet.kinds[name] == "text" or words.IDENTIFIER(name) or words.METER(name)]
    if not others and not wanted:
        return sheet
    times, time_codes = distinct(_joined(*(sheet.columns[name] for name in time_names)))
    if len(times) > 0.75 * len(sheet.lines) and not wanted:
        return sheet
    splits = {}
    for name in others:
        groups, codes = distinct(sheet.columns[name])
        if len(groups) <= _MOST_GROUPS and (wanted is None or wanted in groups):
            splits[name] = len(np.unique(time_codes.astype(np.int64) * len(groups) + codes)), -len(groups)
    if wanted and not splits:
        raise InputError(f"No column has the group {wanted!r}.")
    name = max(splits, key=splits.__getitem__, default="")
    if wanted:
        kept = sheet.rows(pc.equal(sheet.columns[name], wanted).to_numpy(zero_copy_only=False))
        return replace(kept, recognised=sheet.recognised | {"group": wanted})
    if name and splits[name][0] > 1.2 * len(times):
        choices = [group for group in distinct(sheet.columns[name])[0] if group]
        if choices:
            raise AmbiguousInputError(f"The file has a series for each {name!r}. Which is wanted?", "group", choices)
    return sheet
