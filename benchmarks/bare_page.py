"""The yardstick of benchmarks.browser: a Streamlit page with one control and four charts, and no computation."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

st.set_page_config(layout="wide")
st.title("Bare")
st.sidebar.button("New noise draw", key="new-draw")
for row in range(2):
    for place, column in enumerate(st.columns(2)):
        curves = [
            go.Scatter(y=y, mode="lines") for y in np.random.default_rng().standard_normal((3, 1000)).cumsum(axis=1)
        ]
        column.plotly_chart(go.Figure(curves), key=f"{row}{place}", height=280)
