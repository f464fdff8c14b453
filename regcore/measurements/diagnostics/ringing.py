"""A spectrum swings below zero, though it need not."""

from dataclasses import replace

import numpy as np

from regcore._util.checks import Array
from regcore.core.solving.diagnostics.constraint import CLOSE_FIT
from regcore.core.solving.options import SolveOptions
from regcore.core.solving.solution import get_family
from regcore.measurements.diagnostics.doubt import Doubt
from regcore.measurements.fitting.curve import CurveOptions, Fitted
from regcore.measurements.peaks.significance import CHANCE

NOTICEABLE = 0.05
"""The negative part of x, as a fraction of the positive."""


def rings(x: Array) -> bool:
    return bool(np.maximum(-x, 0).sum() > NOTICEABLE * np.maximum(x, 0).sum())


def ringing_doubt(recipe: CurveOptions, fitted: Fitted) -> Doubt | None:
    """Where x ≥ 0 fits as well, the negative lobes are those of the method."""
    noise = fitted.workings.noise
    try:
        bounded = replace(recipe, choice=SolveOptions(nonnegative=True)).fitted().workings.noise
    except ValueError:
        return None
    close = (CLOSE_FIT * get_family(fitted.workings.solution).data_norm) ** 2
    if (
        not bounded.misfit
        or bounded.misfit > noise.misfit + noise.effective_std**2 * (2 * noise.fitted + CHANCE) + close
    ):
        return None
    return Doubt(
        "x swings below zero, though the data fit as well without that, so its side lobes are ringing. If x cannot "
        "be negative, require that (--nonnegative).",
        "Require x ≥ 0",
        {"nonnegative": True},
    )
