"""What the tests of the exports share: awkward text, and runs that hold it."""

import csv
import io
from dataclasses import replace

import numpy as np

from evsched import load_scenario
from evsched.analysis.run import run_method, run_of
from evsched.model.build import build_problem
from evsched.solvers.front import Front
from evsched.solvers.scale import Scale
from tests.support.scenarios import scenario_of

AWKWARD_IDS = [
    *("=1+1", "<b>", "![x](y)", "007", "NA", "{=1+1}", "https://example.org/a?b=1", "mailto:a@example.org", "@SUM(1)"),
    *("bell\x07escape\x1b", "京A·12345", "سيارة", "../../up", "C:\\temp\\x", "<r>x</r>", "<r><t>&</r>", "_x0041_"),
    *('say "hi", twice', "</svg><script>alert(1)</script>", "1e5", "TRUE"),
]
CLOCK_CHANGES = [("2026-03-28 12:00", 23), ("2026-10-24 12:00", 25)]


def log_of(*stays, header=("id", "arrival", "departure", "energy_kwh")):
    text = io.StringIO()
    csv.writer(text).writerows([header, *stays])
    return text.getvalue()


def awkward_run(currency="<b>&{=1}"):
    """Users' text wherever a scenario takes it: ids, the site, the file's name, the currency and the notes."""
    site, header = "<img src=x>", ("id", "arrival", "departure", "energy_kwh", "site")
    stays = [(name, "2026-01-14 18:10", "2026-01-15 07:00", 10 + row, site) for row, name in enumerate(AWKWARD_IDS)]
    scenario = scenario_of({"tariff.currency": currency, "fleet.site": site}, sessions=log_of(*stays, header=header))
    fleet = scenario.settings.fleet.model_copy(update={"sessions": "/home/someone/<i>log.csv"})
    settings = scenario.settings.model_copy(update={"fleet": fleet})
    return run_method(replace(scenario, settings=settings, notes=("=1+1", "<script>x</script>\x07")), "exact")


def every_option_run():
    """All site options on, and a made-up plan in which each of their flows is known."""
    options = {"storage.capacity_kwh": 100, "v2g.share": 1, "chargers.min_kw": 1.38, "tariff.demand_charge": 0.3}
    scenario = load_scenario("workplace-solar", options | {"fleet.cars": 6})
    problem = build_problem(scenario)
    plan = problem.uncontrolled_kw.copy()
    plan[problem.offsets[1:] - 3] = -4
    plan[problem.cells :][[48, 49, 72]] = 40, 40, -40
    return run_of(scenario, problem, "exact", 0, Front([plan], Scale(np.zeros(3), np.ones(3))))
