"""The doubts that need no kernel."""

from regcore.measurements.diagnostics.deviations import deviations_doubt
from regcore.measurements.diagnostics.doubt import Doubt
from regcore.measurements.diagnostics.trends import trend_doubt
from regcore.measurements.fitting.fit import Fit


def plain_doubts(workings: Fit, *, of_peaks: bool = False) -> list[Doubt]:
    texts = [*workings.solution.warnings, trend_doubt(workings, of_peaks=of_peaks)]
    if workings.calibrated:
        texts.append(deviations_doubt(workings.noise.deviation))
    return [Doubt(text) for text in texts if text]
