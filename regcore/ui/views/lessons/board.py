"""This module builds the board of a lesson, with its sliders."""

from collections.abc import Mapping
from typing import Any

from regcore.studies.lab import Lab
from regcore.ui.board.parts import Board, Content, FrameSource, Slider
from regcore.ui.views.lessons import LESSONS
from regcore.ui.views.lessons.lesson import Lesson


def _make_slider(lab: Lab, lesson: str, chosen: Mapping[str, Any], name: str) -> Slider:
    control, others = LESSONS[lesson].CONTROLS[name], {key: value for key, value in chosen.items() if key != name}

    def content(stop: Any) -> Content:
        return LESSONS[lesson].compose(lab, **others, **{name: stop}).figure

    stops = list(control.labels)
    return Slider(
        name=name,
        symbol=control.label,
        label=control.label,
        help=control.help,
        stops=stops,
        labels=list(control.labels.values()),
        position=stops.index(chosen[name]),
        value=control.labels[chosen[name]],
        typed=False,
        track=FrameSource((lesson, *others.items()), content, follow=True),
    )


def make_board(lab: Lab, lesson: str, chosen: Mapping[str, Any], content: Lesson) -> Board:
    dragged = [name for name, control in LESSONS[lesson].CONTROLS.items() if control.slider]
    choices = [value for name, value in chosen.items() if name not in dragged]
    return Board(
        content.figure, [_make_slider(lab, lesson, chosen, name) for name in dragged], subject=(lesson, *choices)
    )
