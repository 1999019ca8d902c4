"""What a reader returns, and the record that it keeps on the way."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from evsched.errors import InputError
from evsched.io.readers.sheet import Sheet
from evsched.io.readers.vocabulary import TOTAL_ROW


@dataclass(frozen=True, eq=False)
class Reading:
    """A file, read."""

    table: pd.DataFrame
    notes: tuple[str, ...]
    """Sentences that belong in a result: rows skipped, units assumed, gaps."""
    recognised: dict[str, str]
    """The options in force. Given back as options, they lead to the same table."""
    columns: tuple[str, ...]
    skipped: pd.DataFrame
    """`line` and `reason` of each unusable row. A JSON file's records count as its lines."""
    currency: str | None = None
    written_zone: tzinfo | None = None
    """The zone in which the file writes its times. A log in UTC may name another zone for its site."""


def counted(count: int, noun: str) -> str:
    """'1 row', '2,000 rows'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


class Report:
    """Collects notes, recognised options and unusable rows while one sheet is read."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.notes = list(sheet.notes)
        self.recognised = dict(sheet.recognised)
        self.usable = np.ones(len(sheet.lines), dtype=bool)
        self.written_zone: tzinfo | None = None
        self._skipped: list[tuple[np.ndarray, str, str | None]] = []
        self.skip(sheet.overlong, "more cells than the header has")

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def skip(self, mask: np.ndarray, reason: str, column: str | None = None) -> None:
        """Give up the rows in `mask`. A row keeps its first reason. `column` holds the cell at fault."""
        rows = np.flatnonzero(mask & self.usable)
        if len(rows):
            self.usable[rows] = False
            self._skipped.append((rows, reason, column))

    def skip_unread(self, unread: np.ndarray, what: str, column: str) -> None:
        """Give up the rows whose cell in `column` gave no value, telling empty cells from unreadable ones."""
        if (unread & self.usable).any():
            self.skip(unread & self.sheet.blank(column), f"no {what}")
            self.skip(unread, f"unreadable {what}", column)

    def skip_totals(self) -> None:
        """Give up a row of sums at the top or the bottom, which may well have a first and a last date."""
        ends = np.unique([0, *range(max(0, len(self.usable) - 3), len(self.usable))])
        totals = np.zeros(len(self.usable), dtype=bool)
        for cells in list(self.sheet.columns.values())[:2]:
            for row in ends:
                # Total also runs chargers, so the word has to stand out in its column.
                if TOTAL_ROW.fullmatch(cell := cells[row].as_py()):
                    totals[row] |= pc.sum(pc.equal(cells, cell)).as_py() == 1
        self.skip(totals, "a row of totals")

    def require_rows(self) -> None:
        """Raise if no row is left."""
        if not self.usable.any():
            first = self._skipped_table().iloc[0]
            raise InputError(f"No row is usable ({self._tally()}). Line {first['line']}: {first['reason']}.")

    def finish(self, table: pd.DataFrame, currency: str | None = None) -> Reading:
        skipped = self._skipped_table()
        notes = self.notes
        if len(skipped):
            notes = [f"Skipped {len(skipped):,} of {counted(len(self.usable), 'row')} ({self._tally()}).", *notes]
        columns = tuple(self.sheet.columns)
        return Reading(table, tuple(notes), self.recognised, columns, skipped, currency, self.written_zone)

    def _tally(self) -> str:
        return "; ".join(f"{reason}: {len(rows):,}" for rows, reason, _ in self._skipped)

    def _skipped_table(self) -> pd.DataFrame:
        lines: list[int] = []
        reasons: list[str] = []
        for rows, reason, column in self._skipped:
            lines += self.sheet.lines[rows].tolist()
            if column is None:
                reasons += [reason] * len(rows)
            else:
                reasons += [f"{reason}: {cell[:60]!r}" for cell in self.sheet.columns[column].take(rows).to_pylist()]
        order = np.argsort(lines, kind="stable")
        return pd.DataFrame(
            {"line": np.array(lines, dtype=np.int64)[order], "reason": pd.array(reasons, dtype="str")[order]}
        )
