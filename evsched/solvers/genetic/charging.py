"""The charging problem as a space for `evolve`: a gene a cell."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from evsched.solvers.exact.extremes import TIE_BREAK, Extremes
from evsched.solvers.exact.limit import Feasible
from evsched.solvers.exact.sweeps import sweep
from evsched.solvers.form import Form, evaluate, sum_by_slot
from evsched.solvers.genetic.repair import repair, repair_limit
from evsched.solvers.kernel import kernel

SWEPT_ONE_IN = 25
SWEEPS = 4
_WEIGHT_SPREAD = 0.7  # a Dirichlet distribution's; below 1, it leans toward the front's edges


@dataclass(frozen=True, eq=False)
class Charging:
    feasible: Feasible
    starting_plans: Sequence[np.ndarray] = ()
    # If given, some children get a few best-response sweeps, toward a random point of this scale.
    sweep_toward: Extremes | None = None

    @property
    def upper(self) -> np.ndarray:
        return self.feasible.form.cap_kw

    def start(self, genes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        rng.random(out=genes)
        genes *= self.upper
        if self.starting_plans:
            # The rules themselves, then blends of two. Half of the population stays random.
            for row in range(len(genes) // 2):
                a, b = (self.starting_plans[pick] for pick in rng.integers(len(self.starting_plans), size=2))
                rule = self.starting_plans[row] if row < len(self.starting_plans) else a + rng.random() * (b - a)
                genes[row] = np.minimum(rule, self.upper)
        rows, seeds = np.arange(len(genes)), rng.integers(2**62, size=len(genes))
        # These have no parents, so one plan that is known to hold the site limit stands in for them all.
        stand_in, parents = self.feasible.plan[None].copy(), np.zeros_like(rows)
        return _repair_and_evaluate(self.feasible.form, genes, rows, stand_in, parents, seeds)

    def finish(self, store: np.ndarray, rows: np.ndarray, parents: np.ndarray, seeds: np.ndarray) -> np.ndarray:
        form = self.feasible.form
        objectives = _repair_and_evaluate(form, store, rows, store, parents, seeds)
        if self.sweep_toward:
            fleet_kw = np.empty(len(form.base_kw))
            for number in np.flatnonzero(seeds % SWEPT_ONE_IN == 0):
                plan, seed = store[rows[number]], int(seeds[number])
                shares = np.random.default_rng(seed).dirichlet([_WEIGHT_SPREAD] * 3)
                weights = self.sweep_toward.weights(shares + TIE_BREAK)
                sum_by_slot(form, plan, fleet_kw)
                for turn in range(SWEEPS):
                    sweep(form, weights, plan, fleet_kw, seed + turn, hold_limit=True)
                evaluate(form, plan, fleet_kw, objectives[number])
        return objectives


@kernel
def _repair_and_evaluate(
    form: Form, store: np.ndarray, rows: np.ndarray, parent_store: np.ndarray, parents: np.ndarray, seeds: np.ndarray
) -> np.ndarray:
    objectives, fleet_kw = np.empty((len(rows), 3)), np.empty(len(form.base_kw))
    for number in range(len(rows)):
        plan = store[rows[number]]
        if not repair(form, plan, fleet_kw):
            repair_limit(form, plan, parent_store[parents[number]], seeds[number], fleet_kw)
        evaluate(form, plan, fleet_kw, objectives[number])
    return objectives
