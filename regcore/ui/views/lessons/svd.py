"""This lesson introduces the SVD and the Picard condition."""

from dataclasses import replace

from regcore._util.formats import counted, number, percent
from regcore.core.families.spectral import as_spectral
from regcore.core.solving.search import best_parameter
from regcore.core.solving.solution import get_family
from regcore.plots.teaching import classic_picard, named_solutions, vectors_chart
from regcore.studies.lab import Lab
from regcore.studies.setup import Setup
from regcore.studies.teaching import exact_solution, sign_changes
from regcore.ui.board.parts import Row
from regcore.ui.views.lessons.lesson import Control, Lesson

TITLE = "The SVD"
QUESTION = "Where does the noise get in?"
CONTROLS = {"k": Control("Components k", {k: str(k) for k in range(1, 21)}, 4, "How many terms of the sum to keep.")}
BASE = Setup(problem="gravity", n=200, penalty="identity", noise=1e-3, filter="truncated")


def compose(lab: Lab, k: int) -> Lesson:
    setup = replace(BASE, parameter=k)
    run = lab.run(setup, "csvd")
    family, x = as_spectral(get_family(run.solution)), exact_solution(run)
    vector = family.basis.X[:, k - 1]
    best, best_error = best_parameter(family, x)
    later = float(family.errors(best + 5, x)[0])
    return Lesson(
        text=r"""
The *singular value decomposition* (SVD) finds patterns $v_i$ in the solution and $u_i$ in the data, all of length 1
and at right angles within each set, such that $Av_i=\sigma_i u_i$. The *singular values* $\sigma_i$ say how strongly
each pattern shows in the data. The naive solution is

$$
x=\sum_i \frac{u_i^Tb}{\sigma_i}\,v_i.
$$

In an ill-posed problem the $\sigma_i$ fall toward zero while the $v_i$ oscillate ever faster. The sum behaves only if
the coefficients $|u_i^Tb|$ fall faster than the $\sigma_i$: the *Picard condition*.

Noise adds about the same amount to every coefficient. So in the *Picard plot* they fall, then level off. From there
on, each term is noise divided by a tiny number.
""",
        finding=f"The sum up to k = {k} is off by **{percent(run.error)}**. Its last term has σ = "
        f"{number(family.gamma[k - 1], 2)}, "
        f"and its pattern crosses zero {counted(sign_changes(vector), 'time')}.",
        rows=[
            Row(
                [
                    named_solutions("The sum so far", run.problem, {f"k = {k}": run.solution.x}),
                    vectors_chart(f"Pattern {k}, the last one added", run.problem, vector[:, None]),
                ],
                193,
                least_width=260,
            ),
            Row([classic_picard(family, k)], 223),
        ],
        exercise="Add one component at a time. Where would you stop if you could see only the Picard plot?",
        answer=f"Where the coefficients level off and the quotients turn upward. The best k is {best}, with an error "
        "of "
        f"{percent(best_error)}. At k = {best + 5} the error is {percent(later)}.",
        setup=setup,
        facts={
            "sign changes": sign_changes(vector),
            "best": best,
            "best error": best_error,
            "later": later,
            "error": run.error,
        },
    )
