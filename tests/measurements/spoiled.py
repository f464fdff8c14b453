"""Curves of random sizes and times, with the faults that real ones have. No inversion's own grid makes them."""

from typing import NamedTuple

import numpy as np
from scipy import stats

import regcore as rc
from regcore._util.messages import get_message


class Curve(NamedTuple):
    s: np.ndarray
    b: np.ndarray
    kernel: str
    options: dict
    peaks: list
    """The position and the area of each true peak."""


class Outcome(NamedTuple):
    right: bool
    warned: bool
    first_warnings: list
    steps: list
    result: object


def between(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def spread(time, width):
    """Nodes and weights of a normal density in ln t."""
    z = np.linspace(-4, 4, 41)
    return time * np.exp(width * z), stats.norm.pdf(z) * (z[1] - z[0])


def decays(s, time, width):
    t, weights = spread(time, width)
    return np.exp(-s[:, None] / t) @ weights


def light_scattering(seed, faults):
    rng = np.random.default_rng(seed)
    s = np.geomspace(between(rng, 5e-9, 1e-7), between(rng, 1, 20), rng.integers(150, 400))
    time, contrast, noise = between(rng, 1e-4, 5e-3), rng.uniform(0.3, 0.95), between(rng, 5e-4, 3e-3)
    size = np.ones(len(s))
    if "noisy start" in faults:
        size += between(rng, 30, 200) / (1 + (s / s[0] / between(rng, 3, 30)) ** rng.uniform(0.5, 1))
    if "noisy tail" in faults:
        size += between(rng, 5, 20) * np.sqrt(s / s[-1])
    b = contrast * decays(s, time, rng.uniform(0.1, 0.35)) ** 2 + noise * size * rng.standard_normal(len(s))
    if "wild start" in faults:
        count = rng.integers(1, 6)
        b[:count] += (
            between(rng, 0.5, 20) * rng.choice([-1, 1], count) * rng.uniform(0.3, 1, count) / np.arange(1, count + 1)
        )
    if "offset" in faults:
        b += rng.choice([1.0, rng.uniform(0.01, 0.05)])
    return Curve(s, b, "correlation", {}, [(time, np.sqrt(contrast))])


def lifetime(seed, faults):
    rng = np.random.default_rng(seed)
    time, height = rng.uniform(2, 6), between(rng, 3e3, 1e5)
    s, start = np.linspace(0, 50, rng.integers(400, 1000)), rng.uniform(2, 8) if "rise" in faults else 0
    width = rng.uniform(0.05, 0.2)
    clean = time * stats.exponnorm.pdf(s, time / width, start, width) if start else np.exp(-s / time)
    counts = rng.poisson(height * clean + (height * between(rng, 2e-3, 2e-2) if "background" in faults else 0)) * 1.0
    if "spikes" in faults:
        counts[rng.integers(len(s) // 4, len(s), 3)] += np.round(height * rng.uniform(0.02, 0.2, 3))
    clock = rng.uniform(10, 40) if "late clock" in faults else 0
    return Curve(s + clock, counts, "exponential", {"sigma": "poisson"}, [(time, height)])


def moduli(seed, faults):
    rng = np.random.default_rng(seed)
    s = np.geomspace(1e-4, 1e4, rng.integers(60, 140))
    modes = [(between(rng, 2e-3, 2e-2), between(rng, 1e5, 1e8))]
    modes.append((between(rng, 30, 500), modes[0][1] * (between(rng, 2e-4, 4e-3) if "slow mode" in faults else 0.3)))
    b = np.zeros(len(s), complex)
    for time, size in modes:
        t, weights = spread(time, rng.uniform(0.1, 0.6))
        b += size * (1j * s[:, None] * t / (1 + 1j * s[:, None] * t)) @ weights
    if "too lossy" in faults:
        b = b.real + 1j * b.imag * rng.uniform(1.03, 1.12)
    b += between(rng, 2e-3, 1e-2) * np.abs(b) * (rng.standard_normal((len(s), 2)) @ [1, 1j])
    return Curve(s, b, "maxwell", {}, modes)


def bolus(seed, faults):
    rng = np.random.default_rng(seed)
    s, fine = rng.uniform(0.8, 1.5) * np.arange(rng.integers(100, 200)), np.linspace(0, 60, 1201)
    inflow = stats.gamma(rng.uniform(3, 6), rng.uniform(10, 25), rng.uniform(1, 1.8)).pdf
    transit, area = stats.gamma(rng.uniform(3, 6), 0, rng.uniform(1.2, 2.5)), rng.uniform(0.5, 2)
    b = area * inflow(s[:, None] - fine) @ transit.pdf(fine) * fine[1]
    response = inflow(s)
    if "noisy response" in faults:
        response = response + between(rng, 3e-4, 2e-3) * response.max() * rng.standard_normal(len(s))
    b += between(rng, 3e-3, 2e-2) * b.max() * rng.standard_normal(len(s))
    if "offset" in faults:
        b += rng.uniform(0.05, 0.3) * b.max()
    return Curve(s, b, "convolution", {"response": np.c_[s, response]}, [(transit.mean(), area)])


def creep(seed, faults):
    rng = np.random.default_rng(seed)
    s, time, size = np.geomspace(1e-3, 3e3, rng.integers(150, 350)), between(rng, 1, 50), between(rng, 3e-3, 3e-2)
    b = size * (1 - decays(s, time, rng.uniform(0.3, 0.8))) + size * between(rng, 5, 100) * s / s[-1]
    if "ripple" in faults:
        b *= 1 + between(rng, 3e-4, 1.5e-3) * np.sin(rng.uniform(2, 6) * np.log(s) + rng.uniform(0, 6))
    noise = (
        size
        * between(rng, 5e-4, 2e-3)
        * (1 + (between(rng, 5, 30) * np.sqrt(s / s[-1]) if "noisy tail" in faults else 0))
    )
    return Curve(s, b + noise * rng.standard_normal(len(s)), "saturation-recovery", {"drift": True}, [(time, size)])


EXPERIMENTS = {
    "light scattering": (light_scattering, ("wild start", "noisy start", "noisy tail", "offset")),
    "lifetime": (lifetime, ("rise", "background", "spikes", "late clock")),
    "moduli": (moduli, ("slow mode", "too lossy")),
    "bolus": (bolus, ("noisy response", "offset")),
    "creep": (creep, ("ripple", "noisy tail")),
}


def is_right(result, peaks):
    """Each true peak has a required one within 15% in position and area, and all others hold under a tenth of x."""
    others = list(result.peaks)
    for position, area in peaks:
        near = [peak for peak in others if peak.required and abs(peak.position / position - 1) < 0.15]
        if len(near) != 1 or abs(near[0].area / area - 1) > 0.15:
            return False
        others.remove(near[0])
    return sum(peak.share for peak in others) < 0.1


def follow_advice(curve):
    """Take the first remedy, as a user would who does not know the answer, until there is none or two were taken."""
    options, steps, first = {"nonnegative": True} | curve.options, [], None
    while True:
        result = rc.invert_curve(curve.s, curve.b, curve.kernel, **options)
        first = result.warnings if first is None else first
        changes = next(filter(None, (get_message(warning).changes for warning in result.warnings)), None)
        if not changes or len(steps) == 2:
            return Outcome(is_right(result, curve.peaks), bool(result.warnings), first, steps, result)
        steps.append(dict(changes))
        options |= {"sigma": "poisson"} if "poisson" in changes else changes
