"""JSON: a list of records, bare or inside an envelope, a record a line, or a list a column."""

import json
import re
from itertools import chain
from typing import Any

import numpy as np

from evsched.errors import InputError
from evsched.io.readers.cells import number_text, text_array
from evsched.io.readers.limits import check_size
from evsched.io.readers.sheet import Sheet, from_grid, trim

_DEPTH = 8
_SPACE = re.compile(r"\s*")


def is_json(text: str) -> bool:
    return re.match(r'\s*(\{\s*["}]|\[\s*[\[\]{])', text[:10_000]) is not None


def read_json(text: str) -> Sheet:
    document = _parse(text)
    tables = _tables(document, _DEPTH) + ([[document]] if isinstance(document, dict) else [])
    rows: list[Any] = max(tables, key=_cell_count, default=[])
    check_size(len(rows), 1)
    if rows and isinstance(rows[0], list):
        header = document.get("columns") if isinstance(document, dict) else None
        rows = [row for row in (header, *rows) if isinstance(row, list)]
        width = max(map(len, rows))
        check_size(len(rows), width)
        grid = [text_array([_text(row[i]) if i < len(row) else "" for row in rows]) for i in range(width)]
        return from_grid(grid, np.arange(len(rows)) + (not isinstance(header, list)))
    columns = _columns([row if isinstance(row, dict) else {} for row in rows], "", _DEPTH)
    if not columns:
        raise InputError("The JSON holds no list of records.")
    envelope = document.items() if isinstance(document, dict) else ()
    title = "\n".join(f"{_text(key)} {_text(value)}" for key, value in envelope if isinstance(value, str))
    arrays = {name: trim(text_array(cells)) for name, cells in columns.items()}
    return Sheet(arrays, np.arange(1, len(rows) + 1), np.zeros(len(rows), dtype=bool), title)


def _parse(text: str) -> Any:
    decoder = json.JSONDecoder(strict=False)
    documents, position, text = [], 0, text.rstrip()
    try:
        while position < len(text):
            space = _SPACE.match(text, position)
            document, position = decoder.raw_decode(text, space.end() if space else position)
            documents.append(document)
    except json.JSONDecodeError as error:
        raise InputError(f"The JSON is broken at line {error.lineno}, column {error.colno}: {error.msg}.") from None
    except (ValueError, RecursionError):
        raise InputError("The JSON is nested too deeply, or has a number that is far too long.") from None
    return documents[0] if len(documents) == 1 else documents


def _cell_count(rows: list[Any]) -> int:
    cells = rows[0].values() if isinstance(rows[0], dict) else rows[0]
    return len(rows) * sum(not isinstance(cell, dict | list) for cell in cells) or len(rows)


def _tables(node: Any, depth: int) -> list[list[Any]]:
    """Everything in the document that could be the rows of a table."""
    if isinstance(node, list):
        if not node or not isinstance(node[0], dict | list):
            return []
        # A record may hold a long trace of its own, so only a lone record with few fields is an envelope.
        return [node, *(_tables(node[0], depth - 1) if len(node) == 1 and len(node[0]) < 6 and depth else [])]
    if not isinstance(node, dict) or not depth:
        return []
    found = [table for child in node.values() for table in _tables(child, depth - 1)]
    lists = {key: cells for key, cells in node.items() if isinstance(cells, list) and cells}
    if not found and len(lists) > 1 and len({len(cells) for cells in lists.values()}) == 1:
        return [[dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]]
    if not found and len(node) > 1 and all(isinstance(child, dict) for child in node.values()):
        # Keyed by row and then by column, or the other way round, as pandas writes it.
        first = next(iter(node.values()))
        if first and all(key.isdigit() for key in first):
            check_size(len(first), len(node))
            return [[{name: cells.get(key) for name, cells in node.items()} for key in first]]
        return [[{"id": key, **record} for key, record in node.items()]]
    return found


def _columns(rows: list[dict[str, Any]], prefix: str, depth: int) -> dict[str, list[str]]:
    keys = dict.fromkeys(chain.from_iterable(rows))
    check_size(len(rows), len(keys))
    columns: dict[str, list[str]] = {}
    for key in keys:
        cells = [row.get(key) for row in rows]
        name = prefix + _text(key).strip()
        kinds = set(map(type, cells))
        if dict in kinds and depth:
            columns |= _columns([cell if isinstance(cell, dict) else {} for cell in cells], f"{name}.", depth - 1)
            check_size(len(rows), len(columns))
        elif list not in kinds:
            columns[name] = [_text(cell) for cell in cells]
    return columns


def _text(cell: Any) -> str:
    if isinstance(cell, str):
        # An escape may stand for half a character, which cannot be stored.
        return cell if cell.isascii() else cell.encode(errors="replace").decode()
    if isinstance(cell, float):
        return number_text(cell)
    return str(cell) if isinstance(cell, int) else ""
