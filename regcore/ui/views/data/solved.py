"""A measurement that has been solved, with all that is slow to work out."""

from collections.abc import Hashable
from dataclasses import dataclass

from regcore._util.progress import stage
from regcore.measurements.analysis import Analysis
from regcore.measurements.inversion import get_fit
from regcore.measurements.series import Series
from regcore.plots.scene import Scene


@dataclass(frozen=True)
class DataView:
    series: Series
    scene: Scene | None
    """For a curve on its own, which has a slider and diagnostics."""
    key: Hashable
    """All that it depends on, but for μ or k."""


def make_scene(analysis: Analysis) -> Scene:
    result = analysis.result
    return Scene([result.solution], rule=analysis.settings.get("rule"), noise_norm=get_fit(result).choice.noise_norm)


def prepare_view(series: Series, key: Hashable) -> DataView:
    """Each of these is computed when first read. Reading them here keeps that out of the page's own thread."""
    stage("intervals", 0.4)
    for analysis in series.analyses:
        _ = analysis.warnings, analysis.has_peaks and analysis.result.peaks
    if (analysis := series.analyses[0]).name:
        return DataView(series, None, key)
    fit, scene = get_fit(analysis.result), make_scene(analysis)
    _ = fit.band, fit.bootstrap
    stage("other rules", 0.8)
    analysis.alternatives()
    scene.frames(scene.shown[0])
    return DataView(series, scene, key)
