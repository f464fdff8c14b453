"""This module defines the URL parameters of the Learn page."""

from regcore.ui.views.lessons import LESSONS
from regcore.ui.views.links.fields import Parameters, one_of, text

CONTROLS = {name: control for lesson in LESSONS.values() for name, control in lesson.CONTROLS.items()}
FIELDS = {"lesson": one_of(LESSONS, next(iter(LESSONS)), tuple(CONTROLS))}
FIELDS |= {
    name: text(control.default, control.check) if control.check else one_of(control.labels, control.default)
    for name, control in CONTROLS.items()
}
PARAMETERS = Parameters(FIELDS)
