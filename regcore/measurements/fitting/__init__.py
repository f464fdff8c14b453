"""The third stage solves the weighted system, fits nuisance parameters and estimates the noise."""
