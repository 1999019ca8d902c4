"""A full genetic run (200 x 300, 100 cars) beside pymoo's NSGA-II with a vectorised evaluation and compiled repair."""

import json
from typing import Any

import numpy as np

import evsched
from benchmarks.measure import COMMUNITY, alone, print_table, timed
from evsched.model.build import build_problem
from evsched.model.objectives import to_minimise
from evsched.solvers.form import Form, form_of
from evsched.solvers.genetic.repair import repair
from evsched.solvers.kernel import kernel
from evsched.solvers.scale import Scale

SEEDS = range(2)


def share_of_dense_front(objectives: np.ndarray, expected_file: str = "expected.json") -> float:
    expected = json.loads((COMMUNITY / expected_file).read_text())
    scale = Scale(np.array(expected["ideal"]), np.array(expected["nadir"]))
    return float(scale.hypervolume(objectives) / expected["dense_front_hypervolume"])


def ours(method: str) -> list[tuple[float, np.ndarray]]:
    evsched.optimize(evsched.load_scenario(COMMUNITY / "scenario.toml", {"algorithm.generations": 2}), method)
    scenario = evsched.load_scenario(COMMUNITY / "scenario.toml")
    return [timed(lambda seed=seed: to_minimise(evsched.optimize(scenario, method, seed).front)) for seed in SEEDS]  # type: ignore[misc]


@kernel
def _repair_all(form: Form, genes: np.ndarray) -> None:
    fleet_kw = np.empty(len(form.base_kw))
    for plan in genes:
        repair(form, plan, fleet_kw)


def pymoo() -> list[tuple[float, np.ndarray]]:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.core.repair import Repair
    from pymoo.operators.crossover.sbx import SBX
    from pymoo.operators.mutation.pm import PM
    from pymoo.optimize import minimize

    problem = build_problem(evsched.load_scenario(COMMUNITY / "scenario.toml"))
    form = form_of(problem)

    class Charging(Problem):
        def _evaluate(self, genes: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            fleet_kw = problem.by_slot(genes)
            satisfaction = genes @ form.satisfaction_per_kw + form.satisfaction_at_zero
            out["F"] = np.column_stack([(form.base_kw + fleet_kw).var(1), fleet_kw @ form.cost_per_kw, -satisfaction])

    class Scaling(Repair):
        def _do(self, problem: Problem, genes: np.ndarray, **kwargs: Any) -> np.ndarray:
            genes = np.ascontiguousarray(genes)
            _repair_all(form, genes)
            return genes

    def run(seed: int, generations: int = 300) -> np.ndarray:
        # Its search for duplicates is off: it would only slow pymoo down.
        algorithm = NSGA2(
            200,
            crossover=SBX(prob=0.9, eta=15),
            mutation=PM(prob=1.0, prob_var=1 / problem.cells, eta=20),
            repair=Scaling(),
            eliminate_duplicates=False,
        )
        charging = Charging(n_var=problem.cells, n_obj=3, xl=np.zeros(problem.cells), xu=form.cap_kw)
        return minimize(charging, algorithm, ("n_gen", generations + 1), seed=seed).F

    run(0, 2)
    return [timed(lambda seed=seed: run(seed)) for seed in SEEDS]  # type: ignore[misc]


def main() -> None:
    found = {"pymoo NSGA-II": alone(pymoo)}
    found |= {f"`{method}`": alone(ours, method) for method in ("nsga2", "nsga2-improved", "nsga2-guided")}
    seconds = {name: np.median([time_s for time_s, _ in runs]) for name, (runs, _) in found.items()}
    rows = []
    for name, (runs, peak_mb) in found.items():
        shares = [share_of_dense_front(objectives) for _, objectives in runs]
        rows.append(
            [
                name,
                f"{seconds[name]:.2f}",
                f"{seconds['pymoo NSGA-II'] / seconds[name]:.1f}",
                f"{peak_mb:.0f}",
                f"{np.mean(shares):.3f} ({min(shares):.3f} to {max(shares):.3f})",
            ]
        )
    print_table(
        ["Method", "Median (s)", "Times as fast as pymoo", "Peak memory (MB)", "Share of the dense front"], rows
    )


if __name__ == "__main__":
    main()
