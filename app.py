"""The dashboard: `streamlit run app.py`, or `evsched app`."""

from evsched.ui.navigation import run_current_page

run_current_page()
