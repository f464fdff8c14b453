"""These simulated measurements come as files that a user might have. They are worked examples and templates."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from regcore._util.checks import Array
from regcore._util.randomness import Stream, generator
from regcore.io.files.table import Source
from regcore.io.files.writers import csv_columns, csv_rows
from regcore.problems.noise import add_noise
from regcore.problems.paper import gravity

WIDTH = 0.4
FORMULA, FORMULA_RANGE = "exp(-t s^2)", {"t_min": 1.0, "t_max": 1000.0}
MATRICES_STORY = "A worked example: the gravity problem with 64 unknowns, and its known solution."


@dataclass(frozen=True)
class Example:
    story: str
    s: Array
    b: Callable[[Array], Array]
    noise: float
    names: tuple[str, ...] = ("s", "b")


def _relaxed(s: Array, *parts: tuple[float, float]) -> Array:
    """Return Σ size / (1 + i s time) over the pairs (size, time)."""
    return np.sum([size / (1 + 1j * s * time) for size, time in parts], axis=0)


def _tailed(s: Array) -> Array:
    """Return a response that rises quickly and has a tail."""
    return np.maximum(s, 0) * np.exp(-np.maximum(s, 0) / 0.2) / 0.04


def _lines_with_tails(s: Array) -> Array:
    t = np.linspace(2, 8, 1201)
    x = np.exp(-0.5 * ((t - 4.2) / 0.15) ** 2) + 0.7 * np.exp(-0.5 * ((t - 5) / 0.15) ** 2)
    return _tailed(s[:, None] - t) @ x * (t[1] - t[0])


def _bell(s: Array, centre: float, own_width: float) -> Array:
    """Return a Gaussian line of height 1 after a blur by `WIDTH`."""
    blurred = np.hypot(own_width, WIDTH)
    return own_width / blurred * np.exp(-0.5 * ((s - centre) / blurred) ** 2)


CURVES = {
    "exponential": Example(
        "A worked example: a simulated decay with the times 0.03 and 0.5.",
        np.geomspace(1e-3, 3, 300),
        lambda s: 0.6 * np.exp(-s / 0.03) + 0.4 * np.exp(-s / 0.5),
        3e-3,
    ),
    "inversion-recovery": Example(
        "A worked example: a simulated recovery with the times 0.05 s and 0.8 s, from an inversion with α = 1.85.",
        np.geomspace(2e-3, 8, 64),
        lambda s: 1 - 1.85 * (0.4 * np.exp(-s / 0.05) + 0.6 * np.exp(-s / 0.8)),
        2e-3,
        ("delay (s)", "signal"),
    ),
    "saturation-recovery": Example(
        "A worked example: a simulated recovery with the times 0.05 s and 0.8 s.",
        np.geomspace(2e-3, 8, 64),
        lambda s: 1 - 0.4 * np.exp(-s / 0.05) - 0.6 * np.exp(-s / 0.8),
        2e-3,
        ("delay (s)", "signal"),
    ),
    "correlation": Example(
        "A worked example: simulated light scattering, in which the field decays in 0.2 ms and in 5 ms.",
        np.geomspace(1e-3, 1e3, 160),
        lambda s: 0.9 * (0.5 * np.exp(-s / 0.2) + 0.5 * np.exp(-s / 5)) ** 2,
        2e-3,
        ("lag (ms)", "g2 - 1"),
    ),
    "impedance": Example(
        "A worked example: a simulated cell of 10 ohm, with arcs of 20 ohm at 1 ms and of 50 ohm at 0.1 s.",
        np.geomspace(1e5, 1e-2, 71),
        lambda s: 10 + 2e-5j * np.pi * s + _relaxed(2 * np.pi * s, (20, 1e-3), (50, 0.1)),
        2e-3,
        ("frequency (Hz)", "Zre (ohm)", "Zim (ohm)"),
    ),
    "maxwell": Example(
        "A worked example: a simulated melt with modes of 3000 Pa at 0.02 s and of 1000 Pa at 1 s.",
        np.geomspace(1e-2, 1e3, 51),
        lambda s: 4000 - _relaxed(s, (3000, 0.02), (1000, 1)),
        5e-3,
        ("omega (rad/s)", "storage (Pa)", "loss (Pa)"),
    ),
    "convolution": Example(
        "A worked example: lines at 4.2 and 5, blurred by a simulated response with a tail.",
        np.linspace(0, 10, 250),
        _lines_with_tails,
        2e-3,
    ),
    "debye": Example(
        "A worked example: a simulated spectrum with the relaxation times 0.002 and 0.2.",
        np.geomspace(1e4, 1e-2, 121),
        lambda s: 1 / (1 + (2 * np.pi * s * 0.002) ** 2) + 2 / (1 + (2 * np.pi * s * 0.2) ** 2),
        1e-3,
    ),
    "gaussian": Example(
        f"A worked example: peaks at 4.5 and 5.5, merged by a simulated blur of width {WIDTH}.",
        np.linspace(0, 10, 250),
        lambda s: _bell(s, 4.5, 0.3) + 0.7 * _bell(s, 5.5, 0.3),
        2e-3,
    ),
    "formula": Example(
        "A worked example: simulated diffusion NMR, with the coefficients 10 and 150 under the gradient s.",
        np.linspace(0.01, 0.6, 64),
        lambda s: 0.7 * np.exp(-10 * s**2) + 0.3 * np.exp(-150 * s**2),
        2e-3,
    ),
    "integral": Example(
        "A worked example: noisy samples of sin s, whose derivative is cos s.", np.linspace(0, 10, 250), np.sin, 3e-2
    ),
}


@cache
def curve(kernel: str) -> Source:
    """Return the example file for a kernel."""
    example = CURVES[kernel]
    clean = example.b(example.s)
    if np.iscomplexobj(clean):
        noisy = clean + example.noise * np.abs(clean) * (
            generator(0, Stream.NOISE).standard_normal((len(clean), 2)) @ [1, 1j]
        )
        columns = [noisy.real, noisy.imag]
    else:
        columns = [add_noise(clean, example.noise, seed=0)]
    named = zip(example.names, [example.s.round(8), *(column.round(6) for column in columns)], strict=True)
    return Source(f"example-{kernel}.csv", csv_columns(dict(named)).encode())


@cache
def response() -> Source:
    """Return the example file of a measured response."""
    s = np.linspace(0, 2, 101)
    return Source("example-response.csv", csv_columns({"s": s.round(8), "r": _tailed(s).round(6)}).encode())


@cache
def matrices() -> dict[str, Source]:
    """Return the example files of A, b and x."""
    problem = gravity(64)
    assert problem.x is not None
    arrays = {"A": problem.A, "b": add_noise(problem.b, 1e-3, seed=0)[:, None], "x": problem.x[:, None]}
    return {role: Source(f"example-{role}.csv", csv_rows(values.tolist()).encode()) for role, values in arrays.items()}
