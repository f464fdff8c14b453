"""This table lists the one-dimensional problems, with what the controls and pages say about each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from regcore.problems import classic, paper, surveys
from regcore.problems.problem import Problem


@dataclass(frozen=True)
class Option:
    """Describe a keyword of a problem, which is either one of `choices` or a number within `span`."""

    label: str
    help: str
    default: float
    choices: Mapping[int, str] = field(default_factory=dict)
    span: tuple[float, float] = (0.0, 0.0)
    dragged: bool = False
    """Whether it has a slider on Explore's board."""


@dataclass(frozen=True)
class NamedProblem:
    """Describe a problem to the pages: how to build it, what to say of it, and which options it has."""

    build: Callable[..., Problem]
    title: str
    equation: str
    """The equation, in LaTeX."""
    origin: str
    penalty: str = "d2"
    """The L that suits it."""
    options: Mapping[str, Option] = field(default_factory=dict)
    log_t: bool = False
    matrix_free: bool = False
    known: bool = True
    """Whether it has an exact solution."""
    measured: bool = False
    """Whether b already holds noise, of unknown size."""
    shape: tuple[int, int] | None = None
    """The shape of A, if no n can be chosen."""
    L: Any = None
    """A penalty that comes with it."""
    grid: Callable[..., tuple[int, ...]] | None = None
    """Where x is a map or a volume, a function from n and the options to its shape."""
    default_n: int = 1000


def _make_example_option(*names: str) -> Option:
    choices = {number: f"{number}: {name}" for number, name in enumerate(names, 1)}
    return Option("Example", "The exact solution that the data are made from.", 1, choices)


PROBLEMS = {
    "shaw": NamedProblem(
        paper.shaw,
        "light through a slit",
        r"\int_{-\pi/2}^{\pi/2} (\cos s+\cos t)^2 \Big(\frac{\sin u}{u}\Big)^2 x(t)\,dt = b(s),"
        r"\quad u=\pi(\sin s+\sin t)",
        "Light arrives at a thin slit with intensity x at the angle t, and diffraction smears it into the "
        "intensity b seen at the angle s.",
    ),
    "foxgood": NamedProblem(
        paper.foxgood,
        "a very smooth kernel",
        r"\int_0^1 \sqrt{s^2+t^2}\; x(t)\,dt = b(s)",
        "Fox and Goodwin's equation is severely ill-posed, and its solution x = t lies in the null space of second "
        "differences.",
    ),
    "gravity": NamedProblem(
        paper.gravity,
        "surveying buried mass",
        r"\int_0^1 \frac{d}{\big(d^2+(s-t)^2\big)^{3/2}}\; x(t)\,dt = b(s)",
        "A mass of density x lies at the depth d, and its vertical pull b is measured along the surface.",
        options={
            "example": _make_example_option("smooth", "piecewise linear", "a jump"),
            "depth": Option("Depth d", "A deeper mass is blurred more, and is harder to find.", 0.25, span=(0.01, 2.0)),
        },
        matrix_free=True,
    ),
    "gravity2d": NamedProblem(
        surveys.gravity2d,
        "a buried sheet",
        r"\iint \frac{d}{\big(d^2+|s-t|^2\big)^{3/2}}\; x(t)\,dt = b(s)",
        "A sheet of density x lies at the depth d, and its pull b is measured at n × n stations above it.",
        penalty="gradient",
        options={"depth": Option("Depth d", "A deeper sheet shows less detail.", 0.12, span=(0.03, 1.0))},
        matrix_free=True,
        grid=lambda n, **options: (n, n),
        default_n=40,
    ),
    "gravity3d": NamedProblem(
        surveys.gravity3d,
        "a buried body",
        r"\iiint \frac{z}{\big(z^2+|s-t|^2\big)^{3/2}}\; x(t,z)\,dt\,dz = b(s)",
        "The density x in layers of cubes is sought from its pull b at n × n stations, so A is wide.",
        penalty="gradient",
        options={"layers": Option("Layers", "How many cubes deep the volume is.", 8, span=(2, 30))},
        grid=lambda n, layers=8: (n, n, layers),
        default_n=16,
    ),
    "heat": NamedProblem(
        paper.heat,
        "inverse heat conduction",
        r"\int_0^s k(s-t)\, x(t)\,dt = b(s),\quad k(t)=\frac{t^{-3/2}}{2\kappa\sqrt{\pi}}\,e^{-1/(4\kappa^2 t)}",
        "The temperature x on the surface of a body is sought from the temperature b that a sensor inside it "
        "records over time.",
        options={"kappa": Option("κ", "The problem is hard at 1, and almost well-posed at 5.", 1.0, span=(0.2, 10.0))},
        matrix_free=True,
    ),
    "phillips": NamedProblem(
        paper.phillips,
        "a cosine blur",
        r"\int_{-6}^{6} \varphi(s-t)\, x(t)\,dt = b(s),\quad \varphi(z)=1+\cos\tfrac{\pi z}{3}\ \text{ for } |z|<3",
        "D. L. Phillips blurred a cosine bump with itself, in one of the first papers on regularization.",
        matrix_free=True,
    ),
    "i_laplace": NamedProblem(
        paper.i_laplace,
        "inverse Laplace transform",
        r"\int_0^\infty e^{-st}\, x(t)\,dt = b(s)",
        "A function is sought from its Laplace transform, which says almost nothing about large t.",
        penalty="d1",
        options={"example": _make_example_option("exp(−t/2)", "1 − exp(−t/2)", "t² exp(−t/2)", "a step at t = 2")},
        log_t=True,
    ),
    "baart": NamedProblem(
        classic.baart,
        "an exponential kernel",
        r"\int_0^\pi e^{s\cos t}\, x(t)\,dt = b(s),\quad 0\le s\le\pi/2",
        "M. L. Baart's equation is severely ill-posed: only a handful of components survive any noise.",
    ),
    "deriv2": NamedProblem(
        classic.deriv2,
        "the second derivative",
        r"\int_0^1 \big(st-\min(s,t)\big)\, x(t)\,dt = b(s)",
        "The kernel is Green's function of the second derivative, so x = b″, which is only mildly ill-posed.",
        penalty="d1",
        options={"example": _make_example_option("t", "exp(t)", "a tent")},
    ),
    "wing": NamedProblem(
        classic.wing,
        "a discontinuous solution",
        r"\int_0^1 t\,e^{-st^2} x(t)\,dt = b(s)",
        "G. M. Wing's equation hides a box behind so smooth a kernel that no quadratic penalty recovers its edges.",
        penalty="identity",
    ),
    "spikes": NamedProblem(
        classic.spikes,
        "a train of pulses",
        r"\sum_j \frac{s}{2\sqrt{\pi t_j^3}}\,e^{-s^2/(4t_j)}\, x_j = b(s)",
        "Five spikes on a step pass through a heat kernel, which shows what smoothing does to sharp features.",
        penalty="identity",
    ),
    "ursell": NamedProblem(
        classic.ursell,
        "no solution exists",
        r"\int_0^1 \frac{x(t)}{s+t+1}\,dt = 1",
        "F. Ursell's equation has no square-integrable solution, so the Picard condition fails even without noise.",
        penalty="identity",
        known=False,
    ),
    "parallax": NamedProblem(
        classic.parallax,
        "real star counts",
        r"\int_0^{0.1} \frac{1}{\sigma\sqrt{2\pi}}\,e^{-(s-t)^2/(2\sigma^2)}\, x(t)\,dt = b(s),\quad\sigma=0.014234",
        "The true distribution of stellar parallaxes is sought from 26 counts of measured ones, published by "
        "W. M. Smart in Stellar Dynamics (1938).",
        penalty="d1",
        known=False,
        measured=True,
    ),
}
