"""This package builds the board of the Explore page."""
