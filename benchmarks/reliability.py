"""How often each rule fails, and how well the warnings tell."""

import itertools
from collections import defaultdict
from dataclasses import replace

import numpy as np

from benchmarks.real_images import real_images
from regcore._util.distance import distance
from regcore.core.families.filters import FILTERS
from regcore.core.solving.rules import RULES
from regcore.problems.noise import NOISES
from regcore.studies.lab import Lab
from regcore.studies.setup import Setup
from regcore.studies.trials import trials

SIGNS = ("amplified noise", "too smooth", "maximum likelihood", "can be luck")
"""Of a warning about the choice of μ."""
LEVELS, DRAWS = (1e-4, 1e-3, 1e-2, 5e-2), 20
LAPLACE = [Setup(problem="i_laplace", options=(("example", example),), n=200) for example in (1, 2, 3, 4)]
SUITED = [
    Setup(problem=name, penalty=penalty, n=200)
    for name in ("shaw", "foxgood", "gravity", "heat", "phillips")
    for penalty in ("identity", "d1", "d2")
] + [replace(setup, penalty=penalty) for setup in LAPLACE for penalty in ("identity", "d1")]


WIDER = [
    Setup(problem=name, options=options, penalty=penalty, n=200)
    for name, options in (
        *((name, (("example", example),)) for name in ("gravity", "deriv2") for example in (1, 2, 3)),
        *((name, ()) for name in ("shaw", "heat", "phillips", "foxgood", "baart", "wing", "spikes")),
        ("heat", (("kappa", 5),)),
    )
    for penalty in ("identity", "d1", "d2")
] + [replace(setup, penalty=penalty) for setup in LAPLACE[::2] for penalty in ("identity", "d1")]


def rough_noise(lab):
    for rule in ("robust-gcv", "gml"):
        rule_line(lab, f"{rule}, white, n = 32", WIDER, rule=rule, n=32)
        for kind in NOISES:
            rule_line(lab, f"{rule}, {kind}", WIDER, rule=rule, noise_kind=kind)


def share(flags):
    return f"{np.sum(flags)}/{len(flags)} ({np.mean(flags):.1%})" if len(flags) else "none"


def rule_line(lab, title, setups, **changes):
    rows = []
    for index, (base, noise) in enumerate(itertools.product(setups, LEVELS)):
        setup = replace(base, noise=noise, draw=index * DRAWS, **changes)
        result = trials(lab, setup, "csvd", DRAWS)
        texts = [" ".join(lab.run(replace(setup, draw=setup.draw + i), "csvd").solution.warnings) for i in range(DRAWS)]
        warned = [any(sign in text for sign in SIGNS) for text in texts]
        rows += zip(result.errors, result.best, result.failed, warned, strict=True)
    error, best, failed, warned = map(np.array, zip(*rows, strict=True))
    print(
        f"{title:<34} error/best {np.median(error / best):5.2f}  fails {share(failed):<18} "
        f"caught {share(warned[failed]):<18} false alarms {share(warned[error < 0.1])}"
    )


def sketches(lab):
    warned = defaultdict(list)
    for base, filter in itertools.product(SUITED, FILTERS):
        setup = replace(base, n=600, filter=filter)
        exact = lab.run(setup, "csvd").solution
        for method, samples in itertools.product(("rsvd", "rgsvd"), (5, 10, 20, 50, 100)):
            # RGSVD's k also counts its stand-ins for the null space of L, so k is compared on RSVD alone.
            if exact.k is None or method == "rsvd":
                case = replace(setup, samples=samples, parameter=exact.mu or exact.k)
                found = lab.run(case, method).solution
                gap = distance(found.x, exact.x)
                band = "over 0.1" if gap > 0.1 else "under 0.001" if gap < 1e-3 else "in between"
                warned[filter, band].append(any("The sketch with" in text for text in found.warnings))
    for (filter, band), flags in sorted(warned.items()):
        print(f"sketch warning, {filter}, true distance {band}: {share(flags)}")


if __name__ == "__main__":
    lab = Lab()
    for filter, rule in itertools.product(FILTERS, RULES):
        rule_line(lab, f"{filter}, {rule}", SUITED, filter=filter, rule=rule)
    rule_line(lab, "i_laplace, second differences", LAPLACE)
    rough_noise(lab)
    sketches(lab)
    real_images()
