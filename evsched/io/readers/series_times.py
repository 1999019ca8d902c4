"""The time of each row of a series, through clock changes and in either direction."""

import re
from datetime import tzinfo
from typing import NamedTuple

import numpy as np

from evsched.errors import AmbiguousInputError, InputError
from evsched.io.readers import vocabulary as words
from evsched.io.readers import zones
from evsched.io.readers.cells import distinct
from evsched.io.readers.clock_changes import resolve, resolve_ends, zone_shown
from evsched.io.readers.layouts import counter_column
from evsched.io.readers.moments import JOINT, Moment, Times, closes, find_moments, given_moment, opens, time_kinds
from evsched.io.readers.report import Report
from evsched.io.readers.sheet import Sheet
from evsched.io.readers.stamps import (
    DAY,
    HOUR,
    MIDNIGHT,
    MINUTE,
    NO_SPAN,
    NO_TIME,
    SECOND,
    ZERO,
    Stamps,
    settle_order,
    usual_step,
)
from evsched.model.reading import SeriesReading


class TimeColumns(NamedTuple):
    time: Moment | None
    end: Moment | None = None
    counter: str | None = None
    """Numbers the hours or periods of the day in `time`."""

    @property
    def names(self) -> list[str]:
        return [*(self.time.names if self.time else ()), *filter(None, [self.counter])]


class Timeline(NamedTuple):
    """Instants in UTC if there is a zone, and wall-clock times if not."""

    times: np.ndarray
    ends: np.ndarray | None
    marks_end: bool
    is_shape: bool
    zone: tzinfo | None
    in_skipped_hour: np.ndarray


def choose_times(sheet: Sheet, wanted: str | None, has_site_zone: bool) -> TimeColumns:
    found = find_moments(sheet, has_spans=False)
    moments = [moment for moment in found if not words.CREATED(moment.label)] or found
    counter = counter_column(sheet)
    timed = [moment for moment in moments if moment.clock or len(set(sheet.samples[moment.names[0]])) > 1]
    if wanted:
        names = sheet.find_pair(wanted, "time", JOINT)
        if names[-1] == counter:
            dates = [Moment(names[0])] if len(names) == 2 else [moment for moment in moments if not moment.clock]
            return TimeColumns(next(iter(dates), None), counter=counter)
        time = given_moment(sheet, found, wanted, "time")
    elif moments:
        # UTC is safe from clock changes, but is of use only if we know the site's zone.
        time = max(
            timed or moments,
            key=lambda moment: (
                not words.RECORD_KEEPING(moment.label),
                _has_clock(sheet, moment),
                not closes(moment.role),
                zones.is_utc(moment.label) == has_site_zone,
                words.LOCAL(moment.label),
                opens(moment.role),
            ),
        )
    elif counter:
        return TimeColumns(None, counter=counter)
    else:
        raise InputError(f"No column of times was found. Write them as 2026-01-14 18:30, or 18:30. {sheet.listing()}")
    if counter and not _has_clock(sheet, time):
        return TimeColumns(time, counter=counter)
    ends = [
        moment
        for moment in moments
        if closes(moment.role) and zones.is_utc(moment.label) == zones.is_utc(time.label)
        if bool(moment.date) == bool(time.date) and _has_clock(sheet, moment) == _has_clock(sheet, time)
    ]
    return TimeColumns(time, ends[0] if ends and not closes(time.role) else None)


def _has_clock(sheet: Sheet, moment: Moment) -> bool:
    return bool(moment.clock) or time_kinds(sheet).get(moment.names[0]) != "date"


def _numbered(report: Report, name: str, days: Stamps, zone: tzinfo | None) -> np.ndarray:
    """Starts from 'hour 1 to 24' or 'period 1 to 48'. A day with a clock change has more or fewer of them."""
    texts, codes = distinct(report.sheet.columns[name])
    numbers = np.array([int(text) if re.fullmatch("[0-9]{1,3}", text) else -1 for text in texts])[codes]
    report.skip_unread(numbers < 0, "time", name)
    report.require_rows()
    first = int(numbers[report.usable].min() > 0)
    count = int(numbers.max()) + 1 - first
    per_hour = next((n for n in (1, 2, 4, 6, 12) if count <= 25 * n), 0)
    if not per_hour or (count < 23 * per_hour and not (words.HOUR(name) and per_hour == 1)):
        raise InputError(f"{name!r} does not number the periods of a whole day. Write the times as 18:30.")
    report.note(f"{name!r} numbers periods of {60 // per_hour} minutes, and number {first} starts at midnight.")
    elapsed = np.where(report.usable, (numbers - first) * (HOUR // per_hour), NO_SPAN)
    wall = days.wall + elapsed
    if zone is None:
        if count > 24 * per_hour:
            raise AmbiguousInputError(
                "A day has 25 hours. In which zone is the file?", "timezone", zones.CHANGING_ZONES
            )
        return wall
    if not first:
        return resolve(Stamps(wall, days.offset_min), zone)[0]
    return zones.to_instants(days, zone).early + elapsed


def _tidied(wall: np.ndarray, is_shape: bool) -> np.ndarray:
    """Mend two habits of meters: stamps a few seconds early or late, and 00:00 for the 24:00 of the same date."""
    nearest = (wall + 30 * SECOND).astype("datetime64[m]").astype(wall.dtype)
    step = usual_step(nearest)
    if step < 5 * MINUTE:
        return wall
    ends_day = np.append(False, (np.diff(nearest) == step - DAY) & ((nearest[1:] - MIDNIGHT) % DAY == ZERO))
    # A daily shape may run from noon to noon.
    ends_day[:-1] &= not is_shape
    return np.where(ends_day & (step <= HOUR), nearest + DAY, nearest)


def _marks_end(report: Report, times: Times, wall: np.ndarray) -> bool:
    if closes(times.moment.role):
        return True
    known = wall[report.usable]
    step = usual_step(known)
    if opens(times.moment.role) or not ZERO < step <= HOUR:
        return False
    whole_days = (known.min() - step - MIDNIGHT) % DAY == ZERO and (known.max() - MIDNIGHT) % DAY == ZERO
    # Our own tables always mark starts, whenever their horizon begins.
    own = times.moment.label == "time" and {"base_kw", "load_kw", "price"} & set(report.sheet.columns)
    if not whole_days or (own and not times.reaches_24):
        return False
    span = f"The times run from {str(known.min())[11:16]} to midnight"
    # Whole days in UTC also run from 01:00 to 00:00 in Central Europe.
    if step == HOUR and not times.reaches_24:
        raise AmbiguousInputError(
            f"{span}. Does each mark the start or the end of its hour?", "stamp", ("start", "end")
        )
    report.note(f"{span}, so each was read as the end of its interval.")
    return True


def read_timeline(
    report: Report,
    columns: TimeColumns,
    options: SeriesReading,
    site: tzinfo | None,
    has_value: np.ndarray,
    stamp: str | None,
) -> Timeline:
    report.recognised["time"] = JOINT.join(columns.names)
    nowhere = np.zeros(len(has_value), dtype=bool)
    if columns.time is None:
        days = Stamps(np.full(len(has_value), MIDNIGHT), np.full(len(has_value), np.nan))
        return Timeline(_numbered(report, columns.names[0], days, None), None, False, True, None, nowhere)
    times = Times(report, columns.time)
    end_times = Times(report, columns.end) if columns.end else None

    def leaps(order: str) -> int:
        # Dates alone may well be a month apart.
        if not times.has_clock.any() and not columns.counter:
            return 0
        wall = times.stamps(order).wall
        return int((np.abs(np.diff(wall[~np.isnat(wall)])) > 25 * DAY).sum())

    order = settle_order(report, times.dated + (end_times.dated if end_times else []), options.date_order, leaps)
    starts = times.stamps(order)
    times.skip_unread(report, starts, "time")
    report.require_rows()
    ends = end_times.stamps(order) if end_times else times.ends(order)
    if ends and columns.end and columns.end.date == columns.time.date:
        ends = Stamps(ends.wall + np.where(ends.wall < starts.wall, DAY, ZERO), ends.offset_min)
    wall = np.where(report.usable, starts.wall, NO_TIME)
    if ends is None:
        wall = _tidied(wall, is_shape=columns.time.date is None)
    starts = zones.offsets_from_column(report, Stamps(wall, starts.offset_min), opens)
    marks_end = not (ends or columns.counter) and (stamp == "end" if stamp else _marks_end(report, times, wall))
    if columns.time.date is None:
        return Timeline(wall, ends.wall if ends else None, marks_end, True, None, nowhere)
    bare, zone = zones.file_zone(report, [starts], columns.time.label, options.timezone)
    if columns.counter:
        instants = _numbered(report, columns.counter, starts, bare or site)
        return Timeline(instants, None, False, False, site or zone, nowhere)
    if not (bare or site) and (bare := zone_shown(starts, has_value, marks_end)):
        zone = report.written_zone = bare
        report.recognised["timezone"] = zones.zone_name(bare)
        report.note(f"The times show a clock change, so the time zone {zones.zone_name(bare)} was assumed.")
    instants, skipped = (resolve_ends if marks_end else resolve)(starts, bare or site)
    end_instants = None
    if ends:
        early, late, _ = zones.to_instants(ends, bare or site)
        end_instants = np.where(early > instants, early, late)
    return Timeline(instants, end_instants, marks_end, False, site or zone, skipped)
