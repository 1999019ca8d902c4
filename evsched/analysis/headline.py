"""A plan against uncontrolled charging: the figures and sentences that every page, table and report shows."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from evsched.analysis.run import Run
from evsched.model.feasibility import shortfall_kwh
from evsched.model.objectives import bill, delivered_kwh, figures, load_kw
from evsched.model.problem import Problem
from evsched.words import counted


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


def finding(problem: Problem, plan: np.ndarray) -> str:
    """What the plan does, in one sentence."""
    now, before = headline(problem, plan), headline(problem, problem.uncontrolled_kw)
    peak = _moves("the peak", now["peak_kw"], before["peak_kw"], ",.0f", "kW")
    bill = _moves(
        "the bill", now["cost_per_car"], before["cost_per_car"], ",.2f", f"{problem.settings.tariff.currency} a car"
    )
    share = now["energy_kwh"] / before["energy_kwh"] if before["energy_kwh"] > 1e-6 else 1
    energy = "just as much energy" if share > 0.9995 else f"{share:z.1%} as much energy"
    return f"Against charging at once, this plan {peak}, {bill}, and delivers {energy}."


def saving_sentence(problem: Problem, plan: np.ndarray) -> str:
    found, cars, currency = saving(problem, plan), len(problem.cars), problem.settings.tariff.currency
    storage = " by cars and storage" if problem.settings.storage.on else ""
    return (
        f"The saving a car is {found.shifted / cars:z,.2f} {currency} from energy shifted{storage} and "
        f"{found.not_delivered / cars:z,.2f} from energy not delivered ({found.not_delivered_kwh / cars:z,.1f} kWh)."
    )


def short_sentence(problem: Problem, plan: np.ndarray, short: pd.DataFrame) -> str:
    """`short` is from `short_cars`. A minimum that no plan could reach is told apart from one that this plan misses."""
    sentence = f"{counted(len(short), 'car gets', 'cars get')} less than wanted, out of {len(problem.cars):,}."
    below, avoidable = int(short["below_minimum"].sum()), int((shortfall_kwh(problem, plan) > 0).sum())
    if avoidable:
        sentence += f" Minimums missed though within reach: {avoidable:,}."
    if below > avoidable:
        sentence += f" For {below - avoidable:,}, even the minimum is out of reach."
    return sentence


def next_step_sentence(run: Run, label: int) -> str:
    """What one more point (0.01) of satisfaction costs, read off blends of the front's plans."""
    from scipy.optimize import linprog  # slow to import, and the last thing that the first page needs

    variance, cost, unhappiness = (run.objectives - run.objectives[label]).T
    if unhappiness.min() > -0.01:
        return "No plan on this front has a full point more satisfaction."
    cars, currency = len(run.problem.cars), run.problem.settings.tariff.currency
    rows = np.array([unhappiness, variance / (np.abs(variance).max() or 1)])
    whole = {"A_eq": np.ones((1, len(cost))), "b_eq": [1]}
    blend = linprog(cost, A_ub=rows, b_ub=[-0.01, 0], **whole)
    if not blend.success:  # it cannot be had with as flat a load, so give up the least flatness
        blend = linprog(rows[1], A_ub=rows[:1], b_ub=[-0.01], **whole)
    extra = max(blend.x @ cost, 0) / cars
    price = f"about {extra:,.2f} {currency} a car" if extra >= 0.005 else "no money"
    rise = relative_change(run.objectives[label, 0] + blend.x @ variance, run.objectives[label, 0])
    flatness = f", and up to {rise:.1%} more load variance" if rise >= 0.0005 else ", with the load as flat"
    return f"One more point of satisfaction costs {price}{flatness}."


def _moves(what: str, value: float, before: float, pattern: str, unit: str) -> str:
    old, new = format(before, "z" + pattern), format(value, "z" + pattern)
    if old == new:
        return f"keeps {what} at {new} {unit}"
    return f"{'cuts' if value < before else 'raises'} {what} from {old} to {new} {unit}"
