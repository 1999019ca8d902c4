"""How long a log takes to read, beside pandas.read_csv told the format. Run: python -m benchmarks.reading"""

import io
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.measure import print_table, timed
from evsched.io.readers import read_sessions


class Style(NamedTuple):
    name: str
    separator: str
    decimal: str
    time_format: str


STYLES = (
    Style("ISO 8601", ",", ".", "%Y-%m-%d %H:%M:%S"),
    Style("day first, decimal commas", ";", ",", "%d.%m.%Y %H:%M"),
    Style("month first, AM/PM", ",", ".", "%m/%d/%Y %I:%M:%S %p"),
)


def make_log(rows: int, style: Style) -> bytes:
    random = np.random.default_rng(0)
    arrival = pd.Timestamp("2023-01-01") + pd.to_timedelta(random.integers(0, 3 * 365 * 86400, rows), unit="s")
    departure = arrival + pd.to_timedelta(random.integers(600, 16 * 3600, rows), unit="s")
    log = pd.DataFrame(
        {
            "Session ID": np.arange(rows),
            "Site": random.choice(["North", "South", "Station Road"], rows),
            "Start": arrival.strftime(style.time_format),
            "End": departure.strftime(style.time_format),
            "Energy (kWh)": random.uniform(1, 60, rows).round(3),
            "Cost": random.uniform(0, 20, rows).round(2),
        }
    )
    return log.to_csv(index=False, sep=style.separator, decimal=style.decimal).encode()


def read_with_pandas(data: bytes, style: Style) -> pd.DataFrame:
    return pd.read_csv(
        io.BytesIO(data),
        sep=style.separator,
        decimal=style.decimal,
        parse_dates=["Start", "End"],
        date_format=style.time_format,
    )


def main() -> None:
    table = []
    for rows, repeats in ((100, 11), (1_000_000, 3)):
        for style in STYLES:
            data = make_log(rows, style)
            ours_s, _ = timed(partial(read_sessions, data, "log.csv"), repeats)
            plain_s, _ = timed(partial(read_with_pandas, data, style), repeats)
            times = (f"{ours_s * 1000:,.0f}", f"{plain_s * 1000:,.0f}", f"{ours_s / plain_s:.2f}")
            table.append([f"{rows:,}", style.name, *times])
    print_table(["Rows", "Style", "evsched (ms)", "pandas (ms)", "Times pandas' time"], table)


if __name__ == "__main__":
    main()
