"""An Altair chart as SVG to put inside a page."""

import json
from typing import Any

import altair as alt
import pandas as pd
import vl_convert

_INK, _RULE = "#4A5261", "#E3E6EB"
_TEXT = {"labelColor": _INK, "titleColor": _INK, "labelFontSize": 11, "titleFontSize": 11, "titleFontWeight": "normal"}
_CONFIG = {
    "font": "Helvetica, Arial, sans-serif",
    "aria": False,  # a label on each mark would triple the size; the page describes the chart as a whole
    "view": {"stroke": None},
    "axis": {**_TEXT, "gridColor": _RULE, "domainColor": _RULE, "tickColor": _RULE},
    "legend": _TEXT,
}


def to_svg(chart: alt.Chart | alt.LayerChart, width: int) -> str:
    datasets: dict[str, Any] = {}
    spec = _without_tables(chart, datasets).to_dict(validate=False)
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
    return node


def _without_tables(chart: Any, datasets: dict[str, Any]) -> Any:
    """Move the tables to `datasets`. Altair's own way has a row limit, in a global that the dashboard's threads set."""
    chart = chart.copy(deep=False)
    if isinstance(chart.data, pd.DataFrame):
        name = f"table{len(datasets)}"
        datasets[name] = json.loads(chart.data.to_json(orient="records"))
        chart.data = alt.NamedData(name=name)
    if isinstance(chart, alt.LayerChart):
        chart.layer = [_without_tables(layer, datasets) for layer in chart.layer]
    return chart
