"""Reconstruct images as plain arrays. A family of solutions is too large to keep, so only what is shown is kept."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from regcore._util.checks import Array
from regcore._util.distance import distance
from regcore._util.progress import without_previews
from regcore.core.factorizations.methods import BUILDERS
from regcore.core.families.spectral import as_spectral
from regcore.core.operators.framed import FramedBlur
from regcore.core.solving.solution import get_family
from regcore.problems.images import ImageProblem
from regcore.problems.problem import Problem
from regcore.studies.comparison import Outcome, Step, summarize_run
from regcore.studies.image_setup import ImageSetup
from regcore.studies.lab import Lab, Run

LIVE_PIXELS = 128 * 128
"""The largest image for which the solution at each slider position is kept, a rule of thumb."""
STOPS, REACH = 25, 100.0
"""The number of slider positions, and the factor by which they reach to either side of the chosen μ."""
SPECTRUM_POINTS = 300


@dataclass(frozen=True)
class Sweep:
    """A sweep holds one method's results over a range of μ."""

    method: str
    stops: Array
    solutions: Array | None
    """The solution at each μ of `stops`, one a row, or None for a large image."""
    errors: list[float | None]
    """The relative error of each of `solutions`."""
    rho: Array
    eta: Array
    gcv: Array
    spectrum: tuple[Array, Array] | None
    """A sample of indices i with their γᵢ, where the method computes those."""


def in_frame(problem: Problem, x: Array) -> Array:
    """Crop x to the camera's frame.

    Beyond the frame, x only explains the light that came in from there. It is neither shown nor judged.
    """
    return problem.A.inside(x) if isinstance(problem.A, FramedBlur) else x


def as_shown(problem: ImageProblem) -> ImageProblem:
    """Return the problem with its true image cropped to the camera's frame."""
    if not isinstance(problem.A, FramedBlur):
        return problem
    return replace(
        problem, x=None if problem.x is None else problem.A.inside(problem.x), image_shape=problem.data_shape
    )


def _error(problem: Problem, shown: Array) -> float | None:
    return None if problem.x is None else distance(shown, in_frame(problem, problem.x))


class Reconstructions:
    """This builds the steps for one setup: every method's picture first, and then their sweeps over μ."""

    def __init__(self, lab: Lab, setup: ImageSetup, methods: list[str]) -> None:
        self.lab, self.setup, self.methods = lab, setup, methods
        self._unswept: dict[str, Run] = {}

    def steps(self) -> list[Step[Outcome | Sweep]]:
        pictures = [Step(self.setup.label(method), partial(self.picture, method)) for method in self.methods]
        sweeps = [Step(f"{self.setup.label(method)} along μ", partial(self.sweep, method)) for method in self.methods]
        return [*pictures, *sweeps]

    def picture(self, method: str) -> Outcome:
        setup = self.setup.normalized_for(method)

        def build() -> Outcome:
            run = self.lab.run(setup, method)
            if setup.parameter is None:
                self._unswept[method] = run
            x = in_frame(run.problem, run.solution.x)
            return replace(summarize_run(run, setup, method, check=True), x=x, error=_error(run.problem, x))

        return self.lab.cache.get(("picture", setup, method), build)

    def sweep(self, method: str) -> Sweep:
        setup, main = self.setup.by_rule(method), self.setup.main_method
        # One slider moves the sketches together with the main method.
        shared = tuple(self.sweep(main).stops) if method not in (main, "norm1") else ()

        def build() -> Sweep:
            with without_previews():
                run = self._unswept.pop(method, None) or self.lab.run(setup, method)
            with self.lab.memory_budget.taken(setup.label(method), setup.working_bytes(method)), without_previews():
                return _sweep(run, method, np.array(shared), live=setup.shown_pixels <= LIVE_PIXELS)

        return self.lab.cache.get(("sweep", setup, method, shared), build)


def _sweep(run: Run, method: str, stops: Array, *, live: bool) -> Sweep:
    """Evaluate a run's family at `stops`, or around its μ if there are none. With `live`, keep the solutions."""
    family, mu = get_family(run.solution), run.solution.mu
    assert mu is not None
    # A large image takes seconds for each further μ that is solved on its own.
    family = family.widened() if live or method in BUILDERS else family.swept()
    if not len(stops):
        stops = np.unique([float(f"{stop:.3g}") for stop in family.spaced(mu / REACH, mu * REACH, STOPS)])
    path, solutions, errors, spectrum = family.path(stops), [], [], None
    for stop in stops if live else ():
        x = in_frame(run.problem, family.solutions(stop)[:, 0])
        errors.append(_error(run.problem, x))
        solutions.append(x.astype(np.float32))
    if method in BUILDERS and len(gamma := as_spectral(family).gamma):
        numbers = np.unique(np.geomspace(1, len(gamma), SPECTRUM_POINTS).round().astype(int))
        spectrum = numbers, gamma[numbers - 1]
    kept = np.array(solutions) if live else None
    return Sweep(method, stops, kept, errors, path.rho, path.eta, family.robust_gcv(path), spectrum)
