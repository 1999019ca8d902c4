"""The pages, and how each one opens. Nothing heavy is imported here, so that the frame appears at once."""

from typing import TYPE_CHECKING

import streamlit as st

from evsched.bundle_root import BUNDLE_ROOT

if TYPE_CHECKING:
    from evsched.ui.visitor import Visitor

HOME = "tradeoffs"
# By what the visitor wants to do: each page's file stem, title and icon.
PAGES = {
    "": [
        ("tradeoffs", "Trade-offs", "scatter_plot"),
        ("scenario", "Scenario", "tune"),
        ("optimise", "Optimise", "play_arrow"),
        ("schedules", "Schedules", "view_timeline"),
        ("export", "Export", "download"),
    ],
    "Decide": [
        ("compare", "Compare", "compare_arrows"),
        ("studies", "What-if studies", "query_stats"),
        ("live", "Live control", "bolt"),
    ],
    "Learn": [
        ("strategies", "Strategies", "table_chart"),
        ("lab", "Algorithm lab", "science"),
        ("model", "The model", "function"),
    ],
}
_TITLES = {stem: (title, icon) for group in PAGES.values() for stem, title, icon in group}
_ROUTED = "routed"


def page(stem: str) -> st.Page:
    title, icon = _TITLES[stem]
    path = BUNDLE_ROOT / "pages" / f"{stem}.py"
    return st.Page(path, title=title, icon=f":material/{icon}:", url_path=stem, default=stem == HOME)


def link_to(stem: str, label: str) -> None:
    st.page_link(page(stem), label=label)


def run_current_page() -> None:
    current = _navigation()
    st.set_page_config(f"{current.title} · evsched", ":material/ev_station:", layout="wide")
    st.html(BUNDLE_ROOT / "data" / "dashboard.css")
    st.session_state[_ROUTED] = True
    try:
        current.run()
    finally:
        st.session_state[_ROUTED] = False


def open_page(title: str | None = None, lead: str | None = None, *, show_error: bool = True) -> "Visitor":
    """The first call of every page. Returns the visitor's state, and says so if its inputs are not valid."""
    if not st.session_state.get(_ROUTED):
        # On a cold server, a deep link runs the page without app.py. Declaring the navigation mends that.
        _navigation()
        st.rerun()
    if title:
        st.subheader(title, anchor=False)
    if lead:
        st.caption(lead)
    from evsched.ui.notices import show_input_error
    from evsched.ui.visitor import this_visitor

    visitor = this_visitor()
    if show_error:
        show_input_error(visitor)
    return visitor


def _navigation() -> st.Page:
    groups = {
        group: [page(stem) for stem, _, _ in pages if (BUNDLE_ROOT / "pages" / f"{stem}.py").exists()]
        for group, pages in PAGES.items()
    }
    return st.navigation({k: v for k, v in groups.items() if v}, position="top")
