"""In Chromium: from a start to the first result, and from a changed input or a click to the new load curve."""

import statistics
import tempfile
import time
from collections.abc import Callable

from playwright.sync_api import Page, sync_playwright

from benchmarks.measure import print_table
from tests.support.browser import CHROMIUM, FLAGS, PATIENCE_MS, serving, settle

CURVE = "[...document.querySelectorAll('.st-key-load .mark-line path')].map(path => path.getAttribute('d')).join()"


def until_new_curve_s(page: Page, act: Callable[[], object]) -> float:
    before, started = page.evaluate(CURVE), time.perf_counter()
    act()
    page.wait_for_function(f"before => ![before, ''].includes({CURVE})", arg=before)
    return time.perf_counter() - started


def responses(page: Page) -> list[list[str]]:
    def typed(label: str, value: int) -> Callable[[], object]:
        page.get_by_label(label, exact=True).fill(str(value))
        return lambda: page.keyboard.press("Enter")

    def dot(plan: int) -> Callable[[], object]:
        mark = page.get_by_test_id("stVegaLiteChart").nth(1).locator(f"path[aria-label*='Plan: {plan};']")
        return lambda: mark.dispatch_event("click")

    actions: dict[str, Callable[[int], Callable[[], object]]] = {
        "a changed input": lambda turn: typed("Cars", 110 - turn),
        "a click on the front": lambda turn: dot(10 + 9 * turn),
        "a changed, binding limit": lambda turn: typed("Site limit (kW)", 1120 + 5 * turn),
    }
    rows = []
    for name, action in actions.items():
        seconds = []
        for turn in range(9):
            settle(page)
            seconds.append(until_new_curve_s(page, action(turn)))
        rows.append([name, f"{statistics.median(seconds):.2f}", f"{max(seconds):.2f}"])
    return rows


def main() -> None:
    starts = []
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as cache:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.set_default_timeout(PATIENCE_MS)
        for name in ("first start, compiling", "later start", "later start"):
            page.goto("about:blank")
            started = time.perf_counter()
            with serving(env={"NUMBA_CACHE_DIR": cache}) as (address, _):
                listening = time.perf_counter()
                page.goto(address)
                page.wait_for_selector(".st-key-finding")
                sentence = time.perf_counter()
                page.wait_for_function(CURVE)
                starts.append(
                    [name, *(f"{moment - started:.1f}" for moment in (listening, sentence, time.perf_counter()))]
                )
                if len(starts) == 3:
                    rows = responses(page)
    print_table(["s from the command", "listening", "finding shown", "load curve drawn"], starts)
    print_table(["100 cars, s to the new load curve", "median of 9", "worst"], rows)


if __name__ == "__main__":
    main()
