"""A user's corrections to how a file is read. Whatever is left unset is recognised from the file."""

from evsched.model.section import Section


class SessionsReading(Section):
    """How to read a charging log: `[fleet.reading]`."""


class SeriesReading(Section):
    """How to read a load, solar or price file: `[site.reading]`, `[solar.reading]`, `[tariff.reading]`."""
