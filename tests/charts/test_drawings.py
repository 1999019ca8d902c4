import numpy as np
import pytest

import evsched
from evsched.analysis.run import run_method
from evsched.charts.clouds import PAIRS, run_cloud
from evsched.charts.front_2d import front_chart
from evsched.charts.load import load_chart
from evsched.model.build import build_problem
from evsched.model.objectives import load_kw


def problem_with(changes):
    return build_problem(evsched.load_scenario("community", {"fleet.cars": 5} | changes))


def test_another_fleet_changes_the_tables_and_not_the_layers():
    drawn = []
    for cars in (5, 9):
        run = run_method(evsched.load_scenario("community", {"fleet.cars": cars}), "exact")
        load, cloud = load_chart(run.problem, run.plan(3), 100), run_cloud(run)
        front = front_chart(run.problem, [cloud], PAIRS[0], 100, picked=cloud.points[3])
        curves = load.spec()["datasets"]["curves"].to_pandas().groupby("name")["value"]
        assert curves.get_group("This plan")[:-1].to_numpy() == pytest.approx(load_kw(run.problem, run.plan(3)))
        assert front.tables["picked"]["cost_per_car"] == pytest.approx([run.table["cost"][3] / cars])
        drawn.append(load.layers + front.layers)
    assert all(first is second for first, second in zip(*drawn, strict=True))


def test_the_same_instant_in_another_zone_gets_its_own_clock_times():
    london = problem_with({"horizon.timezone": "Europe/London", "horizon.start": "2026-01-14 12:00"})
    oslo = problem_with({"horizon.timezone": "Europe/Oslo", "horizon.start": "2026-01-14 13:00"})
    assert london.clock.start == oslo.clock.start
    axes = [load_chart(problem, None, 100).layers[0]["encoding"]["x"]["axis"] for problem in (london, oslo)]
    assert '"360": "18:00"' in axes[0]["labelExpr"]
    assert '"300": "18:00"' in axes[1]["labelExpr"]


@pytest.mark.parametrize(("limit_kw", "drawn"), [(1000.0, True), (1e6, False)])
def test_a_limit_is_drawn_unless_it_would_squash_the_curves(limit_kw, drawn):
    tables = load_chart(problem_with({"site.limit_kw": limit_kw}), None, 100).tables
    assert ("limit" in tables) == drawn
    assert (np.max(tables["extent"]["value"]) > limit_kw) == drawn
