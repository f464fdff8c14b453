"""Solving Explore's pins."""

from functools import partial

from pages.work.lab import lab
from pages.work.watching import remembered, watched
from regcore.problems.own import Brought
from regcore.studies.comparison import outcome
from regcore.ui.views.explore.pins import Pin
from regcore.ui.views.links.fields import Values
from regcore.ui.views.links.pins import pinned_setup


def solved_pins(values: Values, brought: Brought | None) -> tuple[list[Pin], list[str]]:
    """The pins, and why any of them cannot be shown."""
    pins, refusals = [], []
    for place, text in enumerate(values["pins"]):
        setup, method = pinned_setup(text, values, brought)
        compute = partial(watched, ("pin", setup, method), "A pin", partial(outcome, lab(), setup, method, check=True))
        try:
            pins.append(Pin(text, remembered(f"pin {place}", (setup, method), compute)))
        except ValueError as error:
            refusals.append(f"A pin cannot be shown. {error}")
    return pins, refusals
