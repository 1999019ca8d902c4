"""How hot loops are compiled."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Fast maths lets sums use vector instructions, and assumes finite numbers: kernels use HUGE for infinity.
_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# Otherwise freshly compiled and cached kernels link different builds of a callee, and a seed gives two results.
_OPTIONS["forceinline"] = True
HUGE = 1e100


def kernel(function: Function) -> Function:
    """Compile on first use, keep the machine code on disk, and run without the interpreter's lock."""
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        compiled = numba.njit(**_OPTIONS)(function)
    return cast(Function, compiled)


def needs_compiling() -> bool:
    """Whether this is a first start. It goes by the interior-point kernel, which every method uses."""
    from evsched.solvers.exact.interior import iterate  # that module imports this one

    slowest: Any = iterate
    folder = slowest.stats.cache_path
    return not slowest.signatures and not (folder and any(Path(folder).glob("interior.iterate-*.nbc")))


def inlined(function: Function) -> Function:
    """A part of a kernel, compiled into its caller."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))
