"""This lesson shows how inverting an ill-conditioned A amplifies the noise."""

from dataclasses import replace
from math import log10

from regcore._util.formats import number, percent, short_number
from regcore.core.families.spectral import as_spectral
from regcore.core.solving.solution import get_family
from regcore.plots.teaching import data_chart, named_solutions
from regcore.studies.lab import Lab
from regcore.studies.setup import Setup
from regcore.ui.board.parts import Row
from regcore.ui.views.lessons.lesson import Control, Lesson

TITLE = "Just solve it?"
QUESTION = "Why not just solve Ax = b?"
LEVELS = (0.0, 1e-12, 1e-11, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2)
CONTROLS = {
    "noise": Control(
        "Noise level δ", {d: short_number(d) for d in LEVELS}, 1e-6, "The size of the noise, relative to b."
    )
}
N = 32
BASE = Setup(problem="gravity", n=N, penalty="identity", filter="truncated", parameter=N)


def compose(lab: Lab, noise: float) -> Lesson:
    setup = replace(BASE, noise=noise)
    run = lab.run(setup, "csvd")
    sigma = as_spectral(get_family(run.solution)).gamma
    errors = {level: lab.run(replace(BASE, noise=level), "csvd").error or 0.0 for level in LEVELS}
    tolerable = max(level for level, error in errors.items() if error < 0.1)
    return Lesson(
        text=rf"""
Some mass lies underground, with an unknown density $x$. We measure its pull $b$ at {N} places on the surface. Physics
gives a {N} × {N} matrix $A$ with $Ax=b$, and $A$ is invertible, so the answer seems to be $x=A^{{-1}}b$.

But every measurement has an error $e$, called *noise*, of relative size $\delta=\|e\|/\|b\|$, where $\|\cdot\|$ is
the length of a vector. The *naive solution* is

$$
A^{{-1}}(b+e)=x+A^{{-1}}e.
$$

$A$ smooths: a rapid wiggle in $x$ barely changes $b$. So $A^{{-1}}$ must do the opposite, and turns a tiny wiggle in
$b$ into a huge one in $x$. The most by which it can magnify a relative error is the *condition number*, here
{number(sigma[0] / sigma[-1], 2)}. A problem that reacts like this is called *ill-posed*.
""",
        finding=f"With δ = {short_number(noise)}, the naive solution is off by **{percent(run.error, 2)}**.",
        rows=[
            Row(
                [
                    data_chart(run),
                    named_solutions("The naive solution", run.problem, {"Naive": run.solution.x}, clip=False),
                ],
                360,
                least_width=260,
            )
        ],
        exercise="Lower the noise until the solution looks right. How many correct digits must the data have?",
        answer=f"About {round(-log10(tolerable))}: the error first falls below 10% at δ = {short_number(tolerable)}, "
        f"far beyond most instruments. With no noise at all it is {percent(errors[0.0], 2)}, which comes from the "
        "computer's own rounding. Better data cannot save us: we need another idea of what a solution is.",
        setup=setup,
        facts={"error": run.error, "noiseless error": errors[0.0], "tolerable": tolerable},
    )
