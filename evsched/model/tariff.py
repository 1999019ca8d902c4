"""Prices: time-of-use bands on the wall clock, or a price file."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from evsched.model.clock import DAY_MINUTES, ClockTime, clock_time, minutes_between
from evsched.model.reading import SeriesReading
from evsched.model.section import Section


class Band(Section):
    """One price for part of the day. It may cross midnight; equal ends mean the whole day."""

    start: ClockTime = Field(alias="from", title="From")
    end: ClockTime = Field(alias="to", title="To")
    price: float = Field(ge=-1e6, le=1e6, title="Price per kWh")


class Tariff(Section):
    """What energy costs: `[tariff]`."""

    currency: str = Field("EUR", max_length=12, title="Currency", description="A label; nothing is converted.")
    bands: tuple[Band, ...] = Field(
        (), title="Bands", description="A list of `{ from, to, price }` that covers each minute of the day once."
    )
    prices: str | None = Field(None, title="Price file", description="A price series, in place of the bands.")
    reading: SeriesReading = SeriesReading()
    feed_in_price: float | None = Field(
        None, ge=-1e6, le=1e6, title="Feed-in price per kWh", description="What exported energy earns. Unset: nothing."
    )
    demand_charge: float = Field(
        0.0,
        ge=0,
        le=1e6,
        title="Demand charge per kW",
        description="On the horizon's highest import. Divide a monthly charge by the days like this one.",
    )

    def unused(self) -> set[str]:
        return {"bands"} if self.prices else {"reading"}

    @model_validator(mode="after")
    def _covers_the_day(self) -> Self:
        if not self.prices:
            self.price_by_minute()
        return self

    def price_by_minute(self) -> np.ndarray:
        if not self.bands:
            raise ValueError("There are no prices. Add bands that cover the day, or name a file in prices")
        owner = np.full(DAY_MINUTES, -1)
        for number, band in enumerate(self.bands):
            minutes = minutes_between(band.start, band.end)
            if owner[minutes].max() >= 0:
                other = self.bands[owner[minutes].max()]
                raise ValueError(
                    f"The bands {other.start}-{other.end} and {band.start}-{band.end} overlap. "
                    "End one where the other begins"
                )
            owner[minutes] = number
        missing = owner < 0
        if missing.any():
            first = int(np.argmax(missing & ~np.roll(missing, 1)))
            last = (first + int(np.argmin(np.roll(missing, -first)))) % DAY_MINUTES or DAY_MINUTES
            raise ValueError(
                f"The bands leave a gap from {clock_time(first)} to {clock_time(last)}. Add a band, or lengthen one"
            )
        return np.array([band.price for band in self.bands])[owner]
