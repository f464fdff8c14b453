"""This package holds the two operators of a problem: the model A and the penalty L."""
