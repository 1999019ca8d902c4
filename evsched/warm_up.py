"""Loading the libraries and the compiled solvers in the background, while a browser loads the dashboard."""

import gc
import sys
import threading
from functools import cache


@cache
def warming_up() -> threading.Thread:
    """Starts on the first call. Pages join it before they import anything, since imports that cross can deadlock."""
    # A thread takes the interpreter's lock back after every kernel or read, and by default waits 5 ms each time.
    sys.setswitchinterval(0.0005)
    thread = threading.Thread(target=_load, name="evsched-warm-up", daemon=True)
    thread.start()
    return thread


def _load() -> None:
    gc.disable()  # what is imported stays for good, so no collection need ever go through it
    try:
        import evsched.charts.load  # noqa: F401
        from evsched.api import load_scenario, optimize
        from evsched.solvers.kernel import needs_compiling

        if not needs_compiling():  # or else the page does it, and says so
            optimize(load_scenario("community", {"fleet.cars": 2}))
    finally:
        gc.freeze()
        gc.enable()
