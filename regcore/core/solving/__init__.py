"""This package leads from A, L and b to a solution: it picks the method and the parameter, and finds the warnings."""
