"""This lesson goes through the steps of a randomized factorization."""

from dataclasses import replace

from regcore._util.distance import distance
from regcore._util.formats import duration, number, percent
from regcore.plots.scene import Scene
from regcore.plots.solutions import solution_chart
from regcore.plots.teaching import captured_chart, sketch_values_chart, vectors_chart
from regcore.studies.lab import Lab
from regcore.studies.setup import Setup
from regcore.studies.teaching import sketch_steps
from regcore.ui.board.parts import Row
from regcore.ui.views.lessons.lesson import Control, Lesson

TITLE = "Randomization"
QUESTION = "Must we compute all the patterns, to use so few?"
SIZES = (2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 30, 50)
CONTROLS = {
    "step": Control(
        "Step", {1: "1. Mix", 2: "2. Basis", 3: "3. SVD", 4: "4. Solve"}, 1, "One step of the algorithm.", slider=False
    ),
    "l": Control("Samples l", {l: str(l) for l in SIZES}, 12, "How many random mixtures of rows to take."),
}
BASE = Setup(problem="shaw", n=500)


def compose(lab: Lab, step: int, l: int) -> Lesson:
    setup = replace(BASE, samples=l)
    exact, runs = lab.run(setup, "cgsvd"), {size: lab.run(replace(BASE, samples=size), "rgsvd") for size in SIZES}
    gaps = {size: distance(run.solution.x, exact.solution.x) or 0.0 for size, run in runs.items()}
    enough = min(size for size in SIZES if all(gaps[larger] < 0.01 for larger in SIZES if larger >= size))
    problem, sketch = exact.problem, sketch_steps(lab, setup)
    finding, chart = {
        1: (
            "Each row of Y is a different mixture, yet all are smooth: strong patterns dominate them.",
            vectors_chart("The first rows of Y = ΩA", problem, sketch.rows.T[:, :4], name="row"),
        ),
        2: (
            f"Q holds the same information, untangled. It misses **{percent(sketch.missed, 2)}** of A.",
            vectors_chart("The first columns of Q", problem, sketch.Q[:, :4], name="column"),
        ),
        3: (
            "The small SVD gets the leading values right. Its last ones are too low, unless A has no more to give.",
            sketch_values_chart(sketch),
        ),
        4: (
            f"RGSVD's solution is **{percent(gaps[l], 2)}** away from that of the classical GSVD.",
            solution_chart(Scene([exact.solution, runs[l].solution]), problem.t, problem.x),
        ),
    }[step]
    return Lesson(
        text=rf"""
A full SVD or GSVD of an $n\times n$ matrix takes work in proportion to $n^3$, and the filter then discards most of it.
A *sketch* finds only the strong patterns.

1. **Mix** the rows of $A$ with a random matrix $\Omega$ of $l$ rows: $Y=\Omega A$.
2. Find a **basis** $Q$ of the rows of $Y$, of perpendicular unit vectors.
3. Take the **SVD** of the thin matrix $AQ$. This is the *randomized SVD* (RSVD), Xiang and Zou's Algorithm 2.
4. **Solve** for $x=Qy$ with the GSVD of the thin pair $(AQ,\,LQ)$. This is the *randomized GSVD* (RGSVD), their
   Algorithm 3.

The two products with $A$ cost $4n^2l$ operations: {number(4.0 * BASE.n**2 * l, 2)} for $n={BASE.n}$ and $l={l}$. Here
RGSVD took {duration(runs[l].seconds)}, and the classical GSVD (CGSVD) {duration(exact.seconds)}.
""",
        finding=finding,
        rows=[Row([chart], 233), Row([captured_chart(sketch)], 183)],
        exercise="Go to step 4, and lower l. How small can it be before the solution changes?",
        answer=f"From l = {enough} on, the two solutions are within 1% of each other, out of n = {BASE.n} possible "
        "patterns. "
        "The sketch must hold the patterns that the filter lets through, and a few to spare. How many that is depends "
        "on the noise and on how fast the singular values fall, and hardly on n.",
        setup=setup,
        methods=("cgsvd", "rgsvd"),
        facts={"gap": gaps[l], "enough": enough, "sketch": sketch},
    )
