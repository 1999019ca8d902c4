"""Orderly EV charging: trade a flat load, a low bill and satisfied drivers.

The names in `__all__` are public. The subpackages are internal, and may change in any release.
"""

from typing import TYPE_CHECKING, Any

from evsched.errors import InputError

if TYPE_CHECKING:
    from evsched.api import Result, Scenario, load_result, load_scenario, optimize

__version__ = "0.1.0"
__all__ = ["InputError", "Result", "Scenario", "load_result", "load_scenario", "optimize"]


def __getattr__(name: str) -> Any:
    # The numerical libraries take a second to import, which `evsched --help` and the launcher need not wait for.
    if name in __all__:
        from evsched import api

        return getattr(api, name)
    raise AttributeError(f"module 'evsched' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
