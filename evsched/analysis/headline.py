"""A plan against uncontrolled charging: the figures that every page, table and report shows."""

from dataclasses import dataclass

import numpy as np

from evsched.model.objectives import bill, delivered_kwh, figures, load_kw
from evsched.model.problem import Problem


@dataclass(frozen=True)
class Figure:
    label: str
    pattern: str  # for `format`
    unit: str  # "{currency}" stands for the tariff's
    higher_is_better: bool = False

    def text(self, value: float) -> str:
        return "n/a" if np.isnan(value) else format(value, "z" + self.pattern)

    def change(self, value: float, before: float) -> str:
        """In percent, or in points for a figure that is a percentage itself."""
        return f"{100 * (value - before):+z.1f} points" if self.pattern.endswith("%") else change_text(value, before)

    def title(self, currency: str) -> str:
        return f"{self.label} ({self.unit.replace('{currency}', currency)})" if self.unit else self.label


FIGURES = {
    "peak_kw": Figure("Peak", ",.1f", "kW"),
    "peak_to_valley_kw": Figure("Peak to valley", ",.1f", "kW"),
    "variance_kw2": Figure("Load variance", ",.0f", "kW²"),
    "cost": Figure("Cost", ",.2f", "{currency}"),
    "cost_per_car": Figure("Cost a car", ",.2f", "{currency}"),
    "cost_per_kwh": Figure("Cost a kWh", ",.3f", "{currency}"),
    "energy_kwh": Figure("Energy delivered", ",.2f", "kWh", True),
    "satisfaction": Figure("Satisfaction", ".3f", "", True),
    "solar_share": Figure("Solar share of charging", ".1%", "", True),
}


def headline(problem: Problem, plan: np.ndarray) -> dict[str, float]:
    """A value for each of `FIGURES`, but the solar share only where there is solar."""
    found = {name: float(value) for name, value in figures(problem, plan).items()}
    found["cost_per_car"] = found["cost"] / len(problem.cars)
    found["cost_per_kwh"] = found["cost"] / found["energy_kwh"] if found["energy_kwh"] > 1e-6 else np.nan
    return found


def relative_change(value: float, before: float) -> float:
    """As a share of the earlier value's size. NaN where that is nothing."""
    return (value - before) / abs(before) if abs(before) > 1e-9 else np.nan


def change_text(value: float, before: float) -> str:
    change = relative_change(value, before)
    return "n/a" if np.isnan(change) else f"{change:+z.1%}"


@dataclass(frozen=True)
class Saving:
    """The fall in cost against uncontrolled charging.

    `not_delivered` is what the site would save if cars still charged at once, each scaled down to the plan's energy.
    """

    shifted: float
    not_delivered: float
    not_delivered_kwh: float

    @property
    def total(self) -> float:
        return self.shifted + self.not_delivered


def saving(problem: Problem, plan: np.ndarray) -> Saving:
    before = problem.uncontrolled_kw
    before_kwh = delivered_kwh(problem, before)
    missing_kwh = before_kwh - delivered_kwh(problem, plan)
    share = np.divide(missing_kwh, before_kwh, out=np.zeros(len(before_kwh)), where=before_kwh > 0)
    load = load_kw(problem, before)
    missing_kw = problem.by_slot(problem.car_kw(before) * problem.to_cells(share))
    not_delivered = float(bill(problem, load) - bill(problem, load - missing_kw))
    total = float(figures(problem, before)["cost"] - figures(problem, plan)["cost"])
    return Saving(total - not_delivered, not_delivered, float(missing_kwh.sum()))
