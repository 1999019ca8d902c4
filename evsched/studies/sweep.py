"""One numeric input over several values, each on many random fleets."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
import pandas as pd

from evsched.analysis.headline import FIGURES, headline, saving
from evsched.analysis.picking import Pick
from evsched.analysis.run import run_method
from evsched.errors import InputError
from evsched.model import keys
from evsched.model.build import build_problem
from evsched.model.feasibility import shortfall_kwh
from evsched.model.objectives import load_kw
from evsched.model.scenario import Scenario
from evsched.solvers.genetic.variants import Variant, require_memory
from evsched.solvers.methods import find_method, unsupported
from evsched.solvers.watch import Watch
from evsched.studies.cases import Case, Outcome, nth_fleet, varied, with_random_fleets
from evsched.studies.report import Report, require_count, with_spread
from evsched.studies.runner import Runner
from evsched.studies.size import size_of, typical

FLEETS = 20
MOST_CASES = 100_000
SPREAD = (0.05, 0.95)
_BAND_PRICE = re.compile(r"tariff\.bands\.(\d+)\.price")
_SHOWN = ("peak_kw", "cost_per_car", "energy_kwh", "satisfaction")


@dataclass(frozen=True)
class Input:
    title: str
    value: float | None
    whole: bool = False
    low: float = -np.inf
    high: float = np.inf


@dataclass(frozen=True, eq=False)
class Sweep:
    """`results` has a row for each value, fleet and strategy: `uncontrolled`, and the picked `plan`."""

    title: str
    method: str
    plan_label: str
    currency: str
    results: pd.DataFrame
    notes: list[str]

    def spread(self, figure: str) -> pd.DataFrame:
        """For each value and strategy, the mean and the range that nine fleets in ten fall in."""
        groups = self.results.groupby(["value", "strategy"])[figure]
        low, high = (groups.quantile(share) for share in SPREAD)
        return pd.DataFrame({"mean": groups.mean(), "low": low, "high": high}).reset_index()

    def finding(self, figure: str) -> str:
        means = self.spread(figure).pivot(index="value", columns="strategy", values="mean").map(FIGURES[figure].text)
        ends = means.iloc[[0, -1] if len(means) > 1 else [0]]
        values = " to ".join(f"{value:,.10g}" for value in ends.index)
        goes, moves = ("goes from", "moves from") if len(ends) > 1 else ("is", "is")
        return (
            f"As “{self.title}” {goes} {values}, the mean of “{FIGURES[figure].title(self.currency)}” {moves} "
            f"{' to '.join(ends['plan'])} with the plan ({' to '.join(ends['uncontrolled'])} uncontrolled)."
        )

    def report(self) -> Report:
        columns = {name: (FIGURES[name].title(self.currency), FIGURES[name].pattern[3:-1]) for name in _SHOWN}
        columns["shifted_per_car"] = (f"Saved a car by shifting ({self.currency})", ",.2f")
        columns["not_delivered_per_car"] = ("by not delivering", ",.2f")
        columns["short_cars"] = ("Cars under minimum", ",.1f")
        tables = {}
        for strategy, title in (("plan", self.plan_label), ("uncontrolled", "Uncontrolled")):
            runs = self.results[self.results["strategy"] == strategy].dropna(axis="columns", how="all")
            tables[title] = pd.DataFrame(
                {self.title: f"{value:,.10g}"}
                | {label: with_spread(own[name], pattern) for name, (label, pattern) in columns.items() if name in own}
                for value, own in runs.groupby("value")
            )
        return Report([self.finding("peak_kw"), self.finding("cost_per_car")], tables, self.notes, self.results)


def numeric_inputs(scenario: Scenario) -> dict[str, Input]:
    """The keys that a sweep can vary in this scenario. A band's price is `tariff.bands.N.price`, counting from 1."""
    settings = with_random_fleets(scenario)[0].settings
    values, skipped = keys.flatten(settings), keys.unused_keys(settings) | {"fleet.seed"}
    found = {}
    for key, field in keys.all_fields().items():
        kinds = {field.annotation, *get_args(field.annotation)}
        if kinds & {int, float} and key not in skipped and ".reading." not in key:
            ends = {
                name: getattr(rule, name) for rule in field.metadata for name in ("ge", "le") if hasattr(rule, name)
            }
            low, high = ends.get("ge", -np.inf), ends.get("le", np.inf)
            found[key] = Input(field.title or key, values[key], int in kinds, low, high)
    for number, band in enumerate(() if "tariff.bands" in skipped else settings.tariff.bands, 1):
        found[f"tariff.bands.{number}.price"] = Input(f"Price {band.start}-{band.end}", band.price)
    return found


def suggested_range(scenario: Scenario, key: str) -> tuple[float, float]:
    """From half to one and a half times the present value, as far as the other settings allow."""
    given = numeric_inputs(scenario)[key]
    scenario = with_random_fleets(scenario)[0]
    if not given.value:  # off or unset, so the site's own size is the guide
        problem = build_problem(scenario)
        peak_kw = np.ceil(abs(load_kw(problem, problem.uncontrolled_kw)).max())
        if key == "site.limit_kw":
            return max(np.ceil(problem.idle_kw.max()), 0), peak_kw
        return 0, peak_kw // 2 if key in ("solar.installed_kw", "storage.capacity_kwh") else 1

    def farthest(shares: Sequence[float]) -> float:
        for share in shares:
            value = float(np.clip(float(f"{(given.value or 0) * share:.3g}"), given.low, given.high))
            value = round(value) if given.whole else value
            try:
                varied(scenario, _change(scenario, key, value))
            except InputError:
                continue
            return value
        return given.value or 0

    low, high = sorted([farthest((0.5, 0.75, 0.9)), farthest((1.5, 1.25, 1.1))])
    return low, high


def evenly(start: float, end: float, count: int, whole: bool) -> list[float]:
    values = np.linspace(start, end, count)
    return list(dict.fromkeys(round(value) if whole else float(f"{value:.10g}") for value in values))


def run_sweep(
    scenario: Scenario,
    runner: Runner,
    key: str,
    values: Sequence[float],
    fleets: int,
    method: str = "exact",
    pick: str = "balanced",
) -> Sweep:
    """Every value sees the same fleets, so that a difference is the input's doing and not the draw's."""
    label, search = find_method(method).label, find_method(method).search
    genetic = isinstance(search, Variant)
    title, values = _require_input(scenario, key, genetic).title, sorted(set(values))
    require_count("values", len(values), MOST_CASES)
    require_count("fleets", fleets, MOST_CASES // len(values))
    scenario, notes = with_random_fleets(scenario)
    changes = {value: _change(scenario, key, value) for value in values}
    sizes = []
    for change in changes.values():  # refuse now what would fail midway
        problem = build_problem(varied(scenario, change))
        if why := unsupported(problem, method):
            raise InputError(why)
        if genetic:
            require_memory(problem)
        sizes.append(size_of(problem, search))
    runs = [(value, number) for number in range(fleets) for value in values]
    cases = [
        Case(_sweep_case, scenario, changes[value] | nth_fleet(scenario, number), (method, Pick(pick).name))
        for value, number in runs
    ]
    rows = [
        {"value": value, "fleet": number, "strategy": strategy} | figures
        for (value, number), found in zip(runs, runner(cases, typical(sizes)), strict=True)
        for strategy, figures in found.items()
    ]
    notes.append(
        f"Figures are the mean ± the standard deviation over {fleets:,} random fleet(s), the same for each value."
    )
    return Sweep(title, method, f"{label}, {pick}", scenario.settings.tariff.currency, pd.DataFrame(rows), notes)


def _sweep_case(scenario: Scenario, watch: Watch, method: str, pick: str) -> Outcome:
    try:
        run = run_method(scenario, method, 0, watch)
    except InputError as error:
        raise InputError(f"The random fleet with fleet.seed = {scenario.settings.fleet.seed} fails. {error}") from None
    problem, plan = run.problem, run.plan(Pick(pick).on(run))
    saved = saving(problem, plan)
    more = {
        "shifted_per_car": saved.shifted / len(problem.cars),
        "not_delivered_per_car": saved.not_delivered / len(problem.cars),
        "short_cars": int((shortfall_kwh(problem, plan) > 0).sum()),
    }
    return {"plan": headline(problem, plan) | more, "uncontrolled": headline(problem, problem.uncontrolled_kw)}


def _require_input(scenario: Scenario, key: str, genetic: bool) -> Input:
    inputs = numeric_inputs(scenario)
    if key not in inputs:
        if key not in keys.all_fields() and not _BAND_PRICE.fullmatch(key):
            keys.nest({key: None})  # raises, with the nearest known key
        raise InputError(f"{key} is not a number that this scenario uses. Vary one of: {', '.join(inputs)}.")
    if key.startswith("algorithm.") and not genetic:
        raise InputError(f"{key} matters to genetic methods only. Choose one as the method, such as nsga2-improved.")
    return inputs[key]


def _change(scenario: Scenario, key: str, value: float) -> dict[str, Any]:
    if not (match := _BAND_PRICE.fullmatch(key)):
        return {key: value}
    bands = keys.flatten(scenario.settings)["tariff.bands"]
    bands[int(match[1]) - 1]["price"] = value
    return {"tariff.bands": bands}
