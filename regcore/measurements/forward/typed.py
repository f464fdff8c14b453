"""A kernel may be typed as a formula instead of being named."""

import re
from functools import partial
from typing import Any

import numpy as np

from regcore._util import checks
from regcore._util.checks import Array
from regcore._util.messages import Message, Option
from regcore.io.formulas.formula import KERNEL, Formula
from regcore.io.formulas.quadrature import cell_integrals
from regcore.measurements.forward.kernels import KERNELS, Kernel, KernelParameters

SPACINGS = {"linear": "Linear", "logarithmic": "Logarithmic"}
DECADES = 2
"""A grid that spans at least this many decades is logarithmic by default."""


def kernel_formula(text: Any, *, spare: bool = False) -> Formula:
    """Parse the formula of a kernel, which must depend on both s and t."""
    if not isinstance(text, str) or (re.fullmatch(r"[A-Za-z_-]{3,}", text) and not set(text) <= set("st-")):
        raise ValueError(f"kernel must be a formula in s and t, or one of {', '.join(KERNELS)}, not {text!r:.40}.")
    formula = Formula.read(text, "The kernel", KERNEL, spare=spare)
    if not formula.tree.variables >= set(KERNEL):
        raise ValueError("The formula of a kernel must depend on both s and t.")
    return formula


def is_logarithmic(spacing: str | None, t_min: Any, t_max: Any) -> bool:
    if spacing is not None:
        checks.choice(spacing, "spacing", SPACINGS)
        return spacing == "logarithmic"
    if t_min is None or t_max is None:
        return False
    return 0 < 10**DECADES * checks.real_number(t_min, "t_min") <= checks.real_number(t_max, "t_max")


def _integrate_cells(
    formula: Formula, logarithmic: bool, s: Array, t: Array, h: float, parameters: KernelParameters
) -> Array:
    places = np.log(t) if logarithmic else t
    return cell_integrals(formula, s[:, 0], np.append(places - h / 2, places[-1] + h / 2), logarithmic=logarithmic)


def _span_data(logarithmic: bool, s: Array, parameters: KernelParameters) -> tuple[float, float]:
    return s[s > 0].min(initial=s[-1]) if logarithmic else s[0], s[-1]


def typed_kernel(formula: Formula, *, logarithmic: bool) -> Kernel:
    """Return the kernel that integrates a formula over each cell of the grid."""
    variable = r"\ln t" if logarithmic else " t"
    return Kernel(
        "Your formula",
        rf"\begin{{gathered}}b(s)=\int K\,x(t)\,d{variable}\\ K={formula.latex}\end{{gathered}}",
        partial(_integrate_cells, formula, logarithmic),
        partial(_span_data, logarithmic),
        logarithmic=logarithmic,
        order=0 if logarithmic else 2,
        typed=True,
        name=" ".join(formula.text.split()),
    )


def resolve_kernel(text: Any, spacing: str | None, t_min: Any, t_max: Any) -> Kernel:
    """Return the kernel that a name or a formula stands for."""
    if isinstance(text, str) and text in KERNELS:
        if spacing is not None:
            raise ValueError(f"The kernel {text} has a spacing of its own. Drop it, or type the kernel as a formula.")
        return KERNELS[text]
    formula = kernel_formula(text)
    if (t_min is None or t_max is None) and not formula.equates_s_and_t:
        raise ValueError(
            Message(
                "This formula does not say where x lies. Give the range of t, as ",
                Option("t_min"),
                " and ",
                Option("t_max"),
                ".",
            )
        )
    return typed_kernel(formula, logarithmic=is_logarithmic(spacing, t_min, t_max))
