"""This package holds the lessons. `LESSONS` lists them by the name in their URL.

Each module has a TITLE, a QUESTION, its CONTROLS, and `compose(lab, **controls)`, which returns a `Lesson`.
"""

from types import ModuleType

from regcore.ui.views.lessons import (
    beliefs,
    choosing_l,
    choosing_mu,
    filtering,
    naive,
    randomization,
    sketch_failures,
    smoothness,
    stopping_early,
    survey,
    svd,
)

LESSONS: dict[str, ModuleType] = {
    "naive": naive,
    "svd": svd,
    "filtering": filtering,
    "choosing-mu": choosing_mu,
    "choosing-l": choosing_l,
    "randomization": randomization,
    "sketch-failures": sketch_failures,
    "survey": survey,
    "stopping-early": stopping_early,
    "beliefs": beliefs,
    "your-kernel": smoothness,
}
TITLES = {name: f"{number}. {lesson.TITLE}" for number, (name, lesson) in enumerate(LESSONS.items(), 1)}
