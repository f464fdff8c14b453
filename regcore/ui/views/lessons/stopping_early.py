"""This lesson shows that stopping CGLS early regularizes the solution."""

from dataclasses import replace

import numpy as np

from regcore._util.formats import counted, percent
from regcore.core.solving.solution import get_family
from regcore.plots.teaching import named_solutions, steps_chart
from regcore.studies.lab import Lab
from regcore.studies.setup import Setup
from regcore.studies.teaching import exact_solution
from regcore.ui.board.parts import Row
from regcore.ui.views.lessons.lesson import Control, Lesson

TITLE = "Stopping early"
QUESTION = "Can we do without the patterns altogether?"
STEPS = 40
CONTROLS = {"steps": Control("Steps k", {k: str(k) for k in range(1, STEPS + 1)}, 4, "How long the iteration runs.")}
BASE = Setup(problem="heat", n=200, penalty="identity", noise=1e-2, filter="cgls")


def compose(lab: Lab, steps: int) -> Lesson:
    last = lab.run(replace(BASE, parameter=STEPS), "csvd")
    family, ks = get_family(last.solution), np.arange(1, STEPS + 1)
    errors, misfits = family.errors(ks, exact_solution(last)), family.path(ks).rho / np.linalg.norm(last.b)
    best, by_rule = int(ks[np.argmin(errors)]), lab.run(BASE, "csvd")
    return Lesson(
        text=r"""
For an image, $A$ has billions of entries, and no SVD can be had. But we can still multiply by $A$ and $A^T$, and so
walk downhill on $\|Ax-b\|^2$, starting from $x=0$.

*Conjugate gradients for least squares* (CGLS) takes the best such walk. After $k$ steps, $x_k$ fits the data as well as
any mixture of

$$
A^Tb,\quad (A^TA)\,A^Tb,\quad\dots,\quad (A^TA)^{k-1}A^Tb,
$$

which span a *Krylov subspace*. Each product favours the strong patterns, so they come in first and the weak, noisy ones
last. The error falls, then rises again toward the naive solution: *semiconvergence*.

There is no penalty at all. The number of steps does the work of $\mu$.
""",
        finding=f"After {counted(steps, 'step')} the misfit is {percent(misfits[steps - 1], 2)} and the error "
        f"**{percent(errors[steps - 1], 2)}**.",
        rows=[
            Row([named_solutions("Solution", last.problem, {"CGLS": family.solutions(steps)[:, 0]})], 223),
            Row([steps_chart(errors, misfits, steps)], 213),
        ],
        exercise="Drag k to the end. The misfit falls at every step, so how could you know when to stop?",
        answer=f"Stop when the misfit levels off near the noise, here {percent(BASE.noise, 1)}. The best k is {best}, "
        f"with an error of {percent(errors.min(), 2)}, and robust GCV stops at {by_rule.solution.k}. By k = {STEPS} "
        f"the fit is only a little better, and the error is {percent(errors[-1], 2)}.",
        setup=replace(BASE, parameter=steps),
        facts={"errors": errors, "misfits": misfits, "by rule": by_rule.error},
    )
