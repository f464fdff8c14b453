"""Users define these problems by a formula or by their own arrays. Each has an `entry` like those of the catalogue."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, reduce
from typing import Any, Literal

import numpy as np

from regcore._util import checks
from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore.core.operators.model import Model
from regcore.io.formulas.formula import KERNEL, Formula
from regcore.problems.catalogue import NamedProblem, Option
from regcore.problems.problem import SMALLEST, Problem, check_size, midpoints
from regcore.problems.typed import checked_range, discretize, half_sine

FORMULA, MATRIX = "formula", "matrix"
TITLES = {FORMULA: "Your formula", MATRIX: "Your matrix"}
VALUE = 0.25
"""The value of a formula's free parameter (its "letter") until the user sets one."""
TRIAL_SIZE = 400
"""The largest n at which a formula is tried out. It is a rule of thumb."""
OTHER_VALUES = (1.0, 2.0, 10.0)
"""The values of the parameter that are tried where the given one fails."""


def parse_range(text: str, name: str) -> tuple[Formula, Formula]:
    """Return the two ends of a range that is written as "-pi/2 to pi/2" or "0, 1"."""
    ends = re.split(r"\bto\b|[,;]|\.\.+", re.sub(r"^[\[(]([^\[\]()]*)[\])]$", r"\1", text.strip()))
    if len(ends) != 2:
        raise ValueError(f"The range of {name} is written as in 0 to 1, or -pi/2 to pi/2.")
    low, high = (Formula.read(end.strip(), f"The range of {name}", ()) for end in ends)
    checked_range([low(), high()], name)
    return low, high


@dataclass(frozen=True)
class UserFormula:
    """Hold the texts of a kernel, a solution and two ranges. They are parsed when first needed."""

    kernel: str = "d / (d^2 + (s-t)^2)^1.5"
    x: str = "sin(pi t) + 0.5 sin(2pi t)"
    s: str = "0 to 1"
    t: str = "0 to 1"

    @lazy
    def formulas(self) -> tuple[Formula, Formula]:
        """The parsed kernel and solution, which may have one free parameter between them."""
        K = Formula.read(self.kernel, "The kernel", KERNEL, spare=True)
        x = Formula.read(self.x, "x", ["t"], spare=True, beside=K)
        if K.letter and x.letter not in ("", K.letter):
            raise ValueError(f"One letter can have a value, but the kernel has {K.letter} and x has {x.letter}.")
        return K, x

    def arguments(self, value: float = VALUE) -> dict[str, Any]:
        """Return the keyword arguments of `formula`, with `value` put in for the parameter."""
        K, x = self.formulas
        ranges = {name: tuple(float(end()) for end in parse_range(getattr(self, name), name)) for name in KERNEL}
        return {"kernel": K.text_at(value), "x": x.text_at(value)} | ranges

    def build(self, n: int, value: float = VALUE) -> Problem:
        given = self.arguments(value)
        K, x = Formula.read(given["kernel"], "The kernel", KERNEL), Formula.read(given["x"], "x", ["t"])
        return discretize(check_size(n), n, K, x, given["s"], given["t"])

    def find_working_value(self, n: int, value: float = VALUE) -> float:
        """Return `value` if the problem builds with it, or else another that works. If none does, raise its error."""
        try:
            self.build(min(n, TRIAL_SIZE), value)
        except ValueError:
            for other in OTHER_VALUES if self.entry.options else ():
                with suppress(ValueError):
                    self.build(min(n, TRIAL_SIZE), other)
                    return other
            raise
        return value

    @lazy
    def entry(self) -> NamedProblem:
        (K, x), (low, high), (first, last) = self.formulas, parse_range(self.t, "t"), parse_range(self.s, "s")
        equation = (
            rf"\begin{{gathered}}\int_{{{low.latex}}}^{{{high.latex}}} K(s,t)\,x(t)\,dt = b(s),\quad "
            rf"{first.latex}\le s\le {last.latex}\\ K(s,t)={K.latex}\end{{gathered}}"
        )
        letter = K.letter or x.letter
        option = Option(letter, f"The value of {letter} in your formula.", VALUE, dragged=True)
        origin = "Your kernel is integrated over each of n cells of t, at n evenly spaced values of s."
        return NamedProblem(self.build, TITLES[FORMULA], equation, origin, options={"value": option} if letter else {})


HALF_TURN = "-pi/2 to pi/2"
EXAMPLES = {
    "Gravity": (UserFormula(), VALUE),
    "Abel": (UserFormula("(t < s) / sqrt(s - t)", "t sin(2pi t)^2"), VALUE),
    "Derivative": (UserFormula("t < s", "cos(3pi t)"), VALUE),
    "Slit": (
        UserFormula(
            "(cos s + cos t)^2 sinc(a (sin s + sin t))^2", "2exp(-6(t-0.8)^2) + exp(-2(t+0.5)^2)", HALF_TURN, HALF_TURN
        ),
        1.0,
    ),
}
"""The example formulas, each with the value of its parameter."""


@dataclass(frozen=True)
class UserMatrix:
    """Hold a user's arrays. Caches identify them by `key`, so only someone who knows it can reach their results."""

    key: str
    A: Any = field(compare=False, repr=False)
    b: Array | None = field(default=None, compare=False, repr=False)
    x: Array | None = field(default=None, compare=False, repr=False)
    L: Any = field(default=None, compare=False, repr=False)
    t: Array | None = field(default=None, compare=False, repr=False)
    s: Array | None = field(default=None, compare=False, repr=False)
    log_t: bool = field(default=False, compare=False)
    files: Mapping[str, dict[str, str]] = field(default_factory=dict, compare=False, repr=False)
    """For each array that came from a file, the arguments of `read`."""
    shape: tuple[int, ...] = ()
    """The shape of x, where it is a map or a volume. The third axis is the depth."""
    order: Literal["C", "F"] = "C"
    """Whether the last index of that shape runs fastest in x, as in NumPy, or the first, as in MATLAB."""
    data_shape: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        m, n = (self.A if isinstance(self.A, Model) else checks.matrix(self.A, "A")).shape
        if min(m, n) < SMALLEST // 2:
            raise ValueError(f"A is {m:,} × {n:,}, but needs at least {SMALLEST // 2} rows and columns.")
        if self.shape and (len(self.shape) not in (2, 3) or min(self.shape) < 2 or math.prod(self.shape) != n):
            raise ValueError(
                f"The shape of x is {' × '.join(map(str, self.shape))}, but must have two or three sides of at least "
                f"2, whose product is the {n:,} columns of A."
            )

    def default_x(self) -> Array:
        """Return half a sine wave along each axis of x."""
        return reduce(np.multiply.outer, map(half_sine, self.shape or self.A.shape[1:])).ravel(self.order)

    def build(self, n: int) -> Problem:
        m, n = self.A.shape
        x = self.default_x() if self.x is None and self.b is None else self.x
        t, s = (np.arange(1.0, size + 1) if grid is None else grid for grid, size in ((self.t, n), (self.s, m)))
        return Problem(self.A, x, self.A @ x if self.b is None else self.b, t, s)

    @lazy
    def entry(self) -> NamedProblem:
        m, n = self.A.shape
        return NamedProblem(
            self.build,
            TITLES[MATRIX],
            rf"Ax=b,\quad A\in\mathbb{{R}}^{{{m}\times {n}}}",
            "b is made from x." if self.b is None else "b is yours, and δ adds more noise to it.",
            log_t=self.log_t,
            known=self.b is None or self.x is not None,
            measured=self.b is not None,
            shape=(m, n),
            L=self.L,
            grid=(lambda n: self.shape) if self.shape else None,
        )


@cache
def example_matrix() -> UserMatrix:
    """Return a 300 × 200 Gaussian blur whose width grows along t."""
    s, t = midpoints(0, 1, 300)[0], midpoints(0, 1, 200)[0]
    width = 0.02 + 0.08 * t
    return UserMatrix("example", np.exp(-0.5 * ((s[:, None] - t) / width) ** 2) / (len(t) * width))
