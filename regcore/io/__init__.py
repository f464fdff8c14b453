"""This package reads what users bring: files, and typed formulas."""
