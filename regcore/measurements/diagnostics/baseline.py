"""A baseline that the data cannot tell from x."""

BASELINE_DOUBT = "The data cannot tell a baseline from a constant in x, so x is known only up to one."
