"""Charts, a table and sliders as plain data, and the scripts that draw and move them in a browser."""
