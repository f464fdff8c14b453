"""What the sidebar of the Your data page hands to the page."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

from pages.views.controls import BY_HAND
from pages.work.watching import from_upload
from regcore.factorizations.memory import dense_bytes
from regcore.measurements.analysis import Analysis
from regcore.measurements.inversion import workings_of
from regcore.measurements.series import Series
from regcore.plots.scene import Scene
from regcore.progress import stage
from regcore.reports.report import scene_of


@dataclass(frozen=True)
class Solved:
    series: Series
    scene: Scene | None
    """For a curve on its own, which has a slider and diagnostics."""
    key: Hashable
    """All that it depends on, but for μ or k."""


def _worked_out(analysis: Analysis) -> Scene:
    """Each of these is computed when first read. Reading them here keeps that out of the page's own thread."""
    stage("intervals", 0.4)
    workings, scene = workings_of(analysis.result), scene_of(analysis)
    _ = workings.band, workings.repeated
    if analysis.has_peaks:
        _ = workings.peaks
    stage("other rules", 0.8)
    analysis.alternatives()
    scene.frames(scene.shown[0])
    return scene


@dataclass
class Inputs:
    example: str = ""
    """What the worked example is, or empty for the user's own files."""
    previews: list[Callable[[], None]] = field(default_factory=list)
    notation: Any = None
    """The place in the sidebar for the decimal mark and the dates."""
    refusal: str = ""
    """Why there is nothing to analyse. What was read until then stays in view."""
    analyse: Callable[[], Series] | None = None
    flags: dict[str, Any] = field(default_factory=dict)
    """Of the command that does the same."""
    files: Hashable = None
    entries: int = 0
    """Of A."""

    def solved(self) -> Solved:
        """All that is slow is done here, in a worker, where it can be watched and stopped."""
        if (analyse := self.analyse) is None:
            raise ValueError(self.refusal)
        key = self.files, repr({name: value for name, value in self.flags.items() if name not in BY_HAND})

        def work() -> Solved:
            series = analyse()
            if not series.analyses[0].name:
                return Solved(series, _worked_out(series.analyses[0]), key)
            _ = [analysis.result.peaks for analysis in series.analyses if analysis.has_peaks]
            return Solved(series, None, key)

        return from_upload("Solving", (self.files, repr(self.flags)), work, needed=dense_bytes(self.entries, 1))
