"""This lesson compares smooth, sparse, blocky and nonnegative solutions of the same data."""

from dataclasses import replace

from regcore._util.formats import percent
from regcore.plots.comparisons import overlay_chart
from regcore.problems.shapes import SHAPES
from regcore.studies.comparison import Outcome, run_method
from regcore.studies.lab import Lab
from regcore.studies.setup import Setup
from regcore.ui.board.parts import Row
from regcore.ui.views.lessons.lesson import Control, Lesson

TITLE = "Beliefs"
QUESTION = "What does a penalty believe about x?"
BASE = Setup(problem="gravity", options=(("depth", 0.1),), n=60, noise=1e-3, rule=None)
BELIEFS = {
    "Smooth": (BASE, "cgsvd"),
    "Sparse": (replace(BASE, penalty="identity", norm=1), "norm1"),
    "Blocky": (replace(BASE, penalty="d1", norm=1), "norm1"),
    "Positive": (replace(BASE, penalty="identity", nonnegative=True), "nonnegative"),
}
TRUTHS = {"oscillation": "A wave", "spikes": "Spikes", "step": "A step"}
CONTROLS = {"truth": Control("The true x", TRUTHS, "step", "All four see the same data.", slider=False)}


def _solve_each_belief(lab: Lab, truth: str) -> dict[str, Outcome]:
    """Solve for one true solution under each of the `BELIEFS`, and cache the results."""

    def build() -> dict[str, Outcome]:
        return {
            name: run_method(lab, replace(setup, truth=SHAPES[truth]), method)
            for name, (setup, method) in BELIEFS.items()
        }

    return lab.cache.get(("beliefs", truth), build)


def compose(lab: Lab, truth: str) -> Lesson:
    errors = {
        case: {name: result.error or 0.0 for name, result in _solve_each_belief(lab, case).items()} for case in TRUTHS
    }
    attempts, winner = _solve_each_belief(lab, truth), min(errors[truth], key=errors[truth].__getitem__)
    charts = [overlay_chart([result], f"{name}: {percent(result.error, 2)} off") for name, result in attempts.items()]
    for chart in charts:
        chart.traces[-1]["showlegend"] = False
    return Lesson(
        text=r"""
The data fix only a few patterns. The rest of $x$ comes from what the penalty *believes*.

- **Smooth.** $\|Lx\|^2$, with differences as $L$, charges by the square, so it spreads every jump out.
- **Sparse.** The *1-norm* $\|x\|_1=\sum_j|x_j|$ charges as much for many small entries as for one large one, and
  leaves most at exactly 0.
- **Blocky.** The 1-norm of the differences, the *total variation*, makes those sparse. A jump then costs no more than
  a ramp.
- **Positive.** The constraint $x\ge0$ forbids the undershoots that go with a blurred edge.

A belief sharpens what the data hint at, and cannot add what they lack. On the problem *wing*, whose data do not hold
the jumps, total variation does no better than smoothing.
""",
        finding=f"Here **{winner.lower()}** does best, with an error of {percent(errors[truth][winner], 2)}.",
        rows=[Row(charts[:2], 205, least_width=260), Row(charts[2:], 205, least_width=260)],
        exercise="Try each true x. Is one belief safe for all of them? Does a wrong one look wrong?",
        answer=f"No. Blocky gets the step to {percent(errors['step']['Blocky'], 2)}, and turns the wave into a "
        f"staircase, {percent(errors['oscillation']['Blocky'], 2)} off, where smooth is "
        f"{percent(errors['oscillation']['Smooth'], 2)} off. The staircase fits the data just as well, and looks sharp "
        "and convincing. Only knowledge of your problem can choose.",
        setup=attempts[winner].setup,
        methods=("cgsvd",),
        facts={"errors": errors},
    )
