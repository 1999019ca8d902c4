"""The constraints: how far a plan is from meeting them."""

import numpy as np

from evsched.model.objectives import delivered_kwh, load_kw
from evsched.model.problem import Problem

TOLERANCE = 1e-4  # kW and kWh


def shortfall_kwh(problem: Problem, plan: np.ndarray) -> np.ndarray:
    """By how much each car misses its minimum. Only a site limit, or leaving early, excuses that."""
    short_kwh = problem.low_kwh - delivered_kwh(problem, plan)
    return np.where(short_kwh > TOLERANCE, short_kwh, 0)


def overload_kw(problem: Problem, plan: np.ndarray) -> np.ndarray:
    """By how much each slot's load is over the site limit."""
    over_kw = load_kw(problem, plan) - problem.slot_limit_kw
    return np.where(over_kw > TOLERANCE, over_kw, 0)
