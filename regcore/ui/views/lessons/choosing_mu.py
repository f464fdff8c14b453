"""This lesson compares the rules that choose μ, over many draws of the noise."""

from dataclasses import replace

from regcore._util.formats import number, percent
from regcore.core.solving.rules import RULES
from regcore.plots.style import PLAIN_STYLES
from regcore.plots.teaching import gcv_functions_chart, named_solutions
from regcore.studies.lab import Lab
from regcore.studies.setup import Setup
from regcore.studies.teaching import rule_trials
from regcore.ui.board.parts import Line, Readout, Row
from regcore.ui.views.lessons.lesson import Control, Lesson

TITLE = "Choosing μ"
QUESTION = "How do we choose μ without knowing the answer?"
DRAWS = 200
CONTROLS = {
    "draw": Control(
        "Noise draw", {i: str(i) for i in range(30)}, 5, "The same problem, with other noise of the same size."
    )
}
BASE = Setup(problem="gravity", n=200, penalty="identity", noise=1e-2, rule="gcv")


def compose(lab: Lab, draw: int) -> Lesson:
    setup = replace(BASE, draw=draw)
    runs = {rule: lab.run(replace(setup, rule=rule), "csvd") for rule in RULES}
    trials = rule_trials(lab, BASE, DRAWS)
    failures = {rule: result.failures for rule, result in trials.items()}
    bad = [int(i) for i in trials["gcv"].failed.nonzero()[0] if i in CONTROLS["draw"].labels]
    styles = dict(zip(("robust-gcv", "gcv"), PLAIN_STYLES, strict=False))
    lines = [
        Line(
            [RULES[rule].label, number(run.solution.mu, 2), percent(run.error, 2), str(failures[rule])],
            styles.get(rule),
        )
        for rule, run in runs.items()
    ]
    solutions = {RULES[rule].label: runs[rule].solution.x for rule in styles}
    return Lesson(
        text=r"""
A *rule* chooses $\mu$ from the data alone, mostly from the *residual* $r=b-Ax_\mu$, the part left unexplained.

- *Discrepancy*: make $\|r\|$ as large as the noise, if you know that.
- *L-curve*: plot $\|x_\mu\|$ against $\|r\|$, and take the corner.
- *Quasi-optimality*: take the $\mu$ at which $x_\mu$ changes least.
- *Normalized cumulative periodogram* (NCP): make the frequencies in $r$ look like those of pure noise.
- *Generalized maximum likelihood* (GML): take the $\mu$ under which $b$ is most probable.
- *Generalized cross-validation* (GCV): best predict each of the $m$ measurements from the others, by minimizing

$$
G(\mu)=\|r\|^2\big/\big(m-\textstyle\sum_i f_i\big)^2.
$$

$G$ is very flat for small $\mu$, so unlucky noise can put its minimum far too low. *Robust GCV* tilts the flat part
upward. We say that a rule *fails* when its error is above 10% and ten times the best possible.
""",
        finding=f"On this draw plain GCV **{'fails' if draw in bad else 'does not fail'}**. It fails on "
        f"{failures['gcv']} of {DRAWS} draws, "
        f"and robust GCV on {failures['robust-gcv']}.",
        table=Readout(["Rule", "μ", "Error", f"Failures in {DRAWS} draws"], lines),
        rows=[
            Row(
                [
                    named_solutions("Solutions", runs["gcv"].problem, solutions),
                    gcv_functions_chart(runs["robust-gcv"], runs["gcv"]),
                ],
                248,
                least_width=260,
            )
        ],
        exercise="Step through the draws. When GCV fails, is its μ too large or too small? Could you tell without "
        "the exact solution?",
        answer=f"It fails on draws {', '.join(map(str, bad))}, each time with a μ that is too small. The solution then "
        "oscillates, and most other rules disagree with it. Explore warns when it expects that much noise in a "
        "solution.",
        setup=setup,
        facts={"bad": bad, "failures": failures, "draw": draw},
    )
