"""The entry point: `streamlit run app.py`."""

from pages.views.frame import navigation

navigation().run()
