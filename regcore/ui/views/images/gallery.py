"""This module builds the boards of the Images page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from regcore._util.checks import Array
from regcore._util.formats import duration, number
from regcore.core.solving.rules import ALL_RULES
from regcore.plots.chart import Axis, Chart
from regcore.plots.images import (
    error_map,
    image_chart,
    picture_scale,
    profile_chart,
    sinogram_chart,
    sweep_charts,
    with_row,
)
from regcore.plots.style import METHOD_STYLES
from regcore.problems.images import ImageProblem
from regcore.problems.noise import add_noise
from regcore.problems.problem import Problem
from regcore.studies.comparison import Outcome
from regcore.studies.image_setup import BlurSetup, ImageSetup, blur_parameters
from regcore.studies.lab import Lab
from regcore.studies.previews import preview_deblurring
from regcore.studies.reconstructions import Reconstructions, Sweep, as_shown
from regcore.ui.board.parts import Board, Content, FrameSource, Line, Readout, Row, Slider
from regcore.ui.views.links.images import SIZES, longest_shake
from regcore.ui.views.readouts import merge_warnings, nearest, number_cells

ERROR_SCALE = 0.4
"""The top of the error maps' colour scale, as a fraction of the range from black to white.

It is a rule of thumb, and is fixed so that errors can be compared from one setting to the next.
"""
TRIALS = {
    "width": [round(0.1 * tenths, 1) for tenths in (*range(5, 20), *range(20, 40, 2), *range(40, 81, 4))],
    "length": [float(pixels) for pixels in (*range(1, 30), *range(30, 41, 2))],
    "angle": [float(degrees) for degrees in range(0, 181, 5)],
}
"""The stops at which a blur is tried on a photograph. Any value between them can be typed."""
TRIAL_MU = 0.05
"""The μ of the blur previews, unless μ was set by hand. It is a rule of thumb.

With a wrong blur, a rule may pick so small a μ that noise would hide the effect of any other blur.
"""


@dataclass(frozen=True)
class Gallery:
    """A gallery holds the data and the reconstructions so far of one image problem, and builds their board."""

    setup: ImageSetup
    problem: ImageProblem
    b: Array
    methods: list[str]
    results: Mapping[str, Outcome]
    previews: Mapping[str, Array]
    sweeps: Mapping[str, Sweep]
    row: int
    """The position of the pixel row whose profile is plotted, in percent of the image's height."""
    waiting: str = "computing…"

    @classmethod
    def of(
        cls, setup: ImageSetup, problem: Problem, methods: list[str], found: Sequence[Outcome | Sweep], row: int
    ) -> "Gallery":
        """Make a gallery from the results that the steps of `Reconstructions` have given so far."""
        assert isinstance(problem, ImageProblem)
        results = {result.method: result for result in found if isinstance(result, Outcome)}
        sweeps = {result.method: result for result in found if isinstance(result, Sweep)}
        b = add_noise(problem.b, setup.noise, seed=setup.draw)
        return cls(setup, as_shown(problem), b, methods, results, {}, sweeps, row)

    def _get_pixels(self, method: str) -> Array:
        """Return a method's reconstruction, or else its preview, or else zeros."""
        if method in self.results:
            return self.results[method].x
        return self.previews.get(method, np.zeros(self.problem.image_shape).ravel())

    def _draw_picture(self, moving: set[str] | None, part: str, title: str, x: Array, *, error: bool = False) -> Chart:
        """Draw x or its error as an image. If a slider's `moving` parts lack `part`, return a placeholder."""
        low, high = scale = picture_scale(self.problem)
        if moving is not None and part not in moving:
            return Chart(title, Axis(""), Axis(""), [], axes="still")
        pixels = error_map(x, self.problem) if error else x.reshape(self.problem.image_shape)
        limits = (0, ERROR_SCALE * (high - low)) if error else scale
        return image_chart(title, pixels, limits, error=error, is_frame=moving is not None)

    def _draw_pictures(self, moving: set[str] | None) -> list[Row]:
        """Lay out the reconstructions beside the data, the profile beside the true image, and the errors."""
        problem, picture, errors = self.problem, partial(self._draw_picture, moving), []
        if isinstance(self.setup, BlurSetup):
            top = [picture("data", "Blurred data", self.b)] if problem.x is not None else []
        else:
            top = [replace(sinogram_chart(self.b.reshape(problem.data_shape)), axes="still")]
        for method in self.methods:
            x, label = self._get_pixels(method), self.setup.label(method)
            top.append(picture(method, label if method in self.results else f"{label}…", x))
            if problem.x is not None:
                errors.append(picture(method, f"{label}: error", x, error=True))
        row = round(self.row / 100 * (problem.image_shape[0] - 1))
        guide = picture("row", "Blurred data", self.b) if problem.x is None else picture("row", "True image", problem.x)
        guide = guide if guide.axes == "still" else with_row(guide, row)
        profile = profile_chart(problem, list(self.results.values()), row)
        if problem.x is None:
            return [Row([guide, *top], 420, least_width=160), Row([profile], 150)]
        middle = Row([guide, profile], 215, (1, len(top) - 1), 160)
        return [Row(top, 250, least_width=160), middle, Row(errors, 270, least_width=160)]

    def _make_readout(self) -> Readout:
        known, lines = self.problem.x is not None, []
        for method in self.methods:
            cells, result = [self.waiting], self.results.get(method)
            if result:
                cells = [
                    *number_cells(result.parameter, result.error, result.residual_norm, known=known),
                    duration(result.seconds),
                ]
            lines.append(
                Line(
                    [self.setup.label(method), *cells],
                    replace(METHOD_STYLES[method], dash="solid"),
                    doubtful=bool(result and result.warnings),
                )
            )
        return Readout(["Method", "μ", *(["Relative error"] if known else []), "‖Ax − b‖", "Time"], lines)

    def content(self, moving: set[str] | None = None) -> Content:
        """Return the pictures, table and warnings. A slider's frame holds only the pictures named in `moving`."""
        warnings = merge_warnings((result.label, result.warnings) for result in self.results.values())
        return Content(self._draw_pictures(moving), self._make_readout(), warnings)

    def _frame_at_mu(self, methods: list[str], mu: float) -> Content:
        """Return the frame that shows these methods' precomputed solutions nearest to `mu`."""
        results = dict(self.results)
        for method in methods:
            sweep = self.sweeps[method]
            assert sweep.solutions is not None
            i = nearest(sweep.stops.tolist(), mu)
            numbers: dict[str, Any] = {"parameter": mu, "error": sweep.errors[i], "residual_norm": float(sweep.rho[i])}
            results[method] = replace(results[method], x=sweep.solutions[i], **numbers)
        return replace(self, results=results).content(set(methods))

    def _mu_slider(self, methods: list[str], setting: str, **names: Any) -> Slider:
        """Return the slider for the μ that these methods share. `setting` names that μ's field in the setup."""
        mu, sweep = self.results[methods[0]].parameter, self.sweeps.get(methods[0])
        guessed = [float(f"{stop:.3g}") for stop in (mu or 1.0) * np.geomspace(0.1, 10, 13)]
        wide = sweep and (sweep.solutions is not None or np.ptp(np.log10(sweep.stops)) > 2)
        stops, track = sweep.stops.tolist() if sweep and wide else guessed, None
        if len(self.sweeps) == len(self.methods) and sweep and sweep.solutions is not None:
            unset: dict[str, Any] = {setting: None}
            key = replace(self.setup, **unset), tuple(self.methods), self.row
            track = FrameSource(key, lambda stop: self._frame_at_mu(methods, stop), checked=False)
        rule = self.results[methods[0]].rule
        state: dict[str, Any] = {"status": f"by {ALL_RULES[rule].label}"} if rule else {"reset": "Back to the rule"}
        labels = [number(stop) for stop in stops]
        return Slider(
            stops=stops, labels=labels, position=nearest(stops, mu), value=number(mu), track=track, **state, **names
        )

    def _preview_blur(self, setup: BlurSetup, mu: float) -> Content:
        """Return the frame for another blur. Only Tikhonov's picture is recomputed, as no other is quick enough."""
        method, x = setup.main_method, preview_deblurring(setup, mu)
        x = np.maximum(x, 0) if setup.nonnegative else x
        result = replace(self.results[method], x=x, parameter=mu, warnings=())
        readout = replace(self, results={}, waiting="a quick preview")._make_readout()
        content = replace(self, results={method: result}).content({method})
        return replace(content, readout=readout, picked=(mu, number(mu)))

    def _blur_slider(self, setup: BlurSetup, name: str) -> Slider:
        """Return the slider for the width, length or angle of the blur, as `name` says."""
        now, size, track = getattr(setup, name), SIZES[name], None
        stops = [stop for stop in TRIALS[name] if name != "length" or stop <= longest_shake(self.problem.image_shape)]
        if len(self.results) == len(self.methods):
            mu = setup.parameter or TRIAL_MU

            def at(stop: float) -> BlurSetup:
                changed: dict[str, Any] = {name: stop}
                return replace(setup, **changed)

            key = at(0), tuple(self.methods), self.row
            track = FrameSource(key, lambda stop: self._preview_blur(at(stop), mu), checked=False, private=True)
        names: dict[str, Any] = {"name": name, "symbol": name, "label": size.label, "help": size.help}
        labels, position = [f"{stop:g}" for stop in stops], int(np.abs(np.subtract(stops, now)).argmin())
        return Slider(stops=stops, labels=labels, position=position, value=f"{now:g}", track=track, **names)

    def board(self) -> Board:
        return Board(self.content(), self._make_sliders(), fit=True, subject=self.setup.problem_key)

    def _make_sliders(self) -> list[Slider]:
        sliders, smooth = [], [method for method in self.results if method != "norm1"]
        if isinstance(self.setup, BlurSetup) and self.setup.blurred:
            sliders = [self._blur_slider(self.setup, name) for name in blur_parameters(self.setup.psf)]
        if smooth:
            sliders.append(self._mu_slider(smooth, "parameter", name="mu", symbol="μ", label="Regularization μ"))
        if "norm1" in self.results:
            names = {"name": "mu1", "symbol": "μ₁", "label": "Regularization μ of the 1-norm"}
            sliders.append(self._mu_slider(["norm1"], "one_norm_parameter", **names))
        stops, track = list(range(0, 101, 2)), None
        if len(self.sweeps) == len(self.methods):
            track = FrameSource(
                (self.setup, tuple(self.methods)), lambda row: replace(self, row=row).content({"row"}), checked=False
            )
        labels = [f"{stop}%" for stop in stops]
        line: dict[str, Any] = {
            "name": "row",
            "symbol": "line",
            "label": "Height of the dashed line",
            "value": f"{self.row}%",
        }
        return [*sliders, Slider(stops=stops, labels=labels, position=self.row // 2, typed=False, track=track, **line)]


def compute_gallery(lab: Lab, setup: ImageSetup, methods: list[str], row: int) -> Gallery:
    """Run all the reconstructions, and return the finished gallery."""
    found = [step.compute() for step in Reconstructions(lab, setup, methods).steps()]
    return Gallery.of(setup, lab.problem(setup), methods, found, row)


def curves_board(sweeps: Mapping[str, Sweep], results: Mapping[str, Outcome]) -> Board:
    """Return the board that plots each method's sweep over μ."""
    content = Content([Row(sweep_charts(list(sweeps.values()), results), 280)])
    return Board(content, unlisted=[result.label for result in results.values()])
