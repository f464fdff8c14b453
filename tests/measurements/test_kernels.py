import numpy as np
import pytest
from scipy import integrate, stats

import regcore as rc
from regcore.measurements import examples
from regcore.measurements.forward.grids import make_grid, make_kernel_parameters
from regcore.measurements.forward.kernels import KERNELS
from tests.oracles import distance

TRIANGLE = np.array([[-0.2, 0], [0.1, 1], [0.8, 0]])
DENSITIES = {
    "exponential": lambda s, t: np.exp(-s / t) / t,
    "correlation": lambda s, t: np.exp(-s / t) / t,
    "inversion-recovery": lambda s, t: (1 - 2 * np.exp(-s / t)) / t,
    "saturation-recovery": lambda s, t: (1 - np.exp(-s / t)) / t,
    "debye": lambda s, t: 1 / (1 + (2 * np.pi * s * t) ** 2) / t,
    "impedance": lambda s, t: (1 - 2j * np.pi * s * t) / (1 + (2 * np.pi * s * t) ** 2) / t,
    "maxwell": lambda s, t: ((s * t) ** 2 + 1j * s * t) / (1 + (s * t) ** 2) / t,
    "gaussian": lambda s, t: stats.norm.pdf(s - t, scale=0.3),
    "convolution": lambda s, t: triangle(s - t),
    "integral": lambda s, t: float(t < s),
}


def triangle(u):
    return 2 * np.interp(u, *TRIANGLE.T)


def matrix(name, s, points, t_max, response=None):
    setting = make_kernel_parameters(KERNELS[name], s, 0.3 if name == "gaussian" else None, response)
    grid = make_grid(KERNELS[name], s, setting, points, 1e-2, t_max)
    return grid.matrix(KERNELS[name], s, setting), grid


def test_every_kernel_has_an_example_and_an_oracle():
    assert KERNELS.keys() == examples.CURVES.keys() - {"formula"} == DENSITIES.keys()


@pytest.mark.parametrize("name", KERNELS)
def test_kernels_against_quadrature(name):
    s = np.array([0.1, 3.0, 0.7, 1.9, 6.0])
    A, grid = matrix(name, s, 1500, 50 if KERNELS[name].logarithmic else 7, TRIANGLE if name == "convolution" else None)

    def x(t):
        return np.exp(-4 * np.log(t) ** 2)

    def exact(at):
        kinks = [1, *(t for t in (at, *(at - TRIANGLE[:, 0])) if t > 0.01)]
        return integrate.quad(lambda t: DENSITIES[name](at, t) * x(t), 0.01, 50, points=kinks, complex_func=True)[0]

    expected = np.array([exact(at) for at in s])
    assert np.linalg.norm(A @ x(grid.t) - expected) < 1e-4 * np.linalg.norm(expected)


def test_a_decay_seen_through_a_response_against_quadrature():
    s = np.array([-0.5, 0.0, 0.3, 0.8, 2.5])
    A, grid = matrix("exponential", s, 8, 30, TRIANGLE)

    def exact(at, t):
        end = np.clip(at, -0.2, 0.8)
        return integrate.quad(lambda u: triangle(u) * np.exp(-(at - u) / t), -0.2, end, points=[min(0.1, end)])[0]

    assert distance(A / grid.step, [[exact(at, t) for t in grid.t] for at in s]) < 1e-7


@pytest.mark.parametrize(
    ("kernel", "keywords", "message"),
    [
        ("impedance", {}, "two channels"),
        ("debye", {"b": np.ones(10) + 1j}, "one channel"),
        ("convolution", {}, "needs the measured response"),
        ("debye", {"response": TRIANGLE}, "takes no response"),
        ("convolution", {"response": -TRIANGLE}, "positive area"),
        ("exponential", {"s_range": (3, 1)}, "lower first"),
        ("exponential", {"s_range": (1, 2)}, "at least 4"),
    ],
)
def test_what_does_not_suit_a_kernel_is_refused(kernel, keywords, message):
    with pytest.raises(ValueError, match=message):
        rc.invert_curve(**{"s": np.arange(10), "b": np.ones(10), "kernel": kernel} | keywords)
