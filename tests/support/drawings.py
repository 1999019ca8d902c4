"""What a browser would only show as an empty chart."""

import json
from functools import cache

import altair as alt
import pyarrow as pa


def check_spec(spec):
    """The layers are valid Vega-Lite, and each finds its fields in its table."""
    assert {layer["data"]["name"] for layer in spec["layer"]} == set(spec["datasets"])
    for layer in spec["layer"]:
        channels = [each for one in layer["encoding"].values() for each in (one if isinstance(one, list) else [one])]
        fields = {channel["field"] for channel in channels if "field" in channel}
        fields |= {field for click in layer.get("params", []) for field in click["select"]["fields"]}
        assert fields <= set(spec["datasets"][layer["data"]["name"]].column_names)
        _validate(json.dumps(layer, allow_nan=False))


def check_charts_on(app):
    for chart in app.get("vega_lite_chart"):
        tables = {table.name: pa.ipc.open_stream(table.data.data).read_all() for table in chart.proto.datasets}
        check_spec(json.loads(chart.proto.spec) | {"datasets": tables})


@cache
def _validate(layer):
    alt.UnitSpec.validate(json.loads(layer))
