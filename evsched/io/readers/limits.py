"""How large a file may be. Each limit is far above real use, and is checked before the work that it bounds."""

from evsched.errors import InputError

MAX_FILE_BYTES = 300_000_000
MAX_UNPACKED_BYTES = 600_000_000
MAX_ROWS = 3_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 60_000_000
MAX_SHEETS = 100


def check_size(rows: int, columns: int, cells: int = 0) -> None:
    """Refuse a table that is past the limits."""
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (max(cells, rows * columns), MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"The table has more than {limit:,} {what}. Save only the part that you need.")
