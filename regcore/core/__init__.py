"""This package holds the mathematics, from the operators to a solution. It needs nothing but `_util`."""
