"""Time zones: the one that a file states, and wall-clock times to instants."""

import re
import zoneinfo
from collections.abc import Callable, Sequence
from datetime import UTC, timedelta, timezone, tzinfo
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from evsched.errors import InputError
from evsched.io.readers import vocabulary as words
from evsched.io.readers.cells import distinct
from evsched.io.readers.report import Report
from evsched.io.readers.spellings import ZONE_OFFSETS_MIN
from evsched.io.readers.stamps import HOUR, MINUTE, Stamps

# One zone for each common rule of clock changes.
CHANGING_ZONES = (
    *("Europe/Berlin", "Europe/London", "Europe/Helsinki", "America/New_York", "America/Chicago", "America/Denver"),
    *("America/Los_Angeles", "Australia/Sydney", "Australia/Adelaide", "Pacific/Auckland", "America/Halifax"),
    *("America/Anchorage", "America/Santiago", "Atlantic/Azores", "Asia/Jerusalem"),
)
_NAMED = {
    "Europe/Berlin": "CET CEST MEZ MESZ",
    "Europe/Helsinki": "EET EEST",
    "Europe/London": "BST",
    "Europe/Lisbon": "WET WEST",
    "America/New_York": "EST EDT",
    "America/Chicago": "CDT",
    "America/Denver": "MST MDT",
    "America/Los_Angeles": "PST PDT",
    "UTC": "UTC GMT",
}
_OFFSET = r"([-+])([0-9]{1,2})(?::?([0-5][0-9]))?"


@cache
def _keys() -> dict[str, str]:
    return {key.lower(): key for key in zoneinfo.available_timezones() - {"localtime"}}


def _zone(text: str) -> tzinfo | None:
    if match := re.fullmatch(rf"(?:UTC|GMT)? ?{_OFFSET}", text, re.IGNORECASE):
        minutes = int(match[1] + "1") * (int(match[2]) * 60 + int(match[3] or 0))
        return _fixed(minutes) if abs(minutes) <= 14 * 60 else None
    if text.lower() in ("localtime", "posixrules") or not re.fullmatch(r"[\w/+-]{1,40}", text, re.ASCII):
        return None
    try:
        return zoneinfo.ZoneInfo(text)
    except (KeyError, ValueError, OSError):
        return zoneinfo.ZoneInfo(_keys()[text.lower()]) if text.lower() in _keys() else None


def _fixed(minutes: float) -> tzinfo:
    return timezone(timedelta(minutes=minutes)) if minutes else zoneinfo.ZoneInfo("UTC")


def parse_zone(text: str | None) -> tzinfo | None:
    """An IANA zone or a fixed offset, as a user gives it."""
    zone = _zone(text.strip()) if text else None
    if text and zone is None:
        raise InputError(f"{text!r} is not a time zone. Use a name such as Europe/Oslo or UTC, or an offset: +01:00.")
    return zone


def zone_name(zone: tzinfo) -> str:
    return zone.key if isinstance(zone, zoneinfo.ZoneInfo) else str(zone).removeprefix("UTC")


def zone_in(text: str) -> tzinfo | None:
    """The zone that a column name or a title mentions."""
    for key in re.findall(r"\b(?:Europe|America|Asia|Australia|Africa|Pacific|US)/[\w/-]+", text, re.IGNORECASE):
        if zone := _zone(key):
            return zone
    if match := re.search(rf"(?:UTC|GMT) ?{_OFFSET}", text, re.IGNORECASE):
        return _zone(match[0])
    # In lower case, 'est', 'west' and 'cet' are ordinary words.
    found = set(re.findall(r"(?<![A-Z])[A-Z]{3,4}(?![A-Za-z])", text))
    found |= {word.upper() for word in re.findall(r"\b(?:utc|gmt|cest|mez|eest)|utc$|cet$", words.fold(text))}
    return next((zoneinfo.ZoneInfo(key) for key, names in _NAMED.items() if found & set(names.split())), None)


def in_zone(instants: np.ndarray, zone: tzinfo | None) -> pd.DatetimeIndex:
    """UTC instants in a zone. Without one they are wall-clock times, and stay so."""
    index = pd.DatetimeIndex(instants)
    return index if zone is None else index.tz_localize(UTC).tz_convert(zone)


class Instants(NamedTuple):
    """Times in UTC. `early` and `late` differ in a repeated hour. A time in a skipped hour is moved on by an hour."""

    early: np.ndarray
    late: np.ndarray
    skipped: np.ndarray


def to_instants(stamps: Stamps, zone: tzinfo | None) -> Instants:
    bare = np.isnan(stamps.offset_min)
    early = stamps.wall - np.where(bare, 0, stamps.offset_min).astype(np.int64) * MINUTE
    late, skipped = early.copy(), np.zeros(len(early), dtype=bool)
    bare &= ~np.isnat(stamps.wall)
    if zone is None or not bare.any():
        return Instants(early, late, skipped)
    early[bare] = late[bare] = _localise(stamps.wall[bare], zone, "NaT")
    odd = np.flatnonzero(bare & np.isnat(early))
    if len(odd):
        wall = stamps.wall[odd]
        one, other = (_localise(wall, zone, np.full(len(odd), summer)) for summer in (True, False))
        skipped[odd] = np.isnat(one)
        moved = _localise(wall - 3 * HOUR, zone, np.ones(len(odd), dtype=bool)) + 3 * HOUR
        early[odd] = np.where(skipped[odd], moved, np.minimum(one, other))
        late[odd] = np.where(skipped[odd], moved, np.maximum(one, other))
    return Instants(early, late, skipped)


def _localise(wall: np.ndarray, zone: tzinfo, ambiguous: np.ndarray | str) -> np.ndarray:
    return pd.DatetimeIndex(wall).tz_localize(zone, ambiguous=ambiguous, nonexistent="NaT").tz_convert(None).to_numpy()


def _zone_of_offsets(report: Report, stamps: Sequence[Stamps], likely: Sequence[tzinfo | None]) -> tzinfo | None:
    """A zone that has the offsets written in the file."""
    wall, offsets = (np.concatenate(parts) for parts in zip(*stamps, strict=True))
    written = ~np.isnan(offsets) & ~np.isnat(wall)
    wall, offsets = wall[written], offsets[written]
    if not len(offsets):
        return None
    instants = wall - offsets.astype(np.int64) * MINUTE
    mixed = offsets.min() != offsets.max()
    stride = 1 + len(wall) // 1000
    for zone in (*filter(None, likely), *(map(zoneinfo.ZoneInfo, CHANGING_ZONES) if mixed else ())):
        if all((in_zone(instants[::n], zone).tz_localize(None) == wall[::n]).all() for n in {stride, 1}):
            if zone not in likely:
                report.note(f"The times have several offsets, which fit the time zone {zone_name(zone)}.")
            return zone
    values, counts = np.unique(offsets, return_counts=True)
    zone = _fixed(float(values[counts.argmax()]))
    if mixed:
        report.note(f"The times have several offsets that fit no common time zone, so {zone_name(zone)} is used.")
    return zone


def offsets_from_column(report: Report, stamps: Stamps, role: Callable[[str], bool]) -> Stamps:
    """Fill in offsets from a column of 'MST' and 'MDT', '+01:00' or zone names."""
    names = [name for name in report.sheet.columns if words.ZONE(name) and report.sheet.kinds[name] != "datetime"]
    if not names or not np.isnan(stamps.offset_min).all():
        return stamps
    texts, codes = distinct(report.sheet.columns[max(names, key=role)])
    # One name alone is a zone and not an offset: CET is written all year round.
    is_mixed = len({cell for name in names for cell in report.sheet.columns[name].unique().to_pylist() if cell}) > 1
    offsets = stamps.offset_min.copy()
    for code, text in enumerate(texts[:100] if is_mixed else ()):
        rows = codes == code
        if text.upper() in ZONE_OFFSETS_MIN:
            offsets[rows] = ZONE_OFFSETS_MIN[text.upper()]
        elif zone := _zone(text):
            instants = to_instants(Stamps(stamps.wall[rows], offsets[rows]), zone).early
            offsets[rows] = (stamps.wall[rows] - instants) / MINUTE
    return Stamps(stamps.wall, offsets)


def file_zone(report: Report, stamps: Sequence[Stamps], label: str, given: str | None) -> tuple[tzinfo | None, ...]:
    """The zone of the times that have no offset, and the zone that the file is about. Either may be None."""
    sheet = report.sheet
    site = None
    for name in filter(words.ZONE, sheet.of_kind("text", "number")):
        cells = sheet.samples[name]
        commonest = max(sorted(set(cells)), key=cells.count)
        site = site or zone_in(commonest.upper()) or _zone(commonest)
    # 'Exported at 2026-01-14 09:00 UTC' says nothing about the table.
    remarks = [line for line in sheet.title.splitlines() if words.TIME(line) and not re.search("[0-9]{4}", line)]
    titled = next(filter(None, map(zone_in, remarks)), None)
    chosen = parse_zone(given)
    bare = chosen or zone_in(label) or site or titled
    written = _zone_of_offsets(report, stamps, (bare, site))
    has_bare = any((np.isnan(one.offset_min) & ~np.isnat(one.wall)).any() for one in stamps)
    report.written_zone = (bare or written) if has_bare else written
    about = report.written_zone
    if chosen and not has_bare:
        about = chosen
    elif site and not chosen and (zone_in(label) or not has_bare):
        # Times in UTC, beside a column that names the site's zone.
        about = site
    if has_bare and (zone := bare or written):
        report.recognised["timezone"] = zone_name(zone)
    return bare or written, about


def is_utc(name: str) -> bool:
    """Whether a column's name says that its times are in UTC."""
    return str(zone_in(name)) == "UTC"
