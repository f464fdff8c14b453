"""This package holds what pages show, with or without a server. It never imports Streamlit."""
