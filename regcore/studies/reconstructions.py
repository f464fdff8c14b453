"""Reconstructions of an image, as plain arrays. A family is too large to keep, so what is shown of it is taken out."""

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
"""Up to here, the solution at each stop is kept."""
STOPS, REACH = 25, 100.0
SPECTRUM_POINTS = 300


@dataclass(frozen=True)
class Sweep:
    """One method along μ."""

    method: str
    stops: Array
    solutions: Array | None
    """One row a stop."""
    errors: list[float | None]
    """Of those."""
    rho: Array
    eta: Array
    gcv: Array
    spectrum: tuple[Array, Array] | None
    """Some numbers i with their γ, where the method finds those."""


def in_frame(problem: Problem, x: Array) -> Array:
    """Beyond the frame, x only explains the light that came in from there. It is neither shown nor judged."""
    return problem.A.inside(x) if isinstance(problem.A, FramedBlur) else x


def as_shown(problem: ImageProblem) -> ImageProblem:
    if not isinstance(problem.A, FramedBlur):
        return problem
    return replace(
        problem, x=None if problem.x is None else problem.A.inside(problem.x), image_shape=problem.data_shape
    )


def _error(problem: Problem, shown: Array) -> float | None:
    return None if problem.x is None else distance(shown, in_frame(problem, problem.x))


class Reconstructions:
    """The steps for one setup: every method's picture first, and then their sweeps."""

    def __init__(self, lab: Lab, setup: ImageSetup, methods: list[str]) -> None:
        self.lab, self.setup, self.methods = lab, setup, methods
        self._unswept: dict[str, Run] = {}

    def steps(self) -> list[Step[Outcome | Sweep]]:
        pictures = [Step(self.setup.label(method), partial(self.picture, method)) for method in self.methods]
        sweeps = [Step(f"{self.setup.label(method)} along μ", partial(self.sweep, method)) for method in self.methods]
        return [*pictures, *sweeps]

    def picture(self, method: str) -> Outcome:
        setup = self.setup.seen_by(method)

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
            with self.lab.room.taken(setup.label(method), setup.working_bytes(method)), without_previews():
                return _sweep(run, method, np.array(shared), live=setup.shown_pixels <= LIVE_PIXELS)

        return self.lab.cache.get(("sweep", setup, method, shared), build)


def _sweep(run: Run, method: str, stops: Array, *, live: bool) -> Sweep:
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
