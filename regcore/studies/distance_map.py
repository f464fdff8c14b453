"""The map gives RGSVD's distance from the exact solution for each sketch size l and each noise level δ.

One sketch for each l serves all the noise levels, since a factorization does not depend on b.
"""

from dataclasses import dataclass, replace
from functools import partial

from regcore.studies.comparison import (
    LABELS,
    NO_REFERENCE,
    Outcome,
    Step,
    is_allowed,
    list_references,
    sketch_sizes,
    summarize_run,
)
from regcore.studies.lab import Lab
from regcore.studies.setup import Setup

NOISES = (1e-6, 3e-6, 1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 3e-2, 1e-1)
MAX_SAMPLES_OF_A_CURVE = 200


@dataclass(frozen=True)
class Column:
    """A column holds the distances for one l, one for each noise level."""

    setup: Setup
    reference: str
    gaps: tuple[float | None, ...]

    def records(self) -> list[dict[str, object]]:
        cells = zip(list_noises(self.setup), self.gaps, strict=True)
        return [{"l": self.setup.samples, "noise": noise, "distance_from_exact": gap} for noise, gap in cells]


def list_noises(setup: Setup) -> tuple[float, ...]:
    """Return the levels. Measured data have noise of their own, so they start with none added."""
    return (0.0, *NOISES[4:]) if setup.measured else NOISES


def list_sizes(lab: Lab, setup: Setup) -> list[int]:
    sizes = [l for l in sketch_sizes(setup) if setup.grid or l <= max(MAX_SAMPLES_OF_A_CURVE, setup.samples)]
    return [l for l in sizes if is_allowed(lab, replace(setup, samples=l), "rgsvd")]


def _solve_at_each_noise(lab: Lab, setup: Setup, method: str) -> list[Outcome]:
    prepared, cases = (
        lab.prepare(setup, method, retimed=False),
        [replace(setup, noise=level) for level in list_noises(setup)],
    )
    return [summarize_run(prepared.run(case), case, method, check=False) for case in cases]


def map_steps(lab: Lab, setup: Setup) -> list[Step[Column]]:
    """Return a step for each l. Each method chooses its own parameter in every cell."""
    setup = replace(setup, parameter=None, noise=0.0)
    if (reference := next(iter(list_references(lab, setup)), None)) is None:
        raise ValueError(NO_REFERENCE)
    exact_setup = setup.normalized_for(reference)

    def compute(samples: int) -> Column:
        exact = lab.cache.get(
            ("map", exact_setup, reference), partial(_solve_at_each_noise, lab, exact_setup, reference)
        )
        sketched = _solve_at_each_noise(lab, case := replace(setup, samples=samples), "rgsvd")
        return Column(
            case, reference, tuple(one.distance_to(other.x) for one, other in zip(exact, sketched, strict=True))
        )

    return [Step(f"RGSVD against {LABELS[reference]}, l = {l}", partial(compute, l)) for l in list_sizes(lab, setup)]
