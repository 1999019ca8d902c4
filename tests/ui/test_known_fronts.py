from threading import Event

import evsched
from evsched.bundle_root import DATA
from evsched.model.build import build_problem
from evsched.solvers.watch import Watch
from evsched.ui import known_fronts
from evsched.ui.known_fronts import find_front, known_front


def found(changes, watch=None):
    scenario = evsched.load_scenario("community", {"fleet.cars": 4} | changes)
    return find_front(scenario, build_problem(scenario), watch or Watch())


def test_a_front_is_found_once_and_keeps_each_visitors_own_parameters():
    first, second = found({"fleet.seed": 901}), found({"fleet.seed": 901, "algorithm.generations": 7})
    assert second.front is first.front
    assert [run.scenario.settings.algorithm.generations for run in (first, second)] == [300, 7]
    assert not found({"fleet.seed": 902}).table.equals(first.table)


def test_neither_a_stopped_front_nor_one_from_a_file_is_kept():
    stop = Event()
    stop.set()
    assert known_front(found({"fleet.seed": 903}, Watch(stop=stop)).scenario) is None
    assert known_front(found({"tariff.prices": str(DATA / "templates" / "prices.csv")}).scenario) is None


def test_the_oldest_fronts_make_room():
    runs = [found({"fleet.cars": 400, "fleet.seed": seed}) for seed in range(8)]
    assert sum(plan.nbytes for run in runs for plan in run.front.plans) > known_fronts._MOST_BYTES
    assert [known_front(run.scenario) is not None for run in (runs[0], runs[-1])] == [False, True]
