"""This lesson shows how the penalty L decides the solution where the data say nothing."""

from dataclasses import replace

from regcore._util.formats import percent
from regcore.core.solving.search import best_parameter
from regcore.core.solving.solution import get_family
from regcore.plots.teaching import named_solutions, vectors_chart
from regcore.studies.lab import Lab
from regcore.studies.setup import Setup
from regcore.studies.teaching import exact_solution, leading_vectors
from regcore.ui.board.parts import Row
from regcore.ui.views.lessons.lesson import Control, Lesson

TITLE = "Choosing L"
QUESTION = "What if a small solution is the wrong thing to ask for?"
PENALTIES = {"identity": "Identity", "d1": "First differences", "d2": "Second differences"}
CONTROLS = {"L": Control("Penalty L", PENALTIES, "d1", "What the penalty measures.", slider=False)}
BASE = Setup(problem="i_laplace", options=(("example", 2),), n=200)


def compose(lab: Lab, L: str) -> Lesson:
    runs = {name: lab.run(replace(BASE, penalty=name), "csvd") for name in PENALTIES}
    plain, run = runs["identity"], runs[L]
    hopeless = best_parameter(get_family(plain.solution), exact_solution(plain))[1]
    solutions = {PENALTIES[name]: runs[name].solution.x for name in dict.fromkeys(("identity", L))}
    nullity = get_family(run.solution).nullity
    return Lesson(
        text=r"""
This solution rises to 1 and stays there. The data are its *Laplace transform*, sums of $x(t)$ with the weights
$e^{-st}$, so they say almost nothing about large $t$. Where the data are silent the penalty decides, and $\|x\|^2$
decides on 0. So we change the question, and minimize

$$
\|Ax-b\|^2+\mu^2\|Lx\|^2.
$$

With *first differences*, $(Lx)_j=x_{j+1}-x_j$, the penalty asks for a flat solution and not a small one. Constants
cost nothing: they form the *null space* of $L$, the vectors with $Lx=0$, which are never filtered.

The *generalized SVD* (GSVD) of the pair $(A,L)$ takes the place of the SVD. It has its own patterns, and its values
$\gamma_i$ play the part of $\sigma_i$. A solution is built from the first few patterns, so it can do only what they do.
""",
        finding=f"With this L the error is **{percent(run.error, 2)}**. With the identity, no μ brings it below "
        f"{percent(hopeless, 2)}.",
        rows=[
            Row([named_solutions("Solutions", run.problem, solutions, log_t=True)], 213),
            Row(
                [
                    vectors_chart("First SVD patterns", run.problem, leading_vectors(plain), log_t=True),
                    vectors_chart(
                        "First GSVD patterns", run.problem, leading_vectors(run), log_t=True, nullity=nullity
                    ),
                ],
                203,
                least_width=260,
            ),
        ],
        exercise="If first differences help so much, do second differences help more?",
        answer=f"No: the error goes from {percent(runs['d1'].error, 2)} to {percent(runs['d2'].error, 2)}. Their null "
        "space also holds ramps, with equal steps from one grid point to the next. Where the data fall silent the "
        "solution keeps whatever step it had, and over the many points at large t that adds up. (The logarithmic axis "
        "crowds those points together, so a ramp looks bent.) L states what you believe about x, and it has to be "
        "true.",
        setup=replace(BASE, penalty=L),
        facts={"hopeless": hopeless} | {name: other.error for name, other in runs.items()},
    )
