"""This lesson shows on two gravity surveys why l follows the detail in the data, and why depth is lost."""

from dataclasses import replace

import numpy as np

from regcore._util.formats import percent
from regcore.core.families.spectral import as_spectral
from regcore.core.solving.solution import get_family, get_parameter
from regcore.plots.comparisons import solution_charts
from regcore.plots.scene import Scene
from regcore.plots.spectra import spectrum_chart
from regcore.studies.comparison import summarize_run
from regcore.studies.lab import Lab, Run
from regcore.studies.setup import Setup, default_setup
from regcore.ui.board.parts import Row
from regcore.ui.views.lessons.lesson import Control, Lesson

TITLE = "A survey"
QUESTION = "How many samples does a map need?"
SURVEYS = {
    "sheet": default_setup("gravity2d", 20, depth=0.2),
    "finer": default_setup("gravity2d", 32, depth=0.2),
    "volume": default_setup("gravity3d", 12, layers=6),
}
LABELS = {"sheet": "A sheet, 400 cells", "finer": "The same, 1,024 cells", "volume": "A volume"}
CONTROLS = {
    "survey": Control("Survey", LABELS, "sheet", "What lies under the stations.", slider=False),
    "samples": Control(
        "Samples l", {l: str(l) for l in (5, 10, 20, 30, 50, 70, 100, 140)}, 50, "The size of the sketch."
    ),
}


def _solve(lab: Lab, setup: Setup) -> tuple[Run, Run, float | None]:
    """Return the exact run, the sketch's run at the same μ, and their distance."""
    exact = lab.run(setup, "cgsvd")
    sketch = lab.run(replace(setup, parameter=exact.solution.mu), "rgsvd")
    return exact, sketch, summarize_run(exact, setup, "cgsvd", check=False).distance_to(sketch.solution.x)


def _count_patterns(run: Run) -> int:
    return int(np.sum(as_spectral(get_family(run.solution)).gamma > get_parameter(run.solution)))


def compose(lab: Lab, survey: str, samples: int) -> Lesson:
    setup = replace(SURVEYS[survey], samples=samples)
    exact, sketch, gap = _solve(lab, setup)
    largest = {name: _solve(lab, replace(other, samples=140)) for name, other in SURVEYS.items()}
    gaps = {name: found[2] for name, found in largest.items()}
    counts, error = {name: _count_patterns(found[0]) for name, found in largest.items()}, largest["volume"][0].error
    pictures = solution_charts([summarize_run(run, setup, run.solution.method, check=False) for run in (exact, sketch)])
    return Lesson(
        text=r"""
Stations on the surface measure the pull of what lies below. A pattern of wavelength $\lambda$ at the depth $d$ reaches
them weakened by

$$
e^{-2\pi d/\lambda},
$$

so fine patterns sink under the noise. Only the patterns with $\gamma_i$ above $\mu$ enter the solution, and their
number depends on the depth and the noise. A finer grid adds unknowns, but no detail that the data hold. So **$l$
follows the detail, and not $n$**, and RGSVD gains more the finer the grid is.

A volume has far more cells than stations. A wide, shallow mass pulls just as a compact, deep one does, so **the data
cannot tell depth**, and $L$ decides. RGSVD builds $x$ from the rows of $A$, which are largest just under each station,
and its body rises to the surface. Each picture of the volume has a horizontal slice above a vertical one.
""",
        finding=f"The data hold about **{counts[survey]} patterns** for {len(exact.solution.x):,} unknowns. With l = "
        f"{samples}, RGSVD is **{percent(gap, 2)}** from CGSVD at the same μ.",
        rows=[
            Row(pictures, 230, least_width=150),
            Row([spectrum_chart(Scene([exact.solution, sketch.solution]))], 180),
        ],
        exercise="Raise l until the pictures agree. Does the finer grid need a larger l? Does any l suit the volume?",
        answer=f"The finer grid has 2.6 times the unknowns, but {counts['finer']} patterns against {counts['sheet']}"
        f". At l = 140, RGSVD is {percent(gaps['sheet'], 2)} from CGSVD on the first "
        f"and {percent(gaps['finer'], 2)} on the "
        f"second. On the volume it is still {percent(gaps['volume'], 2)} away, with nearly as many samples as A has "
        f"rows. And CGSVD itself is {percent(error, 2)} from the true body, because the depth is not in the data.",
        setup=setup,
        methods=("cgsvd", "rgsvd"),
        facts={"gaps": gaps, "counts": counts, "error": error},
    )
