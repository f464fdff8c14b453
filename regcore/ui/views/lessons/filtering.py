"""This lesson shows how filter factors trade bias against noise."""

from dataclasses import replace

import numpy as np

from regcore._util.formats import number, percent
from regcore.core.families.spectral import as_spectral
from regcore.core.solving.solution import get_family
from regcore.plots.scene import Scene
from regcore.plots.spectra import filter_chart
from regcore.plots.teaching import named_solutions, split_chart
from regcore.studies.lab import Lab
from regcore.studies.setup import Setup
from regcore.studies.teaching import error_split
from regcore.ui.board.parts import Row
from regcore.ui.views.lessons.lesson import Control, Lesson

TITLE = "Filtering"
QUESTION = "How do we keep the signal and drop the noise?"
VALUES = [float(f"{mu:.1g}") for mu in np.geomspace(1e-5, 10, 19)]
CONTROLS = {
    "filter": Control(
        "Filter", {"tikhonov": "Tikhonov", "truncated": "Truncation"}, "tikhonov", "The shape of f.", slider=False
    ),
    "mu": Control("μ", {mu: number(mu, 1) for mu in VALUES}, 1.0, "Components with σ below μ are held back."),
}
BASE = Setup(problem="gravity", n=200, penalty="identity", noise=1e-2)


def compose(lab: Lab, filter: str, mu: float) -> Lesson:
    setup = replace(BASE, filter=filter)
    sigma = as_spectral(get_family(lab.run(setup, "csvd").solution)).gamma
    parameters = np.array(VALUES) if filter == "tikhonov" else np.sum(sigma > np.array(VALUES)[:, None], axis=1)
    at = VALUES.index(mu)
    setup = replace(setup, parameter=parameters[at].item())
    run = lab.run(setup, "csvd")
    split = error_split(run, parameters)
    best = int(np.argmin(split.total))
    return Lesson(
        text=r"""
To *regularize* is to weight each term of the sum with a *filter factor* $f_i$ between 0 and 1:

$$
x_\mu=\sum_i f_i\,\frac{u_i^Tb}{\sigma_i}\,v_i.
$$

*Truncation* keeps the terms with $\sigma_i>\mu$ and drops the rest. *Tikhonov's method* fades them out, with
$f_i=\sigma_i^2/(\sigma_i^2+\mu^2)$. That is the same as minimizing

$$
\|Ax-b\|^2+\mu^2\|x\|^2,
$$

a compromise between fitting the data and staying small. The *regularization parameter* $\mu$ sets the balance.

The error now has two parts. *Bias* is the signal that the filter throws away, and it grows with $\mu$. The other part
is the *noise* that the filter lets through, and it shrinks with $\mu$.
""",
        finding=f"At μ = {number(mu, 1)} the bias is {percent(split.bias[at], 2)} and the noise "
        f"{percent(split.noise[at], 2)}, "
        f"for an error of **{percent(split.total[at], 2)}**.",
        rows=[
            Row(
                [
                    named_solutions("Solution", run.problem, {"Filtered": run.solution.x}),
                    filter_chart(Scene([run.solution]), named=False),
                ],
                193,
                least_width=260,
            ),
            Row([split_chart(np.array(VALUES), split, mu)], 223),
        ],
        exercise="Find the μ with the least error. How do bias and noise compare there?",
        answer=f"At μ = {number(VALUES[best], 1)} the error is {percent(split.total[best], 2)}, with a bias of "
        f"{percent(split.bias[best], 2)} and noise of {percent(split.noise[best], 2)}. The best μ lies near the place "
        "where the two curves cross. No μ removes both.",
        setup=setup,
        facts={"split": split, "at": at, "best": best},
    )
