"""This package inverts measurements, from a user's table to the solution, its peaks and its warnings."""
