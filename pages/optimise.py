"""Launch a method, and watch its front form against the exact one."""

import streamlit as st

from evsched.ui import jobs
from evsched.ui.front_view import launched_status
from evsched.ui.fronts import exact_run
from evsched.ui.navigation import link_to, open_page
from evsched.ui.notices import show_notes
from evsched.ui.optimise_view import convergence, fronts_side_by_side, launch_form
from evsched.ui.visitor import LAUNCHED

visitor = open_page("Optimise", "The exact front needs no button. Launch another method to see how near it comes.")
form, outcome = st.columns([1, 2], gap="medium")
with form:
    launch_form(visitor)
with outcome:
    exact, run, job = exact_run(visitor), visitor.current_launched, visitor.jobs.get(LAUNCHED)
    if job and visitor.matches(job.inputs.scenario):
        method = job.inputs.method
        jobs.follow(job, lambda step: fronts_side_by_side(exact, method, step.best))
    else:
        with st.container(horizontal=True, vertical_alignment="center"):
            launched_status(visitor, exact)
            if run:
                link_to("tradeoffs", "Pick one of its plans")
        fronts_side_by_side(exact, run.method if run else None, run.objectives if run else None)
        if run:
            if run.scenario.settings.algorithm != visitor.scenario.settings.algorithm:
                st.caption(":material/history: The parameters have changed since this run. Launch again to use them.")
            convergence(run, exact)
            show_notes(run.front.notes)
