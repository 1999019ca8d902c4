"""The model written out a second time, slowly and in plain loops, to check results against."""

import numpy as np

from evsched.model.feasibility import shortfall_kwh


def plain_figures(problem, power_kw):
    """From a row a car and a column a slot. Returns the figures, each cell's cap and each car's energy range."""
    cars, step_h, weight = problem.cars, problem.step_h, problem.settings.satisfaction.wait_weight
    cap_kw, ranges, scores = np.zeros_like(power_kw), [], []
    for car in range(len(cars)):
        missing_kwh, area, best_area = cars.want_kwh[car], 0, 0
        for slot in range(power_kw.shape[1]):
            begin, end = max(cars.arrival_h[car], slot * step_h), min(cars.departure_h[car], (slot + 1) * step_h)
            if end > begin:
                cap_kw[car, slot] = cars.max_kw[car] * (end - begin) / step_h
                at_once_kw = min(cap_kw[car, slot], missing_kwh / step_h)
                missing_kwh -= at_once_kw * step_h
                hours_left = cars.departure_h[car] - (begin + end) / 2
                area, best_area = area + hours_left * power_kw[car, slot], best_area + hours_left * at_once_kw
        need, want, got = cars.need_kwh[car], cars.want_kwh[car], power_kw[car].sum() * step_h
        soc = 1 if got >= want - 1e-3 else 0 if got <= need else (got - need) / (want - need)
        scores.append(weight * (area / best_area if best_area > 0 else 1) + (1 - weight) * soc)
        ranges.append(np.minimum([need, want], cap_kw[car].sum() * step_h))
    load_kw = problem.base_kw + power_kw.sum(0)
    figures = {
        "variance_kw2": load_kw.var(),
        "cost": (power_kw * problem.price).sum() * step_h,
        "satisfaction": np.mean(scores),
        "peak_kw": load_kw.max(),
        "energy_kwh": power_kw.sum() * step_h,
    }
    return figures, cap_kw, np.array(ranges).T


def assert_feasible(run):
    """Every plan of the run keeps every bound, and misses minimums only by what the limit forces on all of them."""
    problem = run.problem
    figures, cap_kw, (low_kwh, high_kwh) = plain_figures(problem, problem.dense(run.plan(0)))
    np.testing.assert_allclose(run.table.loc[0, list(figures)], list(figures.values()), rtol=1e-7, atol=1e-7)
    limited = problem.limit_kw is not None and run.method != "uncontrolled"
    excused = limited and any("cannot cover every car's minimum" in note for note in run.notes)
    excused_kwh = shortfall_kwh(problem, run.plan(0)) if excused else 0
    for label in run.table.index:
        power_kw = problem.dense(run.plan(label))
        energy_kwh = power_kw.sum(1) * problem.step_h
        assert power_kw.min() >= 0
        assert (power_kw <= cap_kw + 1e-8).all()
        assert (energy_kwh <= high_kwh + 1e-5).all()
        assert (energy_kwh >= low_kwh - excused_kwh - 1.1e-4 * excused - 1e-5).all()
        if limited:
            assert (power_kw.sum(0) <= np.maximum(problem.limit_kw - problem.base_kw, 0) + 1e-6).all()
