"""This package builds the boards of the Your data page."""
