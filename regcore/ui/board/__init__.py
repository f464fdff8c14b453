"""This package describes boards (charts, a table and sliders) as plain data, and holds the scripts that draw them."""
