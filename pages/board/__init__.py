"""Streamlit as the host of a board."""
