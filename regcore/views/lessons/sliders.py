"""The sliders of the lessons."""

from collections.abc import Mapping
from typing import Any

from regcore.board.parts import Content, Slider, Track
from regcore.studies.lab import Lab
from regcore.views.lessons import LESSONS


def _slider(lab: Lab, lesson: str, chosen: Mapping[str, Any], name: str) -> Slider:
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
        track=Track((lesson, *others.items()), content, follow=True),
    )


def sliders_of(lab: Lab, lesson: str, chosen: Mapping[str, Any]) -> list[Slider]:
    return [_slider(lab, lesson, chosen, name) for name, control in LESSONS[lesson].CONTROLS.items() if control.slider]
