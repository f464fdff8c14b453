"""Draw charts over the components: singular values, the Picard plot and filter factors.

Components are numbered after the null space of L. RGSVD has its near-null vectors among its largest γ, so this
lines it up with the exact methods.
"""

from dataclasses import replace

import numpy as np

from regcore._util.checks import Array
from regcore.core.families.filters import CGLS
from regcore.plots.chart import Axis, Chart, dots, legend_key, line, moving, span
from regcore.plots.scene import Scene, ShownSolution
from regcore.plots.style import GREY, GUIDE, Style

FEW = 45
"""The most values for which a curve also shows its points, a rule of thumb."""
MOST_VALUES = 600
"""The number of components above which they are sampled and drawn on a logarithmic axis, a rule of thumb."""


def _components(scene: Scene, item: ShownSolution) -> tuple[Array, Array]:
    """Return the indices to draw and their numbers on the axis. They cover every sketch, and go past the cut-off."""
    kept = max(int(np.sum(other.components.gamma > other.spectral.cutoff(other.parameter))) for other in scene.shown)
    sketched = max(other.solution.samples or 0 for other in scene.shown)
    count = min(len(item.components.gamma), max(40, int(1.3 * sketched), 3 * kept))
    indices = (
        np.arange(count) if count <= MOST_VALUES else np.unique(np.geomspace(1, count, MOST_VALUES).astype(int)) - 1
    )
    return indices, indices + 1.0 + item.family.nullity


def _index_axis(scene: Scene) -> Axis:
    last = max(_components(scene, item)[1].max(initial=1.0) for item in scene.shown)
    title = "i, counting the null space of L first" if any(item.family.nullity for item in scene.shown) else "i"
    return Axis(title, True, (0.9, 1.1 * last)) if last > MOST_VALUES else Axis(title, range=(0, 1.02 * last + 0.5))


def spectrum_chart(scene: Scene) -> Chart:
    axis, curves, cuts = _index_axis(scene), [], []
    for item in scene.shown:
        indices, numbers = _components(scene, item)
        curves.append(line(numbers, item.components.gamma[indices], item.style, item.label, points=len(indices) <= FEW))
        cut = line(axis.range, [item.spectral.cutoff(item.parameter)] * 2, replace(item.style, width=1.2))
        if scene.live:
            cut = moving(cut, y=np.array([[item.spectral.cutoff(stop)] * 2 for stop in scene.stops]))
        cuts.append(cut)
    key = legend_key(Style(GREY, width=1.2), "cut-off" if scene.filter.discrete else "γ = μ")
    y = Axis("γ<sub>i</sub>", True, span(*(trace["y"] for trace in curves + cuts), log=True))
    return Chart("Generalized singular values", axis, y, [*cuts, *curves, key])


def picard_chart(scene: Scene) -> Chart:
    """Draw the Picard plot of the scene's first solution."""
    item = scene.shown[0]
    indices, numbers = _components(scene, item)
    gamma, sizes = item.components.gamma[indices], np.abs(item.components.coefficients[indices])
    traces = [
        line(numbers, gamma, item.style, "γ<sub>i</sub>"),
        dots(numbers, sizes, replace(item.style, size=6), "|u<sub>i</sub>ᵀb|"),
        dots(numbers, sizes / gamma, Style(GREY, size=7), "|u<sub>i</sub>ᵀb| / γ<sub>i</sub>", hollow=True),
    ]
    return Chart(f"Picard plot, {item.label}", _index_axis(scene), Axis("size", log=True), traces)


def filter_chart(scene: Scene, *, named: bool = True) -> Chart:
    axis = _index_axis(scene)
    traces = [line(axis.range, [0.5, 0.5], GUIDE)]
    for item in scene.shown:
        indices, numbers = _components(scene, item)
        factors = item.spectral.factors(item.parameter)[0, indices]
        trace = line(numbers, factors, item.style, item.label if named else "", points=len(indices) <= FEW)
        traces.append(moving(trace, y=item.spectral.factors(scene.stops)[:, indices]) if scene.live else trace)
    # The filter factors of CGLS overshoot.
    top = 1.6 if scene.filter == CGLS else 1.06
    return Chart("Filter factors", axis, Axis("f<sub>i</sub>", range=(-0.06, top)), traces)
