"""The user's own problems, typed or brought. Each has an `entry` like those of the catalogue."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from regcore._util import checks
from regcore._util.checks import Array
from regcore._util.lazy import lazy
from regcore.core.operators.model import Model
from regcore.io.formulas.formula import KERNEL, Formula
from regcore.problems.catalogue import NamedProblem, Option
from regcore.problems.problem import SMALLEST, Problem, midpoints
from regcore.problems.typed import checked_range, formula, half_sine

FORMULA, MATRIX = "formula", "matrix"
TITLES = {FORMULA: "Your formula", MATRIX: "Your matrix"}
VALUE = 0.25
"""Of a letter, until it is set."""
TRIAL_SIZE = 400
OTHER_VALUES = (1.0, 2.0, 10.0)


def parse_range(text: str, name: str) -> tuple[Formula, Formula]:
    """From a text such as "-pi/2 to pi/2" or "0, 1"."""
    ends = re.split(r"\bto\b|[,;]|\.\.+", re.sub(r"^[\[(]([^\[\]()]*)[\])]$", r"\1", text.strip()))
    if len(ends) != 2:
        raise ValueError(f"The range of {name} is written as in 0 to 1, or -pi/2 to pi/2.")
    low, high = (Formula.read(end.strip(), f"The range of {name}", ()) for end in ends)
    checked_range([low(), high()], name)
    return low, high


@dataclass(frozen=True)
class UserFormula:
    """The texts are read when they are first needed."""

    kernel: str = "d / (d^2 + (s-t)^2)^1.5"
    x: str = "sin(pi t) + 0.5 sin(2pi t)"
    s: str = "0 to 1"
    t: str = "0 to 1"

    @lazy
    def formulas(self) -> tuple[Formula, Formula]:
        K, x = Formula.read(self.kernel, "The kernel", KERNEL, spare=True), Formula.read(self.x, "x", ["t"], spare=True)
        if K.letter and x.letter not in ("", K.letter):
            raise ValueError(f"One letter can have a value, but the kernel has {K.letter} and x has {x.letter}.")
        return K, x

    def arguments(self, value: float = VALUE) -> dict[str, Any]:
        """Of `formula`."""
        K, x = self.formulas
        ranges = {name: tuple(float(end()) for end in parse_range(getattr(self, name), name)) for name in KERNEL}
        return {"kernel": K.text_at(value), "x": x.text_at(value)} | ranges

    def build(self, n: int, value: float = VALUE) -> Problem:
        return formula(n, **self.arguments(value))

    def find_working_value(self, n: int, value: float = VALUE) -> float:
        """The value of the letter at which it works, which is `value` where that does. Raises what is wrong."""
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
"""Each with the value of its letter."""


@dataclass(frozen=True)
class UserMatrix:
    """Arrays, for which `key` stands in every cache. Only someone who knows the key can reach what was made of them."""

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

    def __post_init__(self) -> None:
        m, n = (self.A if isinstance(self.A, Model) else checks.matrix(self.A, "A")).shape
        if min(m, n) < SMALLEST // 2:
            raise ValueError(f"A is {m:,} × {n:,}, but a problem to explore needs {SMALLEST // 2} rows and columns.")

    def build(self, n: int) -> Problem:
        m, n = self.A.shape
        x = half_sine(n) if self.x is None and self.b is None else self.x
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
        )


@cache
def example_matrix() -> UserMatrix:
    s, t = midpoints(0, 1, 300)[0], midpoints(0, 1, 200)[0]
    width = 0.02 + 0.08 * t
    return UserMatrix("example", np.exp(-0.5 * ((s[:, None] - t) / width) ** 2) / (len(t) * width))
