"""Work beside other work, on one pool."""

import threading

import pytest

from evsched.solvers import threads


@pytest.mark.parametrize("cores", [1, 2])
def test_the_first_work_stays_in_the_callers_thread(cores, monkeypatch):
    monkeypatch.setattr(threads, "CORES", cores)
    assert threads.beside(threading.get_ident, lambda: "other") == (threading.get_ident(), "other")


def test_a_busy_pool_holds_nobody_up(monkeypatch):
    monkeypatch.setattr(threads, "CORES", 2)
    release = threading.Event()
    waiting = [threads._POOL.submit(release.wait, 60) for _ in range(threads._POOL._max_workers)]
    try:
        assert threads.beside(lambda: 1, threading.get_ident) == (1, threading.get_ident())
    finally:
        release.set()
    assert all(job.result() for job in waiting)


@pytest.mark.parametrize("works", [(lambda: 1 / 0, lambda: 1), (lambda: 1, lambda: 1 / 0)])
def test_an_error_in_either_reaches_the_caller(works):
    with pytest.raises(ZeroDivisionError):
        threads.beside(*works)
