"""The boards of the Images page."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from regcore.board.parts import Board, Content, Line, Readout, Row, Slider, Track
from regcore.checks import Array
from regcore.formats import duration, number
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
from regcore.solving.rules import ALL_RULES
from regcore.studies.comparison import Outcome
from regcore.studies.image_setup import ImageSetup
from regcore.studies.reconstructions import Sweep
from regcore.views.readouts import merged_warnings, nearest, number_cells

ERROR_SCALE = 0.4
"""Of the range from black to white. It is fixed, so that errors can be compared from one setting to the next."""


@dataclass(frozen=True)
class Gallery:
    setup: ImageSetup
    problem: ImageProblem
    b: Array
    methods: list[str]
    results: Mapping[str, Outcome]
    previews: Mapping[str, Array]
    sweeps: Mapping[str, Sweep]
    row: int
    """In percent of the height."""

    def _pixels(self, method: str) -> Array:
        if method in self.results:
            return self.results[method].x
        return self.previews.get(method, np.zeros(self.problem.A.shape[1]))

    def _picture(self, moving: set[str] | None, part: str, title: str, x: Array, *, error: bool = False) -> Chart:
        low, high = scale = picture_scale(self.problem)
        if moving is not None and part not in moving:
            return Chart(title, Axis(""), Axis(""), [], axes="still")
        pixels = error_map(x, self.problem) if error else x.reshape(self.problem.image_shape)
        limits = (0, ERROR_SCALE * (high - low)) if error else scale
        return image_chart(title, pixels, limits, error=error, fleeting=moving is not None)

    def _pictures(self, moving: set[str] | None) -> list[list[Chart]]:
        """The reconstructions beside the data, the profile beside the true image, and the errors."""
        problem, picture, errors = self.problem, partial(self._picture, moving), []
        if problem.data_shape == problem.image_shape:
            top = [picture("data", "Blurred data", self.b)]
        else:
            top = [replace(sinogram_chart(self.b.reshape(problem.data_shape)), axes="still")]
        for method in self.methods:
            x, label = self._pixels(method), self.setup.label(method)
            top.append(picture(method, label if method in self.results else f"{label}…", x))
            if problem.x is not None:
                errors.append(picture(method, f"{label}: error", x, error=True))
        row = round(self.row / 100 * (problem.image_shape[0] - 1))
        guide = picture("row", "Blurred data", self.b) if problem.x is None else picture("row", "True image", problem.x)
        profile = profile_chart(problem, list(self.results.values()), row)
        return [top, [guide if guide.axes == "still" else with_row(guide, row), profile], errors]

    def _readout(self) -> Readout:
        known, lines = self.problem.x is not None, []
        for method in self.methods:
            cells, result = ["computing…"], self.results.get(method)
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
        """For a stop of a slider, only the parts in `moving` are sent."""
        top, middle, errors = self._pictures(moving)
        rows = [
            Row(top, 250, least_width=160),
            Row(middle, 215, (1, len(top) - 1), 160),
            Row(errors, 270, least_width=160),
        ]
        warnings = merged_warnings((result.label, result.warnings) for result in self.results.values())
        return Content(rows, self._readout(), warnings)

    def _at(self, methods: list[str], mu: float) -> Content:
        results = dict(self.results)
        for method in methods:
            sweep = self.sweeps[method]
            assert sweep.solutions is not None
            i = nearest(sweep.stops.tolist(), mu)
            numbers: dict[str, Any] = {"parameter": mu, "error": sweep.errors[i], "residual_norm": float(sweep.rho[i])}
            results[method] = replace(results[method], x=sweep.solutions[i], **numbers)
        return replace(self, results=results).content(set(methods))

    def _mu_slider(self, methods: list[str], setting: str, **names: Any) -> Slider:
        mu, sweep = self.results[methods[0]].parameter, self.sweeps.get(methods[0])
        guessed = [float(f"{stop:.3g}") for stop in (mu or 1.0) * np.geomspace(0.1, 10, 13)]
        stops, track = sweep.stops.tolist() if sweep else guessed, None
        if len(self.sweeps) == len(self.methods) and sweep and sweep.solutions is not None:
            unset: dict[str, Any] = {setting: None}
            key = replace(self.setup, **unset), tuple(self.methods), self.row
            track = Track(key, lambda stop: self._at(methods, stop), checked=False)
        rule = self.results[methods[0]].rule
        state: dict[str, Any] = {"status": f"by {ALL_RULES[rule].label}"} if rule else {"reset": "Back to the rule"}
        labels = [number(stop) for stop in stops]
        return Slider(
            stops=stops, labels=labels, position=nearest(stops, mu), value=number(mu), track=track, **state, **names
        )

    def board(self) -> Board:
        return Board(self.content(), self._sliders(), fit=True)

    def _sliders(self) -> list[Slider]:
        sliders, smooth = [], [method for method in self.results if method != "norm1"]
        if smooth:
            sliders.append(self._mu_slider(smooth, "parameter", name="mu", symbol="μ", label="Regularization μ"))
        if "norm1" in self.results:
            names = {"name": "mu1", "symbol": "μ₁", "label": "Regularization μ of the 1-norm"}
            sliders.append(self._mu_slider(["norm1"], "one_norm_parameter", **names))
        stops, track = list(range(0, 101, 2)), None
        if len(self.sweeps) == len(self.methods):
            track = Track(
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


def curves_board(sweeps: Mapping[str, Sweep], results: Mapping[str, Outcome]) -> Board:
    content = Content([Row(sweep_charts(list(sweeps.values()), results), 280)])
    return Board(content, unlisted=[result.label for result in results.values()])
