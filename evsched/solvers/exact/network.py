"""Newton's equations for energy that flows from slots to cars.

The variables are stacked: each cell's power, each car's sum, each slot's sum. A row a car and a row a slot tie the
sums to the cells. Cars touch each other only through the slots, so eliminating them leaves a slots x slots system,
and the work grows linearly with the fleet.
"""

import numpy as np

from evsched.solvers.form import Form, window
from evsched.solvers.kernel import kernel


@kernel
def factor(form: Form, give: np.ndarray, car_inverse: np.ndarray, matrix: np.ndarray) -> None:
    """Factor the slots' system into `matrix`. `give` is each variable's inverse curvature, 0 if it is fixed.

    The system is a graph Laplacian plus a diagonal. Holding its links and its row sums, all positive, avoids the
    cancellation that would ruin a Cholesky factor near the optimum (the Grassmann-Taksar-Heyman trick).
    """
    cells, cars, slots = len(form.cap_kw), len(form.first_slot), len(form.base_kw)
    one = np.uint64(1)
    links = matrix.reshape(-1)
    links[:] = 0
    width = np.uint64(slots)
    row_sum = give[cells + cars :].copy()
    for car in range(cars):
        cell, slot, count = window(form, car)
        total = give[cells + car]
        for k in range(count):
            total += give[cell + k]
        car_inverse[car] = 1 / total if total > 0 else 0.0
        for k in range(count):
            share = give[cell + k] * car_inverse[car]
            if share > 0:
                row_sum[slot + k] += share * give[cells + car]
                row = (slot + k) * width + slot
                # Whole rows, though only the upper triangle is read: equal lengths vectorise better.
                for j in range(count):
                    links[row + j] += share * give[cell + j]
    for pivot in range(width):
        total, end = row_sum[pivot] + 1e-30, pivot + one
        for j in range(pivot + one, width):
            total += matrix[pivot, j]
            if matrix[pivot, j] > 0:
                end = j + one
        matrix[pivot, pivot] = total
        for i in range(pivot + one, end):
            share = matrix[pivot, i] / total
            row_sum[i] += share * row_sum[pivot]
            for j in range(i + one, end):
                matrix[i, j] += share * matrix[pivot, j]


@kernel
def _substitute(matrix: np.ndarray, vector: np.ndarray) -> None:
    one, width = np.uint64(1), np.uint64(len(vector))
    for i in range(width):
        share = vector[i] / matrix[i, i]
        for j in range(i + one, width):
            vector[j] += share * matrix[i, j]
    for back in range(width):
        row = width - one - back
        total = vector[row]
        for j in range(row + one, width):
            total += matrix[row, j] * vector[j]
        vector[row] = total / matrix[row, row]


@kernel
def solve(
    form: Form,
    curvature: float,
    give: np.ndarray,
    car_inverse: np.ndarray,
    matrix: np.ndarray,
    residual: np.ndarray,
    step: np.ndarray,
    price_step: np.ndarray,
) -> None:
    """Turn the forces in `step` into the variables' steps, and write the rows' steps (cars, slots) to `price_step`."""
    cells, cars, slots = len(form.cap_kw), len(form.first_slot), len(form.base_kw)
    sums = cells + cars
    slot_step, mean_pull = np.empty(slots), np.empty(slots)
    for t in range(slots):
        slot_step[t] = give[sums + t] * step[sums + t] - residual[cars + t]
        mean_pull[t] = curvature * give[sums + t]
    for car in range(cars):
        cell, slot, count = window(form, car)
        total = give[cells + car] * step[cells + car] - residual[car]
        for k in range(count):
            total -= give[cell + k] * step[cell + k]
        alone = price_step[car] = total * car_inverse[car]
        for k in range(count):
            slot_step[slot + k] -= give[cell + k] * (step[cell + k] + alone)
    # Variance is measured from the mean load, which moves too: one more unknown, found by bordering.
    _substitute(matrix, slot_step)
    _substitute(matrix, mean_pull)
    force, stiffness = 0.0, 1e-14
    for t in range(slots):
        force += give[sums + t] * (step[sums + t] - slot_step[t])
        stiffness += 1 - give[sums + t] * (curvature - mean_pull[t])
    mean_step = force / max(stiffness, 1e-14)
    for t in range(slots):
        slot_step[t] += mean_pull[t] * mean_step
        price_step[cars + t] = slot_step[t]
        step[sums + t] = give[sums + t] * (step[sums + t] - slot_step[t] + curvature * mean_step)
    for car in range(cars):
        cell, slot, count = window(form, car)
        total = 0.0
        for k in range(count):
            total += give[cell + k] * slot_step[slot + k]
        car_step = price_step[car] = price_step[car] - total * car_inverse[car]
        for k in range(count):
            step[cell + k] = give[cell + k] * (step[cell + k] + car_step + slot_step[slot + k])
        step[cells + car] = give[cells + car] * (step[cells + car] - car_step)
