"""Every method on random scenarios, degenerate ones and site options included, before independent judges.

`EVSCHED_SEEDS=300` tries that many scenarios in each test.
"""

import os

import highspy
import numpy as np
import pytest

from evsched.analysis.picking import Pick
from evsched.analysis.run import run_method
from evsched.model.build import build_problem
from evsched.model.objectives import load_kw, site_cost
from evsched.solvers.exact.weighted import Optimiser
from evsched.solvers.methods import METHODS
from tests.support.fronts import as_certified, assert_certificates_hold, assert_plans_hold
from tests.support.judge import Judge
from tests.support.scenarios import random_scenario, revise
from tests.support.sites import OPTIONS, audit, random_site

SEEDS = range(int(os.environ.get("EVSCHED_SEEDS", 24)))
FREE = [{"from": "00:00", "to": "24:00", "price": 0}]
DEGENERATE = [
    {},
    {},
    {"tariff.bands": FREE},
    {"tariff.bands": [FREE[0] | {"price": 0.3}]},
    {"site.shape": "business_summer", "site.peak_kw": 50_000, "site.limit_kw": None},
    {"site.shape": "business_summer", "site.peak_kw": 50_000, "site.limit_kw": 50_014},
    {"fleet.fill_up": True},
    {"site.limit_kw": 0},
    {"fleet.soc_arrival_min": 1.0, "fleet.soc_arrival_max": 1.0},
]
LOSSLESS = {"fleet.efficiency": 1, "v2g.efficiency": 1, "v2g.soc_floor": 0, "storage.efficiency": 1}


def any_scenario(seed):
    """A quarter are bare days, a quarter have one option, and a quarter have batteries that keep the problem convex."""
    kind, rng = seed % 4, np.random.default_rng([seed, 12])
    options = [[OPTIONS[seed // 4 % len(OPTIONS)]], None, [name for name in OPTIONS[:-1] if rng.random() < 0.6]]
    scenario = random_site(seed, options[kind - 1], 10) if kind else random_scenario(seed, 10)
    return revise(scenario, DEGENERATE[rng.integers(len(DEGENERATE))] | (LOSSLESS if kind == 3 else {}))


# In 58, the cost's range is within the constraints' slack. In 95 and 475, the limit leaves next to no room.
@pytest.mark.parametrize("seed", sorted({*SEEDS, 58, 95, 475}))
def test_every_method_gives_feasible_undominated_plans_and_no_plan_beats_a_certificate(seed):
    scenario = any_scenario(seed)
    runs = {method: run_method(scenario, method, seed) for method in METHODS}
    problem = runs["exact"].problem
    low_kwh = Optimiser(problem).anchored.low_kwh
    for run in runs.values():
        assert_plans_hold(run, low_kwh)
    if "gap" in runs["exact"].table:
        assert low_kwh.sum() == pytest.approx(Judge(problem, 0 * low_kwh).most_served_kwh(), abs=2e-3)
    rivals = [plan for method, run in runs.items() if method != "uncontrolled" for plan in run.front.plans]
    assert_certificates_hold(runs["exact"], low_kwh, rivals, every=20)


@pytest.mark.parametrize("seed", range(3, 24, 4))
def test_the_judge_finds_our_optimum_where_the_problem_is_convex(seed):
    changes = LOSSLESS | {"site.limit_kw": None, "tariff.feed_in_price": None, "tariff.bands": [FREE[0] | {"price": 1}]}
    optimiser = Optimiser(build_problem(revise(random_site(seed, OPTIONS[:3] + OPTIONS[4:5], 10), changes)))
    problem, weights = optimiser.problem, 1 / optimiser.size
    ours, theirs = optimiser.solve(weights, tolerance=1e-7).plan, Judge(problem).best(weights)
    assert weights @ as_certified(problem, ours) == pytest.approx(weights @ as_certified(problem, theirs), 1e-8, 1e-5)


def small_site(seed):
    """3 to 6 cars by the hour. Every other site has a minimum power, and a limit, if any, covers the minimums."""
    rng = np.random.default_rng([seed, 3])
    options = [name for name in OPTIONS if rng.random() < 0.4 or (name == "minimum" and seed % 2)]
    changes = {"fleet.cars": 3 + seed // 2 % 4, "horizon.step_minutes": 60, "fleet.soc_arrival_max": 0.4}
    scenario = revise(random_site(seed, options, 6), changes)
    problem = build_problem(scenario)
    if problem.limit_kw is None:
        return scenario
    low_kw, high_kw = max(problem.idle_kw.max(), 0), max(load_kw(problem, problem.uncontrolled_kw).max(), 0)
    for share in (rng.uniform(0.2, 0.7), 0.85):
        limited = revise(scenario, {"site.limit_kw": float(low_kw + share * (high_kw - low_kw))})
        if Judge(build_problem(limited), whole=True).cheapest(10)[0] is not None:
            return limited
    return revise(scenario, {"site.limit_kw": None})


@pytest.mark.parametrize("seed", sorted({*SEEDS, 88, 90}))  # the hardest of many, with storage and two-way cars
def test_on_a_small_site_the_cheapest_plan_is_within_2_percent_of_the_mixed_integer_optimum(seed):
    run = run_method(small_site(seed), "exact")
    problem, plan = run.problem, run.plan(Pick("cheapest").on(run))
    theirs, bound = Judge(problem, whole=True).cheapest(10)
    value = problem.high_kwh.sum() * np.abs(problem.price).mean()
    assert not audit(problem, plan)[1].any()
    assert (
        bound - 1e-3 * (value + abs(bound))
        <= site_cost(problem, plan)
        <= site_cost(problem, theirs) + 0.02 * value + 1e-6
    )


def test_a_search_that_ends_far_from_its_bound_gets_a_second_try(monkeypatch):
    def cheapest(*tries):
        monkeypatch.setattr("evsched.solvers.site.switches._TRIES", tries)
        optimiser = Optimiser(problem)
        return optimiser.solve(np.array([0, 1, 0]) / optimiser.size, search=True).objectives[1]

    problem, no_time, enough = build_problem(small_site(88)), (1, 200, 0.0), (1, 2000, 60.0)
    assert cheapest(no_time, enough) == pytest.approx(cheapest(enough), rel=1e-3)
    assert cheapest(no_time, enough) < cheapest(no_time) - 1e-3


def test_the_search_works_after_a_users_own_run_of_highs():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 2)
    highs.addVar(0, 1)
    highs.run()
    problem = build_problem(small_site(9))  # only the search serves its minimums
    assert Optimiser(problem).anchored.low_kwh == pytest.approx(problem.low_kwh)
