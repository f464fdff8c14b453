"""A kernel may be typed as a formula instead of being named."""

import re
from functools import partial
from typing import Any

import numpy as np

from regcore._util import checks
from regcore._util.checks import Array
from regcore._util.messages import Message, Option
from regcore.io.formulas.evaluated import Evaluated, PythonFunction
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


def is_logarithmic(function: Evaluated, spacing: str | None, t_min: Any, t_max: Any) -> bool:
    """Tell whether the grid is logarithmic. Unless that is asked for, it must be plain that t is no place along s."""
    if spacing is not None:
        checks.choice(spacing, "spacing", SPACINGS)
        return spacing == "logarithmic"
    if t_min is None or t_max is None or not isinstance(function, Formula) or function.compares_s_and_t:
        return False
    return 0 < 10**DECADES * checks.real_number(t_min, "t_min") <= checks.real_number(t_max, "t_max")


def _integrate_cells(
    function: Evaluated, logarithmic: bool, s: Array, t: Array, h: float, parameters: KernelParameters
) -> Array:
    places = np.log(t) if logarithmic else t
    return cell_integrals(function, s[:, 0], np.append(places - h / 2, places[-1] + h / 2), logarithmic=logarithmic)


def _span_data(logarithmic: bool, s: Array, parameters: KernelParameters) -> tuple[float, float]:
    before, after = parameters.margins
    return s[s > 0].min(initial=s[-1]) if logarithmic else s[0] - before, s[-1] + after


def typed_kernel(function: Evaluated, *, logarithmic: bool) -> Kernel:
    """Return the kernel that integrates a formula, or a Python function, over each cell of the grid."""
    variable = r"\ln t" if logarithmic else " t"
    latex, text = (function.latex, function.text) if isinstance(function, Formula) else ("K(s,t)", "K(s, t)")
    return Kernel(
        "Your formula",
        rf"\begin{{gathered}}b(s)=\int K\,x(t)\,d{variable}\\ K={latex}\end{{gathered}}",
        partial(_integrate_cells, function, logarithmic),
        partial(_span_data, logarithmic),
        logarithmic=logarithmic,
        order=0 if logarithmic else 2,
        function=function,
        name=" ".join(text.split()),
    )


def resolve_kernel(given: Any, spacing: str | None, t_min: Any, t_max: Any) -> Kernel:
    """Return the kernel that a name, a formula or a Python function stands for."""
    if isinstance(given, str) and given in KERNELS:
        if spacing is not None:
            raise ValueError(f"The kernel {given} has a spacing of its own. Drop it, or type the kernel as a formula.")
        return KERNELS[given]
    function = PythonFunction(given, "The kernel") if callable(given) else kernel_formula(given)
    if (t_min is None or t_max is None) and not (isinstance(function, Formula) and function.equates_s_and_t):
        start = "This kernel does not say where x lies. Give the range of t, as "
        raise ValueError(Message(start, Option("t_min"), " and ", Option("t_max"), "."))
    return typed_kernel(function, logarithmic=is_logarithmic(function, spacing, t_min, t_max))
