"""The three objectives and the figures around them. Each takes one plan, or a stack with a plan a row."""

import numpy as np

from evsched.model.problem import Problem

FULL_WITHIN_KWH = 1e-3


def load_kw(problem: Problem, plan: np.ndarray) -> np.ndarray:
    """The feeder's load in each slot."""
    return problem.base_kw + problem.by_slot(plan)


def delivered_kwh(problem: Problem, plan: np.ndarray) -> np.ndarray:
    return problem.by_car(plan) * problem.step_h


def car_cost(problem: Problem, plan: np.ndarray) -> np.ndarray:
    return delivered_kwh(problem, plan * problem.price[problem.cell_slot])


def soc_membership(energy_kwh: np.ndarray, need_kwh: np.ndarray, want_kwh: np.ndarray) -> np.ndarray:
    """0 at the need, rising linearly to 1 at the wanted energy. Where the two are equal, 1 if met."""
    ramp = (energy_kwh - need_kwh) / np.maximum(want_kwh - need_kwh, 1e-12)
    return np.where(energy_kwh >= want_kwh - FULL_WITHIN_KWH, 1.0, ramp.clip(0, 1))


def wait_membership(problem: Problem, plan: np.ndarray) -> np.ndarray:
    """The area under a car's delivered-energy curve, as a share of that area when it charges at once."""
    area, best = problem.by_car(problem.hours_left * plan), problem.uncontrolled_area
    return np.divide(area, best, out=np.ones_like(area), where=best > 0).clip(0, 1)


def car_satisfaction(problem: Problem, plan: np.ndarray) -> np.ndarray:
    weight, cars = problem.settings.satisfaction.wait_weight, problem.cars
    soc = soc_membership(delivered_kwh(problem, plan), cars.need_kwh, cars.want_kwh)
    return weight * wait_membership(problem, plan) + (1 - weight) * soc


def satisfaction_per_kw(problem: Problem, low_kwh: np.ndarray) -> np.ndarray:
    """The slope of mean satisfaction in each cell. It is constant while each car gets at least `low_kwh`."""
    weight, cars, best = problem.settings.satisfaction.wait_weight, problem.cars, problem.uncontrolled_area
    ramp_kwh = cars.want_kwh - cars.need_kwh
    on_ramp = (ramp_kwh > FULL_WITHIN_KWH) & (low_kwh >= cars.need_kwh)
    soc = np.divide(problem.step_h, ramp_kwh, out=np.zeros(len(cars)), where=on_ramp)
    wait = np.divide(1, best, out=np.zeros(len(cars)), where=best > 0)
    return (weight * problem.to_cells(wait) * problem.hours_left + (1 - weight) * problem.to_cells(soc)) / len(cars)


def figures(problem: Problem, plan: np.ndarray) -> dict[str, np.ndarray]:
    """The three objectives, then the other figures that describe a plan."""
    load = load_kw(problem, plan)
    charged_kwh = (load - problem.base_kw) * problem.step_h
    return {
        "variance_kw2": load.var(axis=-1),
        "cost": (charged_kwh * problem.price).sum(axis=-1),
        "satisfaction": car_satisfaction(problem, plan).mean(axis=-1),
        "peak_kw": load.max(axis=-1),
        "energy_kwh": charged_kwh.sum(axis=-1),
        "peak_to_valley_kw": np.ptp(load, axis=-1),
    }


def to_minimise(found: dict[str, np.ndarray]) -> np.ndarray:
    """Variance, cost and *minus* satisfaction, from `figures` or a front's table. Solvers minimise all three."""
    return np.stack([found["variance_kw2"], found["cost"], -found["satisfaction"]], axis=-1)
