"""Simulated measurements, as the files that a user might have. They are worked examples and templates."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from regcore.checks import Array
from regcore.files.table import Source
from regcore.files.writers import csv_columns, csv_rows
from regcore.problems.noise import add_noise
from regcore.problems.paper import gravity

WIDTH = 0.4
MATRICES_STORY = "A worked example: the gravity problem with 64 unknowns, and its known solution."


@dataclass(frozen=True)
class Curve:
    story: str
    s: Array
    b: Callable[[Array], Array]
    noise: float


def _bell(s: Array, centre: float, own_width: float) -> Array:
    blurred = np.hypot(own_width, WIDTH)
    return own_width / blurred * np.exp(-0.5 * ((s - centre) / blurred) ** 2)


CURVES = {
    "exponential": Curve(
        "A worked example: a simulated decay with the times 0.03 and 0.5.",
        np.geomspace(1e-3, 3, 300),
        lambda s: 0.6 * np.exp(-s / 0.03) + 0.4 * np.exp(-s / 0.5),
        3e-3,
    ),
    "debye": Curve(
        "A worked example: a simulated spectrum with the relaxation times 0.002 and 0.2.",
        np.geomspace(1e4, 1e-2, 121),
        lambda s: 1 / (1 + (2 * np.pi * s * 0.002) ** 2) + 2 / (1 + (2 * np.pi * s * 0.2) ** 2),
        1e-3,
    ),
    "gaussian": Curve(
        f"A worked example: peaks at 4.5 and 5.5, merged by a simulated blur of width {WIDTH}.",
        np.linspace(0, 10, 250),
        lambda s: _bell(s, 4.5, 0.3) + 0.7 * _bell(s, 5.5, 0.3),
        2e-3,
    ),
    "integral": Curve(
        "A worked example: noisy samples of sin s, whose derivative is cos s.", np.linspace(0, 10, 250), np.sin, 3e-2
    ),
}


@cache
def curve(kernel: str) -> Source:
    example = CURVES[kernel]
    b = add_noise(example.b(example.s), example.noise, seed=0)
    return Source(f"example-{kernel}.csv", csv_columns({"s": example.s.round(8), "b": b.round(6)}).encode())


@cache
def matrices() -> dict[str, Source]:
    problem = gravity(64)
    assert problem.x is not None
    arrays = {"A": problem.A, "b": add_noise(problem.b, 1e-3, seed=0)[:, None], "x": problem.x[:, None]}
    return {role: Source(f"example-{role}.csv", csv_rows(values.tolist()).encode()) for role, values in arrays.items()}
