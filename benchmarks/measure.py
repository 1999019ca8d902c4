"""What the benchmarks share: timing, peak memory and the table."""

import multiprocessing
import statistics
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import psutil

COMMUNITY = Path(__file__).parents[1] / "tests" / "cases" / "community"


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The median time in seconds, and the last outcome."""
    seconds, outcome = [], None
    for _ in range(repeats):
        outcome = None
        started = time.perf_counter()
        outcome = work()
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds), outcome


def alone(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """The outcome of `work` in a new process, and that whole process's peak memory in MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, work, arguments).result()


def _with_peak(work: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, float]:
    outcome = work(*arguments)
    if sys.platform == "linux":  # getrusage would carry over the parent's peak
        return outcome, int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1.024e-3
    memory = psutil.Process().memory_info()
    return outcome, getattr(memory, "peak_wset", memory.rss) / 1e6


def print_table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
