"""Measurements whose truth is known, made on finer grids than those that invert them."""

import numpy as np
from scipy import signal, stats

U = np.linspace(-11, 5, 2000)


def drifting(rng, count, correlation=0.9):
    """Noise of deviation 1."""
    white = rng.standard_normal(count + 200)
    return signal.lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], white)[200:]


def decay(s, *peaks):
    """Of normal densities in ln t, each given as its area, its position and its width."""
    density = sum(area * stats.norm.pdf(U, np.log(position), width) for area, position, width in peaks)
    return np.trapezoid(np.exp(-s[:, None] / np.exp(U)) * density, U)


def required(result):
    """The position and the area of each required peak."""
    return [(peak.position, peak.area) for peak in result.peaks if peak.required]
