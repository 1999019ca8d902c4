"""The front and the plan that a page shows."""

from dataclasses import dataclass, replace

import numpy as np
import streamlit as st

from evsched.analysis.picking import Pick
from evsched.analysis.run import Run, run_of
from evsched.errors import InputError
from evsched.solvers.kernel import needs_compiling
from evsched.solvers.methods import METHODS
from evsched.solvers.watch import Watch
from evsched.ui import jobs
from evsched.ui.text import literal
from evsched.ui.visitor import Visitor

# Up to here the exact front takes a fraction of a second, so it does not queue behind long jobs.
_INSTANT_CELLS = 40_000
_INSTANT_CELLS_WITH_LIMIT = 8_000
_INSTANT_SLOTS = 300


@dataclass(frozen=True, eq=False)
class Picked:
    """The plan that every page shows."""

    run: Run
    label: int

    @property
    def plan(self) -> np.ndarray:
        return self.run.plan(self.label)


def exact_run(visitor: Visitor) -> Run:
    """The exact front of the visitor's scenario. While a slow one is worked out, the page ends at a progress bar."""
    scenario, problem = visitor.scenario, visitor.problem
    if visitor.exact and visitor.matches(visitor.exact.scenario):
        if visitor.exact.scenario is not scenario:  # only the algorithm's parameters differ, and exports show those
            visitor.exact = replace(visitor.exact, scenario=scenario)
        return visitor.exact

    def solve(watch: Watch) -> Run:
        return run_of(scenario, problem, "exact", 0, METHODS["exact"].solve(problem, 0, watch))

    visitor.exact, visitor.exact_stopped = None, False
    most_cells = _INSTANT_CELLS if problem.limit_kw is None else _INSTANT_CELLS_WITH_LIMIT
    if problem.plain and problem.cells <= most_cells and problem.clock.slots <= _INSTANT_SLOTS:
        if job := visitor.jobs.pop("exact", None):
            job.stop.set()
        if needs_compiling():
            with st.spinner(jobs.COMPILING, show_time=True):
                visitor.exact = solve(Watch())
        else:
            visitor.exact = solve(Watch())
        return visitor.exact

    job = visitor.jobs.get("exact")
    if job is None or not visitor.matches(job.inputs):
        job = jobs.start(visitor.jobs, "exact", "Finding the front", solve, scenario)
        job.done.wait(0.7)
    if not job.done.is_set() or job.outcome is None:
        jobs.follow(job)
        if job.done.is_set():
            st.button("Find the front", on_click=visitor.forget_exact)
        st.stop()
    visitor.exact = visitor.jobs.pop("exact").outcome
    if job.stop.is_set():
        visitor.exact_stopped = True
        st.rerun()  # for the notice at the top of the page
    return job.outcome


def inspected_run(visitor: Visitor) -> Run:
    """The launched run if the visitor is picking from it and it still matches the inputs, or else the exact one."""
    return (visitor.inspect_launched and visitor.current_launched) or exact_run(visitor)


def picked_plan(visitor: Visitor) -> Picked:
    run = inspected_run(visitor)
    try:
        return Picked(run, visitor.pick.on(run))
    except InputError as error:
        st.warning(literal(f"{error} Until then, this is the {visitor.pick.name} plan with no limits."))
        return Picked(run, Pick(visitor.pick.name).on(run))
