"""Show boards, the groups of charts and sliders that move together, in Streamlit."""
