"""Altair and pydeck builders, shared by the dashboard and the report. No Streamlit here. Internal."""
