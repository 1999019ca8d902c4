"""How long a log takes to read, beside pandas.read_csv told the format. Run: python -m benchmarks.reading"""

import io
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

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


def best_seconds(task: Callable[[], object], repeats: int) -> float:
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        task()
        seconds.append(time.perf_counter() - start)
    return min(seconds)


def main() -> None:
    print("| rows | style | evsched, ms | pandas, ms | ratio |\n| ---: | --- | ---: | ---: | ---: |")
    for rows, repeats in ((100, 10), (1_000_000, 2)):
        for style in STYLES:
            data = make_log(rows, style)
            ours = best_seconds(partial(read_sessions, data, "log.csv"), repeats)
            plain = best_seconds(partial(read_with_pandas, data, style), repeats)
            print(f"| {rows:,} | {style.name} | {ours * 1000:,.0f} | {plain * 1000:,.0f} | {ours / plain:.2f} |")


if __name__ == "__main__":
    main()
