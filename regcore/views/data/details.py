"""What stands below the solution: notes, and the diagnostic charts."""

from regcore.plots.chart import Chart
from regcore.plots.parameters import choice_charts
from regcore.plots.scene import Scene
from regcore.plots.spectra import filter_chart, picard_chart, spectrum_chart

BAND_NOTE = (
    "The band holds the solutions that the data and the penalty both allow (95%, point by point), so it takes in the "
    "bias of regularization. The areas and positions of peaks are far better determined than their heights."
)


def diagnostic_charts(scene: Scene) -> tuple[list[Chart], list[Chart]]:
    """Those over the parameter, and those over the components."""
    if not scene.spectral:
        return choice_charts(scene), []
    return choice_charts(scene), [spectrum_chart(scene), picard_chart(scene), filter_chart(scene)]
