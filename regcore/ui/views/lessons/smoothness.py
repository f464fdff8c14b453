"""This lesson shows how the smoothness of a kernel sets the decay of its singular values."""

from dataclasses import replace

import numpy as np

from regcore._util.checks import Array
from regcore._util.formats import percent
from regcore.core.families.spectral import as_spectral
from regcore.core.solving.search import best_parameter
from regcore.core.solving.solution import get_family
from regcore.io.formulas.formula import KERNEL, Formula
from regcore.plots.teaching import decay_chart, named_solutions
from regcore.problems.own import FORMULA, UserFormula
from regcore.studies.lab import Lab
from regcore.studies.setup import Setup
from regcore.studies.teaching import exact_solution
from regcore.ui.board.parts import Row
from regcore.ui.views.lessons.lesson import Control, Lesson

TITLE = "Your kernel"
QUESTION = "What makes one problem harder than another?"
BASE = Setup(problem=FORMULA, n=200, penalty="identity", noise=1e-4)
TRUTH = "exp(-200(t-0.3)^2) + exp(-200(t-0.55)^2)"
KINK, SMOOTH = "exp(-|s-t|)", "exp(-(s-t)^2)"
KERNELS = {kernel: kernel for kernel in ("t < s", KINK, SMOOTH, "exp(-100(s-t)^2)")}
LANDMARKS = {"a jump": "t < s", "a kink": KINK}


def _check_kernel(kernel: str) -> Formula:
    return Formula.read(kernel, "The kernel", KERNEL)


CONTROLS = {
    "kernel": Control(
        "Kernel K(s, t)", KERNELS, KINK, "As in exp(-s t) or 1/(1 + (s-t)^2).", slider=False, check=_check_kernel
    )
}


def _make_setup(kernel: str) -> Setup:
    return replace(BASE, own=UserFormula(kernel, TRUTH))


def _analyse_kernel(lab: Lab, kernel: str) -> tuple[Array, Array, float]:
    """Return the singular values relative to the first, the best solution, and its error."""
    run = lab.run(_make_setup(kernel), "csvd")
    family = as_spectral(get_family(run.solution))
    mu, error = best_parameter(family, exact_solution(run))
    return family.gamma / family.gamma[0], family.solutions(mu)[:, 0], error


def _usable(sigma: Array) -> int:
    """Count the relative singular values that exceed the noise level."""
    return int(np.sum(sigma > BASE.noise))


def compose(lab: Lab, kernel: str) -> Lesson:
    sigma, x, error = _analyse_kernel(lab, kernel)
    (kink, _, kink_error), (smooth, _, smooth_error) = _analyse_kernel(lab, KINK), _analyse_kernel(lab, SMOOTH)
    landmarks = {name: _analyse_kernel(lab, other)[0] for name, other in LANDMARKS.items()}
    solution = named_solutions("The best that any μ gives", lab.problem(_make_setup(kernel)), {"Solution": x})
    return Lesson(
        text=rf"""
Each datum is a weighted sum of $x$. The weights are the *kernel* $K$:

$$
b(s)=\int_0^1 K(s,t)\,x(t)\,dt,
$$

$$
K(s,t)={Formula.read(kernel, "K", KERNEL).latex}.
$$

A fast wave in $x$ almost cancels in such a sum, unless $K$ itself changes abruptly somewhere. So the smoother the
kernel, the faster its singular values fall: like $1/i$ for a jump, like $1/i^2$ for a kink, and faster than any power
where it has derivatives of every order.

Only the patterns whose $\sigma_i$ stand above the noise can be recovered.
""",
        finding=f"**{_usable(sigma)}** of {BASE.n} singular values are above the noise level, and the least error is "
        f"**{percent(error, 2)}**.",
        rows=[Row([decay_chart(sigma, landmarks, BASE.noise)], 235), Row([solution], 165)],
        exercise="Take the kink out of the kernel, by going from `|s-t|` to `(s-t)^2`. What becomes of the two bumps?",
        answer=f"They merge. The kernel changes little to the eye, but of {_usable(kink)} usable singular values only "
        f"{_usable(smooth)} are left, and the error grows from {percent(kink_error, 2)} to {percent(smooth_error, 2)}. "
        "A narrower kernel, such as `exp(-100(s-t)^2)`, falls as steeply in the end, but later.",
        setup=_make_setup(kernel),
        facts={"sigma": sigma, "error": error},
    )
