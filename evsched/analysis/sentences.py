"""What a plan does, in the words that every page, command and report uses."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from evsched.analysis.headline import headline, relative_change, saving
from evsched.analysis.run import Run
from evsched.model.feasibility import overload_kw, shortfall_kwh
from evsched.model.objectives import FULL_WITHIN_KWH
from evsched.model.problem import Problem
from evsched.solvers.site.qp import Programme
from evsched.words import counted


def finding(problem: Problem, plan: np.ndarray) -> str:
    """What the plan does, in one sentence."""
    now, before = headline(problem, plan), headline(problem, problem.uncontrolled_kw)
    peak = _moves("the peak", now["peak_kw"], before["peak_kw"], ",.0f", "kW")
    bill = _moves(
        "the bill", now["cost_per_car"], before["cost_per_car"], ",.2f", f"{problem.settings.tariff.currency} a car"
    )
    share = now["energy_kwh"] / before["energy_kwh"] if before["energy_kwh"] > 1e-6 else 1
    energy = "as much energy" if share > 0.9995 else f"{share:z.1%} as much energy"
    return f"Against charging at once, this plan {peak}, {bill}, and delivers {energy}."


def warnings(problem: Problem, plan: np.ndarray) -> Iterator[str]:
    """What a reader who stops after the first lines must still know."""
    over_kw, short_kwh = overload_kw(problem, plan), shortfall_kwh(problem, plan)
    if over_kw.any():
        hours = (over_kw > 0).sum() * problem.step_h
        yield f"The load is over the site limit for {hours:g} h, by up to {over_kw.max():,.1f} kW."
    if short_kwh.any():
        yield (
            f"{counted((short_kwh > 0).sum(), 'car misses', 'cars miss')} a minimum that the stay would allow, "
            f"by {short_kwh.sum():,.1f} kWh in all."
        )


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
    if avoidable := (shortfall_kwh(problem, plan) > 0).sum():
        sentence += f" Minimums missed though within reach: {avoidable:,}."
    if unreachable := (problem.cars.need_kwh > problem.reach_kwh + FULL_WITHIN_KWH).sum():
        sentence += f" For {unreachable:,}, even the minimum is out of reach."
    return sentence


def next_step_sentence(run: Run, label: int) -> str:
    """What one more point (0.01) of satisfaction costs, read off blends of the front's plans."""
    variance, cost, unhappiness = (run.objectives - run.objectives[label]).T
    if unhappiness.min() > -0.01:
        return "No plan on this front has a full point more satisfaction."
    cars, currency = len(run.problem.cars), run.problem.settings.tariff.currency
    # It keeps the load as flat if it can, and else gives up as little flatness as possible.
    flattest = _least_blend(variance, [unhappiness], [-0.01])
    blend = _least_blend(cost, [unhappiness, variance], [-0.01, max(flattest @ variance, 0)])
    extra = max(blend @ cost, 0) / cars
    price = f"about {extra:,.2f} {currency} a car" if extra >= 0.005 else "no money"
    rise = relative_change(run.objectives[label, 0] + blend @ variance, run.objectives[label, 0])
    flatness = f", and up to {rise:.1%} more load variance" if rise >= 0.0005 else ", with the load as flat"
    return f"One more point of satisfaction costs {price}{flatness}."


def _least_blend(values: np.ndarray, rows: list[np.ndarray], at_most: list[float]) -> np.ndarray:
    """The shares of the plans that give the least of `values` within the bounds, which some blend must meet."""
    programme = Programme()
    shares = programme.variables(len(values), 0, 1, values)
    programme.equal(np.ones(1), (0, shares, 1))
    for row, bound in zip(rows, at_most, strict=True):
        size = np.abs(row).max() or 1
        programme.at_most(np.array([bound / size + 1e-8]), (0, shares, row / size))
    found = programme.solve(np.abs(values).max() or 1)
    assert found is not None
    return found.values


def _moves(what: str, value: float, before: float, pattern: str, unit: str) -> str:
    old, new = format(before, "z" + pattern), format(value, "z" + pattern)
    if old == new:
        return f"keeps {what} at {new} {unit}"
    return f"{'cuts' if value < before else 'raises'} {what} from {old} to {new} {unit}"
