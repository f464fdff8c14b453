"""This lesson shows two ways in which a sketch fails: a slowly decaying spectrum, and a wrong subspace."""

from dataclasses import replace

from regcore._util.distance import distance
from regcore._util.formats import percent
from regcore.plots.comparisons import solution_charts
from regcore.plots.scene import Scene
from regcore.plots.solutions import solution_chart
from regcore.plots.spectra import spectrum_chart
from regcore.studies.comparison import summarize_run
from regcore.studies.lab import Lab, Run
from regcore.studies.setup import Setup, default_setup
from regcore.ui.board.parts import Row
from regcore.ui.views.lessons.lesson import Control, Lesson

TITLE = "Failed sketches"
QUESTION = "When does a sketch give the wrong answer?"
CASES = {
    "decay": Setup(problem="heat", n=300, samples=12),
    "subspace": Setup(problem="i_laplace", options=(("example", 2),), n=300, penalty="d1", samples=30),
    "wide": replace(default_setup("gravity3d", 10, layers=5), samples=70, priors="none"),
}
LARGER = 100
REMEDIES = {"none": "None", "larger": f"l = {LARGER}", "prior": "Add priors", "transform": "Transform first"}
CONTROLS = {
    "case": Control(
        "Trouble",
        {"decay": "Slow decay", "subspace": "Wrong subspace", "wide": "Wide A"},
        "decay",
        "Three problems.",
        slider=False,
    ),
    "remedy": Control("Remedy", REMEDIES, "none", "What to change about the sketch.", slider=False),
}


def _try_remedy(lab: Lab, case: str, remedy: str) -> tuple[Setup, Run, Run]:
    """Return the setup with this remedy, and the exact and the randomized run at the same μ."""
    exact = lab.run(CASES[case], "cgsvd")
    setup = replace(CASES[case], parameter=exact.solution.mu, priors="null" if remedy == "prior" else "none")
    setup = replace(setup, samples=LARGER) if remedy == "larger" else setup
    return setup, exact, lab.run(setup, "rsvd" if remedy == "transform" else "rgsvd")


def compose(lab: Lab, case: str, remedy: str) -> Lesson:
    attempts = {(c, r): _try_remedy(lab, c, r) for c in CASES for r in REMEDIES}
    gaps = {key: distance(run.solution.x, exact.solution.x) for key, (_, exact, run) in attempts.items()}
    said = {key: percent(gap, 2) for key, gap in gaps.items()}
    setup, exact, run = attempts[case, remedy]
    scene, warned = Scene([exact.solution, run.solution]), bool(run.solution.warnings)
    if setup.grid:
        solutions = solution_charts(
            [summarize_run(one, setup, one.solution.method, check=False) for one in (exact, run)]
        )
    else:
        solutions = [solution_chart(scene, exact.problem.t, exact.problem.x, log_t=case == "subspace")]
    return Lesson(
        text=r"""
RGSVD can return only $x=Qy$, a vector in the *subspace* spanned by the columns of $Q$. That goes wrong in three ways.

**Slow decay.** If more than $l$ of the values $\gamma_i$ lie above $\mu$, the solution needs patterns for which the
sketch has no room.

**A wrong subspace.** $Q$ is made from $A$ and knows nothing of $L$. Where $A$ is blind and $L$ should fill in the
solution, as in the lesson on choosing $L$, the patterns in $Q$ are zero.

**A wide $A$.** $Q$ lies in the row space of $A$, which is small where there are few data. $L$ leads the exact solution
out of that space, so even $l=m$ leaves a gap.

One can add *prior vectors* to $Q$, shapes that we expect in $x$, such as the null space of $L$. Or one can *transform
first*: with $y=Lx$ as the unknown, the problem takes the *standard form*

$$
\min_y \|Ky-b\|^2+\mu^2\|y\|^2,
$$

and RSVD sketches $K$, which holds both $A$ and $L$.
""",
        finding=f"With l = {setup.samples}, the sketch's solution is **{said[case, remedy]}** away from CGSVD's at the "
        f"same μ. The built-in check, which does not know CGSVD's, {'warns' if warned else 'stays quiet'}.",
        rows=[
            Row(solutions, 223, least_width=150),
            Row([spectrum_chart(scene)], 193),
        ],
        exercise="Try each remedy on each trouble. Does one remedy cure them all?",
        answer=f"No. For slow decay only a larger l helps enough: the distance falls from {said['decay', 'none']} to "
        f"{said['decay', 'larger']}. For the wrong subspace, a larger l still leaves {said['subspace', 'larger']}, "
        "and adding "
        f"the constant vector leaves {said['subspace', 'prior']}, because Q lacks the patterns that join it to the "
        "rest. "
        f"Transforming first leaves {said['subspace', 'transform']}. The wide A has {LARGER} rows, and l = {LARGER} "
        f"still leaves {said['wide', 'larger']}, where transforming first leaves {said['wide', 'transform']}.",
        setup=setup,
        methods=("cgsvd", run.solution.method),
        facts={"gaps": gaps, "warned": warned},
    )
