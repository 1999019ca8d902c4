"""A chart as SVG to put inside a page."""

import math
from typing import Any

import vl_convert

from evsched.charts.drawing import Drawing

_INK, _RULE = "#4A5261", "#E3E6EB"
_TEXT = {"labelColor": _INK, "titleColor": _INK, "labelFontSize": 11, "titleFontSize": 11, "titleFontWeight": "normal"}
_CONFIG = {
    "font": "Helvetica, Arial, sans-serif",
    "aria": False,  # a label on each mark would triple the size; the page describes the chart as a whole
    "view": {"stroke": None},
    "axis": {**_TEXT, "gridColor": _RULE, "domainColor": _RULE, "tickColor": _RULE},
    "legend": _TEXT,
}


def to_svg(drawing: Drawing, width: int) -> str:
    spec = drawing.spec()
    datasets = {name: table.to_pylist() for name, table in spec["datasets"].items()}
    spec |= {"datasets": datasets, "width": width, "config": _CONFIG, "autosize": "fit-x"}
    return vl_convert.vegalite_to_svg(_printable(spec), allowed_base_urls=[])


def _printable(node: Any) -> Any:
    """A control character in a label, from a user's currency, makes the renderer abort the whole process."""
    if isinstance(node, dict):
        return {key: _printable(value) for key, value in node.items()}
    if isinstance(node, list):
        return [_printable(value) for value in node]
    if isinstance(node, str) and not node.isprintable():
        return "".join(letter if letter.isprintable() else " " for letter in node)
    return None if isinstance(node, float) and math.isnan(node) else node  # JSON has no NaN
