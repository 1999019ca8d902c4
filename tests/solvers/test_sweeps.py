"""What keeps a front quick at any size, by counts of sweeps and not by the clock, and that it costs no quality."""

import numpy as np
import pytest

import evsched
from benchmarks.exact import scaled_up
from benchmarks.site import with_everything
from evsched.analysis.run import run_method
from evsched.model.objectives import figures, to_minimise
from evsched.solvers.exact import relaxation, rounding
from evsched.solvers.exact.extremes import extreme_weights, find_extremes
from evsched.solvers.exact.weighted import GAP, Optimiser
from evsched.solvers.site.measure import holds, measure
from evsched.solvers.sweeps.prices import views
from tests.support.fronts import as_certified, assert_certificates_hold
from tests.support.judge import Judge
from tests.support.scenarios import build_problem

NIGHT = {"fleet.cars": 400, "site.peak_kw": 3400, "site.valley_kw": 1700}


@pytest.fixture
def only_sweeps(monkeypatch):
    monkeypatch.setattr(relaxation, "minimise", lambda *_: pytest.fail("The sweeps gave up."))


def optimiser_of(preset, changes):
    return Optimiser(build_problem(evsched.load_scenario(preset, changes)))


def extremes_by_piqp(optimiser):
    problem = optimiser.problem
    plans = [Judge(problem).best(extreme_weights(objective, optimiser.size)) for objective in range(3)]
    return to_minimise(figures(problem, np.array(plans)))


@pytest.mark.parametrize(
    ("preset", "changes"), [("community", {}), ("community", {"fleet.cars": 20, "fleet.seed": 3}), ("overnight", NIGHT)]
)
def test_sweeps_alone_break_the_ties_of_all_three_optima(preset, changes, only_sweeps):
    optimiser = optimiser_of(preset, changes)
    extremes = find_extremes(optimiser)
    ours = np.array([optimum.objectives for optimum in extremes.optima])
    assert (np.abs(ours - extremes_by_piqp(optimiser)) <= 1e-3 * extremes.scale.span).all()


@pytest.mark.parametrize("circuit_a", [50, 63, 125])
def test_behind_fuses_the_cheapest_plan_is_as_satisfying_as_its_cost_allows(circuit_a):
    circuits = [{"name": f"Row {row}", "limit_a": circuit_a} for row in range(5)]
    changes = {"fleet.cars": 100, "site.peak_kw": 100, "site.limit_a": 250, "circuits": circuits}
    optimiser = optimiser_of("garage", changes)
    extremes = find_extremes(optimiser)
    theirs = optimiser.solve(extremes.optima[1].weights, tolerance=1e-8)
    assert (np.abs(extremes.optima[1].objectives - theirs.objectives) <= 0.01 * extremes.scale.span).all()


@pytest.mark.parametrize(
    "scenario",
    [
        lambda: with_everything(700),
        lambda: evsched.load_scenario("overnight", NIGHT | {"v2g.share": 0.5, "tariff.demand_charge": 1.5}),
    ],
)
def test_a_large_sites_rough_optima_are_near_those_of_interior_points(scenario):
    optimiser = Optimiser(build_problem(scenario()))
    assert optimiser.planner.only_roughly
    extremes = find_extremes(optimiser)
    for objective, ours in enumerate(extremes.optima):
        worse_by = (ours.objectives - optimiser.solve(ours.weights, tolerance=1e-8).objectives) / extremes.scale.span
        assert worse_by[objective] <= 3e-3  # about what rounding loses either way
        assert worse_by.max() <= 0.03


@pytest.mark.parametrize("seed", range(2))
def test_two_way_cars_that_could_get_ahead_of_charging_at_once_settle_on_their_cap(seed, only_sweeps):
    optimiser = optimiser_of("overnight", NIGHT | {"v2g.share": 1, "v2g.efficiency": 1, "fleet.seed": seed})
    problem, weights = optimiser.problem, np.array([0.1, 0.1, 0.8]) / optimiser.size
    ours = optimiser.solve(weights, optimiser.cold_start())
    assert ours.gap <= 10 * GAP
    assert weights @ (as_certified(problem, ours.plan) - as_certified(problem, Judge(problem).best(weights))) <= (
        ours.gap + 1e-6
    )


@pytest.mark.parametrize("cars", [300, 3000])
def test_a_storage_that_grows_with_the_fleet_needs_no_more_sweeps(cars):
    storage = {"storage.capacity_kwh": 4 * cars, "storage.power_kw": 1.5 * cars, "storage.efficiency": 1}
    optimiser = Optimiser(build_problem(scaled_up(cars, changes=storage | {"tariff.demand_charge": 1.5})))
    planner = optimiser.planner
    aim = planner.slopes.aim(1 / optimiser.size, GAP)
    (descent,) = planner.sweeper.descend(planner.open, [aim], optimiser.cold_start().stacked(), 32, convex=True)
    assert descent.value - descent.bound <= GAP


@pytest.mark.parametrize("changes", [{"site.limit_kw": 3400}, {"site.limit_kw": 3400, "v2g.share": 0.5}])
def test_a_fleet_that_is_rounded_in_groups_holds_its_limit_and_loses_next_to_nothing(changes, monkeypatch):
    optimiser = Optimiser(build_problem(scaled_up(300, changes=changes | {"chargers.min_kw": 4.14})))
    planner, weights = optimiser.planner, 1 / optimiser.size
    stored_kw = planner.site.batteries.stored(planner.solve(planner.slopes.aim(weights, GAP)).measured.plan)
    whole = rounding.round_plan(planner.site, stored_kw)
    monkeypatch.setattr(rounding, "_GROUP", 70)
    grouped = rounding.round_plan(planner.site, stored_kw)
    assert (grouped != whole).any()
    assert holds(planner.site, grouped)
    assert planner.site.batteries.missing(grouped).sum() <= 1e-3 * planner.site.batteries.low_kw.sum()
    assert weights @ (measure(planner.site, grouped).aims - measure(planner.site, whole).aims) <= 2e-3


@pytest.mark.parametrize(("limit_kw", "seed"), [(900, 0), (960, 2), (1000, 3)])
def test_the_cells_that_a_low_limit_forces_rule_out_no_better_plan(limit_kw, seed):
    run = run_method(evsched.load_scenario("community", {"site.limit_kw": limit_kw, "fleet.seed": seed}), "exact")
    anchored = Optimiser(run.problem).anchored
    assert (anchored.within.lowest_kw == anchored.within.highest_kw).mean() > 0.1
    assert assert_certificates_hold(run, anchored.low_kwh, every=20) > 0


def test_a_start_with_prices_beyond_their_range_still_gives_a_true_bound():
    optimiser = optimiser_of("overnight", {"fleet.cars": 30, "v2g.share": 1, "v2g.efficiency": 1})
    planner, start = optimiser.planner, optimiser.cold_start()
    aim = planner.slopes.aim(np.array([0.1, 0.1, 0.8]) / optimiser.size, GAP)
    views(planner.site, start.prices).wait[:] = 3  # as an optimum's are, once its weights are scaled
    (descent,) = planner.sweeper.descend(planner.open, [aim], start.stacked(), 8, convex=True)
    assert views(planner.site, start.prices).wait.max() <= 1
    assert descent.bound <= planner.by_interior_points(aim._replace(tolerance=1e-8)).value + 1e-8
