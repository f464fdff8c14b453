"""This module lists the functions and constants that a formula may use."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special


@dataclass(frozen=True)
class Function:
    """This class describes how a function is evaluated and typeset."""

    compute: Callable[..., Any]
    arguments: int = 1
    latex: str = ""
    """A template with #1, #2 and #3 for the arguments. The default is the function's name before brackets."""
    switches: bool = False
    """Whether a value of 0 makes a product 0 even if the other factor is NaN, as a false comparison does."""
    slow: bool = False
    """Whether calls count toward the parser's limit on expensive functions."""


def _make_reciprocal(function: Callable[[Any], Any]) -> Function:
    return Function(lambda z: 1 / function(z))


def _make_bessel(kind: str) -> Function:
    """Return the Bessel function of kind j, y, i or k, which takes its order as the first argument."""

    def compute(order: Any, z: Any) -> Any:
        # The routines for these two orders are much faster.
        if np.ndim(order) == 0 and order in (0, 1):
            return getattr(special, f"{kind}{order:.0f}".replace("-", ""))(z)
        return getattr(special, f"{kind}v")(order, z)

    return Function(compute, 2, rf"{kind.upper()}_{{#1}}\left(#2\right)", slow=True)


FUNCTIONS = {
    **{name: Function(getattr(np, name)) for name in ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "sign")},
    **{name: Function(getattr(np, name)) for name in ("arcsin", "arccos", "arctan", "arcsinh", "arccosh", "arctanh")},
    **{name: Function(getattr(special, name)) for name in ("erf", "erfc", "erfcx")},
    "cot": _make_reciprocal(np.tan),
    "sec": _make_reciprocal(np.cos),
    "csc": _make_reciprocal(np.sin),
    "coth": _make_reciprocal(np.tanh),
    "sech": _make_reciprocal(np.cosh),
    "csch": _make_reciprocal(np.sinh),
    "ln": Function(np.log),
    "log10": Function(np.log10, latex=r"\log_{10}\left(#1\right)"),
    "log2": Function(np.log2, latex=r"\log_2\left(#1\right)"),
    "sqrt": Function(np.sqrt, latex=r"\sqrt{#1}"),
    "cbrt": Function(np.cbrt, latex=r"\sqrt[3]{#1}"),
    "abs": Function(np.abs, latex=r"\left|#1\right|"),
    "floor": Function(np.floor, latex=r"\left\lfloor #1\right\rfloor"),
    "ceil": Function(np.ceil, latex=r"\left\lceil #1\right\rceil"),
    "sinc": Function(np.sinc, latex=r"\operatorname{sinc}_\pi\left(#1\right)"),
    "heaviside": Function(lambda z: np.heaviside(z, 0.5), latex=r"\operatorname{step}\left(#1\right)", switches=True),
    "min": Function(np.minimum, 2),
    "max": Function(np.maximum, 2, switches=True),
    "mod": Function(np.mod, 2),
    "hypot": Function(np.hypot, 2),
    "atan2": Function(np.arctan2, 2),
    "if": Function(np.where, 3, r"\begin{cases}#2 & \text{if } #1\\ #3 & \text{otherwise}\end{cases}"),
    "gamma": Function(special.gamma, latex=r"\Gamma\left(#1\right)"),
    "expint": Function(special.exp1, latex=r"E_1\left(#1\right)", slow=True),
    "airy": Function(lambda z: special.airy(z)[0], latex=r"\operatorname{Ai}\left(#1\right)", slow=True),
    "ellipk": Function(special.ellipk),
    "ellipe": Function(special.ellipe),
    **{f"bessel{kind}": _make_bessel(kind) for kind in "jyik"},
    **{
        kind + order: Function(getattr(special, kind + order), latex=rf"{kind.upper()}_{order}\left(#1\right)")
        for kind in "jyik"
        for order in "01"
    },
}
SYNONYMS = {"log": "ln", "√": "sqrt", "sgn": "sign", "step": "heaviside", "where": "if", "Γ": "gamma"}
SYNONYMS |= {"minimum": "min", "maximum": "max", "arctan2": "atan2", "exp1": "expint"}
SYNONYMS |= {f"a{name}": f"arc{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")}
SYNONYMS |= {f"{kind}v": f"bessel{kind}" for kind in "jyik"}
CONSTANTS = {"pi": np.pi, "e": np.e}
GREEK = {
    "alpha": "α",
    "beta": "β",
    "gamma": "γ",
    "delta": "δ",
    "epsilon": "ε",
    "eta": "η",
    "theta": "θ",
    "kappa": "κ",
    "lambda": "λ",
    "mu": "μ",
    "nu": "ν",
    "rho": "ρ",
    "sigma": "σ",
    "tau": "τ",
    "phi": "φ",
    "omega": "ω",
}
