"""One thread pool for the process. Results never depend on its size."""

import itertools
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_POOL = ThreadPoolExecutor(max(CORES - 1, 1), "evsched")


def on_all_cores(work: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
    """`work` on each item, in order. The caller works too, so a busy pool slows nobody to a halt."""
    tickets = itertools.count()
    outcomes: dict[int, Outcome] = {}

    def drain() -> None:
        while (number := next(tickets)) < len(items):
            outcomes[number] = work(items[number])

    helpers = [_POOL.submit(drain) for _ in range(min(CORES, len(items)) - 1)]
    drain()
    for helper in helpers:
        if not helper.cancel():
            helper.result()
    return [outcomes[number] for number in range(len(items))]


def beside(work: Callable[[], Outcome], other: Callable[[], Item]) -> tuple[Outcome, Item]:
    """`work` in the caller's thread, and meanwhile the `other` on a core that is free, or else afterwards."""
    if CORES == 1:
        return work(), other()
    helper = _POOL.submit(other)
    try:
        outcome = work()
    finally:
        unstarted = helper.cancel()
    return outcome, other() if unstarted else helper.result()
