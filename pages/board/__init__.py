"""The component that draws charts, tables and sliders, and moves them in the browser."""
