"""Page state, forms and views: the only code that imports Streamlit. Internal."""
