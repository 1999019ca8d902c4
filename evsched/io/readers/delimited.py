"""CSV and its relatives."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.csv

from evsched.errors import InputError
from evsched.io.readers.cells import TIME_KINDS, cell_kind, text_array
from evsched.io.readers.limits import check_size
from evsched.io.readers.sheet import HEAD_ROWS, Sheet, find_header, from_grid

_SEPARATORS = "\t;,|，"
_CHUNK_ROWS = 2_000
_SMALL_CHARS = 200_000
_Grid = tuple[list[pa.Array], np.ndarray, np.ndarray]


def read_delimited(text: str) -> Sheet:
    check_size(text.count("\n"), 1)
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        text = text[declared.end() :]
    head = [line for line in text[:_SMALL_CHARS].split("\n") if line.strip(' \t;,|"')][:HEAD_ROWS]
    present = [separator for separator in _SEPARATORS if any(separator in line for line in head)]
    separator = max(present, key=lambda separator: _fit(head, separator), default=",")
    if not _fit(head, separator)[0] and (spaced := _tabs_for_spaces(text, head)):
        text, separator = spaced, "\t"
    grid = _regular_grid(text, separator) or _any_grid(text, separator)
    return replace(from_grid(*grid), separator=separator)


def _tabs_for_spaces(text: str, head: list[str]) -> str | None:
    """Columns that are lined up with spaces."""
    for gap in (" {2,}", " +"):
        if _fit([re.sub(gap, "\t", line.strip()) for line in head], "\t")[0] and "\t" not in text:
            return re.sub(gap, "\t", re.sub(r"(?m)^ +", "", text))
    return None


def _fit(head: list[str], separator: str) -> tuple[bool, bool, int]:
    """How well a separator splits the first lines: into times, under a header, and into many values."""
    rows = [[cell.strip() for cell in row[:200]] for _, row in _records(head[:40] + head[40:][-10:], separator)]
    kinds = [cell_kind(cell) for row in rows if len(row) > 1 for cell in row]
    times = sum(kind in TIME_KINDS for kind in kinds)
    header, score = find_header(rows)
    has_values = times > 0 or (score > 0 and "number" in kinds)
    return has_values, times * 4 > len(rows) - header.stop, score * len(rows) + times + kinds.count("number")


def _records(lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each record with its first line. A quote that is never closed spoils only its own line."""
    start = 0
    while start < len(lines):
        base = start
        rest = (lines[index] + "\n" for index in range(base, len(lines)))
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            for row in reader:
                yield start + 1, row
                start = base + reader.line_num
        except csv.Error:
            yield start + 1, _loose_record(lines[start], separator)
            start += 1


def _loose_record(line: str, separator: str) -> list[str]:
    if line.count('"') % 2:
        return [cell.strip('"') for cell in line.split(separator)]
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise InputError("A cell is far too long for a table. Check that this is a CSV file.") from None


def _any_grid(text: str, separator: str) -> _Grid:
    """Rows of any width, with line breaks in cells."""
    records = _records(text.split("\n"), separator)
    lines: list[int] = []
    widths: list[int] = []
    chunks = []
    width = 0
    while chunk := list(islice(records, _CHUNK_ROWS)):
        numbers, rows = zip(*chunk, strict=True)
        lines += numbers
        widths += map(len, rows)
        width = max(width, *widths[-len(rows) :])
        check_size(len(lines), width)
        chunks.append((len(rows), [text_array(cells) for cells in zip_longest(*rows, fillvalue="")]))
    grid = [
        pa.concat_arrays([part[index] if index < len(part) else text_array([""] * count) for count, part in chunks])
        for index in range(width)
    ]
    return grid, np.array(lines), np.array(widths)


def _regular_grid(text: str, separator: str) -> _Grid | None:
    """The quick way for a long file whose middle has a line a row and the same cells in each. Otherwise None."""
    first, last = text.find("\n", _SMALL_CHARS // 4), text.rfind("\n", 0, -_SMALL_CHARS // 20)
    if len(text) < _SMALL_CHARS or not 0 < first < last or not separator.isascii():
        return None
    top, middle = text[:first], text[first + 1 : last + 1].encode()
    if top.count('"') % 2 or f'{separator} "' in top:
        return None
    top_grid, bottom_grid = _any_grid(top, separator), _any_grid(text[last + 1 :], separator)
    width, count = int(np.bincount(top_grid[2])[1:].argmax()) + 1 if top_grid[0] else 1, middle.count(b"\n")
    full_width = max(width, len(top_grid[0]), len(bottom_grid[0]))
    check_size(count, full_width)
    names = [str(index) for index in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(middle),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False, newlines_in_values=True),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string()), check_utf8=False),
        )
    except pa.ArrowException:
        return None
    if table.num_rows != count:
        return None
    before = top.count("\n") + 1
    parts = [
        top_grid,
        ([column.combine_chunks() for column in table.columns], before + 1 + np.arange(count), np.full(count, width)),
        (bottom_grid[0], bottom_grid[1] + before + count, bottom_grid[2]),
    ]
    grid = [
        pa.concat_arrays([cells[i] if i < len(cells) else text_array([""] * len(lines)) for cells, lines, _ in parts])
        for i in range(full_width)
    ]
    return grid, np.concatenate([part[1] for part in parts]), np.concatenate([part[2] for part in parts])
