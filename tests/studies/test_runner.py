import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from evsched import load_scenario
from evsched.errors import InputError
from evsched.solvers.threads import CORES
from evsched.solvers.watch import Watch
from evsched.studies import runner as runner_module
from evsched.studies.cases import Case, case_keys, digest_of, nth_fleet
from evsched.studies.pools import local_processes
from evsched.studies.runner import Pool, Runner, StoppedError, TooLargeError
from evsched.studies.size import Size
from evsched.studies.sweep import run_sweep
from tests.support.scenarios import scenario_of

SMALL = Size(1, 1e3)
LOG = "id,arrival,departure,energy_kwh\na,2026-01-14 18:00,2026-01-15 07:00,{}"


def cars_times(scenario, watch, factor):
    return {"value": scenario.settings.fleet.cars * factor}


def cases_of(count, work=cars_times):
    scenario = scenario_of()
    return [Case(work, scenario, {"fleet.cars": cars}, (2,)) for cars in range(1, count + 1)]


@pytest.mark.parametrize("elsewhere", [False, True])
def test_outcomes_come_in_order_and_progress_counts_them(elsewhere):
    steps = []
    with ThreadPoolExecutor(3) as executor:
        runner = Runner(Watch(steps.append), pool=Pool(executor, 3, local=False) if elsewhere else None)
        assert runner(cases_of(30), SMALL) == [{"value": 2 * cars} for cars in range(1, 31)]
    assert (steps[0].done, steps[-1].done, steps[-1].total) == (0, 30, 30)


def test_a_stopped_study_keeps_its_finished_cases_and_runs_only_the_rest():
    ran, store, stop = [], {}, threading.Event()

    def counted(scenario, watch, factor):
        ran.append(scenario.settings.fleet.cars)
        return cars_times(scenario, watch, factor)

    cases = cases_of(500, counted)
    with pytest.raises(StoppedError, match=r"Stopped after \d+ of 500"):
        Runner(Watch(lambda step: step.done >= 10 and stop.set(), stop), store)(cases, SMALL)
    finished = {outcome["value"] // 2 for outcome in store.values()}
    assert 10 <= len(finished) < 500
    ran.clear()
    assert Runner(store=store)(cases, SMALL) == [{"value": 2 * cars} for cars in range(1, 501)]
    assert sorted(ran) == sorted(set(range(1, 501)) - finished)


def test_a_case_that_a_stop_cuts_short_is_not_kept():
    outer, store = Watch(), {}

    def endless(scenario, watch, factor):
        outer.stop.set()
        return {"cut_short": watch.stop.wait(30)}

    with pytest.raises(StoppedError):
        Runner(outer, store)(cases_of(2, endless), SMALL)
    assert store == {}


def test_any_other_input_gives_another_key(monkeypatch):
    def other_work(scenario, watch, factor): ...

    logged = scenario_of(sessions=LOG.format(10))
    cases = [
        Case(cars_times, logged, {}, (1,)),
        Case(cars_times, scenario_of(sessions=LOG.format(11)), {}, (1,)),  # the same name, with other content
        Case(cars_times, scenario_of({"fleet.max_kw": 11}, sessions=LOG.format(10)), {}, (1,)),
        Case(cars_times, logged, {"site.limit_kw": 5}, (1,)),
        Case(cars_times, logged, {}, (2,)),
        Case(other_work, logged, {}, (1,)),
    ]
    names = case_keys(cases)
    assert len(set(names)) == len(cases)
    assert case_keys([Case(cars_times, scenario_of(sessions=LOG.format(10)), {}, (1,))]) == names[:1]
    monkeypatch.setattr("evsched.studies.cases.code_digest", lambda: digest_of("another release"))
    assert not set(case_keys(cases)) & set(names)


def test_a_runner_refuses_too_much_work_and_runs_large_cases_one_at_a_time():
    for most in (Size(10, 1e9), Size(100, 500)):
        with pytest.raises(TooLargeError, match=r"2\.0 times.*command line"):
            Runner(most=most)(cases_of(20), SMALL)
    running, most = set(), []

    def slow(scenario, watch, factor):
        running.add(scenario)
        time.sleep(0.02)
        most.append(len(running))
        running.remove(scenario)
        return {}

    Runner(at_once_bytes=1500)(cases_of(6, slow), SMALL)
    assert max(most) == 1


def test_the_first_fleet_is_the_scenarios_own():
    assert nth_fleet(scenario_of({"fleet.seed": 2**31 - 1}), 0) == {"fleet.seed": 2**31 - 1}
    assert nth_fleet(scenario_of({"fleet.seed": 2**31 - 1}), 1) == {"fleet.seed": 0}


@pytest.mark.skipif(CORES == 1, reason="one core needs no processes")
def test_a_long_study_moves_to_a_process_a_core_with_the_same_results(monkeypatch):
    monkeypatch.setattr(runner_module, "_TRIAL_S", 0)
    monkeypatch.setattr(runner_module, "_WORTH_PROCESSES_S", 1e-9)
    scenario, arguments = load_scenario("community"), ("fleet.cars", [5, 10], CORES + 10)
    with local_processes() as pool:
        sent, submit = [], pool.executor.submit
        monkeypatch.setattr(pool.executor, "submit", lambda *batch: sent.extend(batch[1]) or submit(*batch))
        found = run_sweep(scenario, Runner(pool=pool), *arguments)
        assert submit(os.getpid).result() != os.getpid()
    assert len(sent) > 10
    assert found.results.equals(run_sweep(scenario, Runner(), *arguments).results)


@pytest.mark.skipif(CORES == 1, reason="one core needs no processes")
def test_a_worker_process_that_dies_is_a_clear_message():
    with pytest.raises(InputError, match="worker process ended"), local_processes() as pool:
        pool.executor.submit(os._exit, 1).result()
