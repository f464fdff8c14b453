"""Start the app with `streamlit run app.py`."""

from pages.frame.frame import navigation

navigation().run()
