"""Solve the pins of Explore, which are earlier settings kept on screen for comparison."""

from functools import partial

from pages.work.lab import lab
from pages.work.watching import remember, run_watched
from regcore.problems.own import UserMatrix
from regcore.studies.comparison import run_method
from regcore.ui.views.explore.pins import Pin
from regcore.ui.views.links.fields import Values
from regcore.ui.views.links.pins import pinned_setup


def solve_pins(values: Values, user_matrix: UserMatrix | None) -> tuple[list[Pin], list[str]]:
    """Return the solved pins, and a message for each that cannot be shown."""
    pins, refusals = [], []
    for place, text in enumerate(values["pins"]):
        setup, method = pinned_setup(text, values, user_matrix)
        compute = partial(
            run_watched, ("pin", setup, method), "A pin", partial(run_method, lab(), setup, method, check=True)
        )
        try:
            pins.append(Pin(text, remember(f"pin {place}", (setup, method), compute)))
        except ValueError as error:
            refusals.append(f"A pin cannot be shown. {error}")
    return pins, refusals
